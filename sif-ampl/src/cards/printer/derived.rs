//! Names of parameters that read as their values, such as `N-1` and `RN/2`.

/// The precedence of the outermost operation in a name. Names cannot have brackets, so `N-1` is no factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    /// The name does not read as its value.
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

impl Name {
    /// The name as part of a longer one, where `A(I,J)` is `AIJ`.
    pub(super) fn inside(&self) -> Self {
        let text = if self.text.contains('(') {
            self.text.replace(['(', ',', ')'], "")
        } else {
            plain(&self.text).to_owned()
        };
        Self { text, binding: self.binding }
    }
}

pub(super) fn plain(number: &str) -> &str {
    number.strip_suffix(".0").unwrap_or(number)
}

pub(super) fn prefixed(prefix: &str, name: &Name) -> Option<Name> {
    (name.binding == Binding::Atom)
        .then(|| Name { text: format!("{prefix}{}", name.inside().text), binding: Binding::Atom })
}

/// A name that reads as the operation, if there is one without brackets.
pub(super) fn joined(left: &Name, sign: char, right: &Name) -> Option<Name> {
    let (binding, of_right) = match sign {
        '+' => (Binding::Sum, Binding::Sum),
        '-' => (Binding::Sum, Binding::Product),
        '*' => (Binding::Product, Binding::Product),
        _ => (Binding::Product, Binding::Atom),
    };
    let text = format!("{}{sign}{}", left.inside().text, right.inside().text).replace("+-", "-");
    (left.binding >= binding && right.binding >= of_right).then_some(Name { text, binding })
}
