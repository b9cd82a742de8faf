//! Names of parameters that read as their values, such as `N-1` and `RN/2`.

/// How tightly a name such as `N-1` holds together as part of a longer one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    /// It says nothing of its value.
    None,
    Sum,
    Product,
    Atom,
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) binding: Binding,
}

pub(super) fn plain(number: &str) -> &str {
    number.strip_suffix(".0").unwrap_or(number)
}

pub(super) fn prefixed(prefix: &str, name: &Name) -> Option<Name> {
    (name.binding == Binding::Atom)
        .then(|| Name { text: format!("{prefix}{}", name.text), binding: Binding::Atom })
}

/// A name that reads as the operation, if there is one without brackets.
pub(super) fn joined(left: &Name, sign: char, right: &Name) -> Option<Name> {
    let (binding, of_right) = match sign {
        '+' => (Binding::Sum, Binding::Sum),
        '-' => (Binding::Sum, Binding::Product),
        '*' => (Binding::Product, Binding::Product),
        _ => (Binding::Product, Binding::Atom),
    };
    let text = format!("{}{sign}{}", left.text, right.text).replace("+-", "-");
    (left.binding >= binding && right.binding >= of_right).then_some(Name { text, binding })
}
