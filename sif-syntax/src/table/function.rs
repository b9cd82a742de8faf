//! The functions that parameter cards can apply.

/// A function for `RF` and `R(` cards.
#[derive(Debug)]
pub struct ParameterFunction {
    name: &'static str,
    apply: fn(f64) -> f64,
}

static FUNCTIONS: [ParameterFunction; 14] = [
    ParameterFunction { name: "ABS", apply: f64::abs },
    ParameterFunction { name: "SQRT", apply: f64::sqrt },
    ParameterFunction { name: "EXP", apply: f64::exp },
    ParameterFunction { name: "LOG", apply: |x| if x > 0.0 { x.ln() } else { f64::NAN } },
    ParameterFunction { name: "LOG10", apply: |x| if x > 0.0 { x.log10() } else { f64::NAN } },
    ParameterFunction { name: "SIN", apply: f64::sin },
    ParameterFunction { name: "COS", apply: f64::cos },
    ParameterFunction { name: "TAN", apply: f64::tan },
    ParameterFunction { name: "ARCSIN", apply: f64::asin },
    ParameterFunction { name: "ARCCOS", apply: f64::acos },
    ParameterFunction { name: "ARCTAN", apply: f64::atan },
    ParameterFunction { name: "HYPSIN", apply: f64::sinh },
    ParameterFunction { name: "HYPCOS", apply: f64::cosh },
    ParameterFunction { name: "HYPTAN", apply: f64::tanh },
];

impl ParameterFunction {
    /// All of them.
    pub fn all() -> &'static [Self] {
        &FUNCTIONS
    }

    /// The function of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|function| function.name == name)
    }

    /// The name as a card has it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The function's value; `None` outside its domain.
    pub fn apply(&self, argument: f64) -> Option<f64> {
        let value = (self.apply)(argument);
        (!value.is_nan() || argument.is_nan()).then_some(value)
    }
}
