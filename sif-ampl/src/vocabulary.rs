//! The words of the notation.

/// What declares a name that expressions can use.
pub(crate) const DECLARING: &[&str] = &["param", "set", "var"];

/// What cannot stand inside a statement, and so shows that the `;` before it is missing.
pub(crate) const STARTS_DECLARATION: &[&str] =
    &["param", "set", "var", "minimize", "maximize", "subject", "s.t."];

/// The keywords of all declarations; `subject` stands for every constraint.
pub(crate) const DECLARATIONS: &[&str] =
    &["param", "set", "var", "arc", "minimize", "maximize", "subject", "node", "redeclare"];

/// What a statement that bears on the problem starts with.
pub(crate) const STATEMENTS: &[&str] = &[
    "param",
    "set",
    "var",
    "arc",
    "minimize",
    "maximize",
    "subject",
    "subj",
    "s.t.",
    "node",
    "check",
    "let",
    "fix",
    "unfix",
    "drop",
    "restore",
    "objective",
    "problem",
    "for",
    "repeat",
    "if",
    "break",
    "continue",
    "data",
    "model",
    "include",
    "commands",
    "table",
    "reset",
    "update",
    "solve",
    "quit",
    "end",
];

/// Words that cannot be names. `diff`, `sum` and the like can, since their place tells them apart.
pub(crate) const OPERATOR_WORDS: &[&str] = &[
    "if",
    "then",
    "else",
    "in",
    "not",
    "param",
    "set",
    "var",
    "minimize",
    "maximize",
    "subject",
    "s.t.",
    "complements",
    "Infinity",
];

/// Keywords that stand inside a statement.
const INNER_WORDS: &[&str] = &[
    "sum", "prod", "min", "max", "exists", "forall", "setof", "to", "by", "div", "mod", "less", "and", "or",
    "union", "diff", "symdiff", "inter", "cross", "within", "default", "integer", "binary", "logical",
    "symbolic", "ordered", "circular", "reversed", "dimen", "interval", "while", "until", "from", "coeff",
    "obj", "to_come", "net_in", "net_out",
];

/// Commands that leave the problem as it is.
pub(crate) const PASSED_OVER: &[&str] = &[
    "display",
    "_display",
    "csvdisplay",
    "print",
    "printf",
    "expand",
    "solexpand",
    "show",
    "xref",
    "write",
    "close",
    "remove",
    "option",
    "options",
    "environ",
    "load",
    "unload",
    "reload",
];

pub(crate) const NO_SUFFIXES: &str = "SIF has no suffixes";
pub(crate) const LOGICAL_CONSTRAINT: &str = "SIF has no logical constraints";

/// Statements that have no translation, and what to say of each.
pub(crate) const REFUSED: &[(&str, &str)] = &[
    ("function", "imported functions cannot be written as cards"),
    ("call", "imported functions cannot be written as cards"),
    ("suffix", NO_SUFFIXES),
    ("table", "only `sif-check import` reads tables, in CSV and outside loops"),
    ("solution", "give the start values as data"),
    ("cd", "a path starts at the file that names it"),
];

pub(crate) const RANDOM_FUNCTIONS: &[&str] = &[
    "Beta",
    "Cauchy",
    "Exponential",
    "Gamma",
    "Irand224",
    "Normal",
    "Normal01",
    "Poisson",
    "Uniform",
    "Uniform01",
];

/// A function or a set that cards cannot compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    Concat,
    Length,
    Substr,
    Num,
    Num0,
    Ichar,
    Char,
    Sprintf,
    Match,
    Sub,
    Gsub,
    /// These three take a number and a count of digits.
    Precision,
    RoundTo,
    TruncTo,
    /// These four take a set, and then a member or a position.
    Member,
    Ord,
    Ord0,
    /// Takes the number of steps as well.
    Next {
        wraps: bool,
    },
    /// A tuple of generators, and a position in what they yield.
    Nth,
    /// The number of breakpoints, from the tuples of generators for them and for the slopes.
    Breakpoints,
    /// One of [`RANDOM_FUNCTIONS`]. It is refused only if it is evaluated: data may replace a random default.
    Random(usize),
    /// The next value for `read`.
    Input,
    /// Any function of the time.
    Clock,
    /// A set, from its ends; whether each belongs to it.
    Interval {
        is_integer: bool,
        closed: [bool; 2],
    },
    /// The set of all numbers and strings.
    Everything,
    /// The first set in the order of the second.
    Sorted {
        is_reversed: bool,
    },
}

/// A function of one number. Only those that AMPL has a name for occur.
pub(crate) type Function = sif_expr::Unary;

/// The functions that are not of one number.
const OTHER_FUNCTIONS: &[&str] = &[
    "min",
    "max",
    "atan2",
    "precision",
    "card",
    "arity",
    "indexarity",
    "first",
    "last",
    "member",
    "ord",
    "ord0",
    "next",
    "nextw",
    "prev",
    "prevw",
    "length",
    "substr",
    "num",
    "num0",
    "ichar",
    "char",
    "sprintf",
    "match",
    "sub",
    "gsub",
];

pub(crate) fn function_named(name: &str) -> Option<Function> {
    Function::find(|it| it.is_function() && it.ampl() == Some(name))
}

/// The words of the notation, without the commands that are passed over.
pub fn keywords() -> impl Iterator<Item = &'static str> {
    let all = [STATEMENTS, OPERATOR_WORDS, INNER_WORDS].into_iter().flatten().copied();
    all.collect::<indexmap::IndexSet<_>>().into_iter()
}

/// The functions that formulas can call.
pub fn functions() -> impl Iterator<Item = &'static str> {
    Function::ALL
        .iter()
        .filter(|it| it.is_function())
        .filter_map(|it| it.ampl())
        .chain(OTHER_FUNCTIONS.iter().copied())
}
