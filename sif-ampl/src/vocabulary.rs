//! The words of the notation.

/// What declares a name that expressions can use.
pub(crate) const DECLARING: &[&str] = &["param", "set", "var"];

/// What a statement that bears on the problem starts with.
pub(crate) const STATEMENTS: &[&str] = &[
    "param", "set", "var", "minimize", "maximize", "subject", "subj", "s.t.", "let", "fix", "unfix", "for",
    "repeat", "if", "data", "model", "end",
];

/// Operators over a set: the first four take a product, and the rest any expression.
pub(crate) const ITERATED: [&str; 7] = ["sum", "prod", "min", "max", "exists", "forall", "setof"];

/// Words that cannot be names. `diff`, `less` and the like can, since their place tells them apart.
pub(crate) const OPERATOR_WORDS: &[&str] = &[
    "if", "then", "else", "in", "not", "sum", "param", "set", "var", "minimize", "maximize", "subject",
    "s.t.", "Infinity",
];

/// Keywords that stand inside a statement.
pub(crate) const INNER_WORDS: &[&str] = &[
    "to", "by", "div", "mod", "less", "and", "or", "union", "diff", "symdiff", "inter", "cross", "within",
    "default", "integer", "binary", "symbolic", "ordered", "dimen", "while", "until",
];

/// Commands that leave the problem as it is.
pub(crate) const PASSED_OVER: &[&str] = &[
    "solve",
    "display",
    "option",
    "options",
    "print",
    "printf",
    "expand",
    "show",
    "write",
    "check",
    "close",
    "xref",
    "csvdisplay",
    "_display",
    "quit",
    "exit",
];

/// Parts of AMPL that have no translation, and what to say of each.
pub(crate) const REFUSED: &[(&str, &str)] = &[
    ("include", "a model is read from one file"),
    ("commands", "a model is read from one file"),
    ("model", "a model is read from one file"),
    ("data", "put the data after `data;` in the same file"),
    ("read", "put the data after `data;` in the same file"),
    ("table", "put the data after `data;` in the same file"),
    ("function", "imported functions cannot be written as cards"),
    ("load", "imported functions cannot be written as cards"),
    ("call", "imported functions cannot be written as cards"),
    ("shell", "no program is run"),
    ("node", "write the balance as a constraint"),
    ("arc", "write the flow as a variable"),
    ("coeff", "write the coefficient in its constraint"),
    ("obj", "write the coefficient in the objective"),
    ("complements", "SIF has no complementarity constraints"),
    ("<<", "SIF has no piecewise-linear terms; use `max` or `if`"),
    ("suffix", "SIF has no suffixes"),
    (".", "SIF has no suffixes"),
    ("circular", "use `mod` on numbers"),
    ("problem", "a file holds one problem"),
    ("objective", "the first objective is the one that counts"),
    ("drop", "remove the constraint instead"),
    ("restore", "every constraint counts"),
    ("delete", "remove the declaration instead"),
    ("purge", "remove the declaration instead"),
    ("redeclare", "change the declaration instead"),
    ("reset", "a file holds one problem"),
    ("update", "use `let`"),
    ("break", "put the condition after `while` or `until`"),
    ("continue", "use `if`"),
];

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Abs,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
    Ceil,
    Round,
    Trunc,
}

pub(crate) struct FunctionRow {
    pub(crate) function: Function,
    pub(crate) name: &'static str,
    /// Its name on an `R(` card, or empty if it has none.
    pub(crate) on_cards: &'static str,
    /// Fortran's intrinsic function.
    pub(crate) in_fortran: &'static str,
    pub(crate) apply: fn(f64) -> f64,
}

const fn row(
    function: Function,
    [name, on_cards, in_fortran]: [&'static str; 3],
    apply: fn(f64) -> f64,
) -> FunctionRow {
    FunctionRow { function, name, on_cards, in_fortran, apply }
}

/// In the order of [`Function`].
pub(crate) static FUNCTIONS: [FunctionRow; 21] = [
    row(Function::Abs, ["abs", "ABS", "ABS"], f64::abs),
    row(Function::Sqrt, ["sqrt", "SQRT", "SQRT"], f64::sqrt),
    row(Function::Exp, ["exp", "EXP", "EXP"], f64::exp),
    row(Function::Log, ["log", "LOG", "LOG"], f64::ln),
    row(Function::Log10, ["log10", "LOG10", "LOG10"], f64::log10),
    row(Function::Sin, ["sin", "SIN", "SIN"], f64::sin),
    row(Function::Cos, ["cos", "COS", "COS"], f64::cos),
    row(Function::Tan, ["tan", "TAN", "TAN"], f64::tan),
    row(Function::Asin, ["asin", "ARCSIN", "ASIN"], f64::asin),
    row(Function::Acos, ["acos", "ARCCOS", "ACOS"], f64::acos),
    row(Function::Atan, ["atan", "ARCTAN", "ATAN"], f64::atan),
    row(Function::Sinh, ["sinh", "HYPSIN", "SINH"], f64::sinh),
    row(Function::Cosh, ["cosh", "HYPCOS", "COSH"], f64::cosh),
    row(Function::Tanh, ["tanh", "HYPTAN", "TANH"], f64::tanh),
    row(Function::Asinh, ["asinh", "", "ASINH"], f64::asinh),
    row(Function::Acosh, ["acosh", "", "ACOSH"], f64::acosh),
    row(Function::Atanh, ["atanh", "", "ATANH"], f64::atanh),
    row(Function::Floor, ["floor", "", "FLOOR"], f64::floor),
    row(Function::Ceil, ["ceil", "", "CEILING"], f64::ceil),
    row(Function::Round, ["round", "", "ANINT"], f64::round),
    row(Function::Trunc, ["trunc", "", "AINT"], f64::trunc),
];

/// The functions that are not of one number.
pub(crate) const OTHER_FUNCTIONS: [&str; 4] = ["min", "max", "atan2", "card"];

impl Function {
    pub(crate) fn row(self) -> &'static FunctionRow {
        &FUNCTIONS[self as usize]
    }

    pub(crate) fn is_rounding(self) -> bool {
        matches!(self, Self::Floor | Self::Ceil | Self::Round | Self::Trunc)
    }
}

/// The words of the notation, without the commands that are passed over.
pub fn keywords() -> impl Iterator<Item = &'static str> {
    let all = [STATEMENTS, OPERATOR_WORDS, &ITERATED, INNER_WORDS].into_iter().flatten().copied();
    all.collect::<indexmap::IndexSet<_>>().into_iter()
}

/// The functions that formulas can call.
pub fn functions() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(|row| row.name).chain(OTHER_FUNCTIONS)
}
