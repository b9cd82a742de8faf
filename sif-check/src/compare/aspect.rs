//! The kinds of thing that can differ between two problems.

/// The part of a problem that a change is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Aspect {
    /// The value of a `$-PARAMETER`.
    Parameter,
    /// At one of the sizes on offer, only one of the files gives a problem.
    Size,
    /// A variable that only one problem has.
    Variable,
    /// Whether a variable is an integer.
    Integrality,
    /// A variable's lower bound.
    LowerBound,
    /// A variable's upper bound.
    UpperBound,
    /// The start value of a variable that can move.
    Start,
    /// The start value of a fixed variable, which no solver uses.
    FixedStart,
    /// A variable's typical size, which changes no value.
    VariableScale,
    /// The objective as a whole, or a group that only one objective has.
    Objective,
    /// A constraint as a whole, or one that only one problem has.
    Constraint,
    /// A condition that both problems have, but divided otherwise among constraints and bounds.
    Restatement,
    /// Minimum or maximum; or a constraint's `=`, `<=` or `>=`.
    Sense,
    /// A group's constant.
    Constant,
    /// A constraint's range.
    Range,
    /// A linear coefficient.
    Coefficient,
    /// A group's scale, or a positive factor on a whole constraint.
    Scale,
    /// The start value of a multiplier.
    Multiplier,
    /// The weight of an element in a group, which is 0 where the group lacks it.
    Weight,
    /// The variable that an element is given.
    ElementVariable,
    /// A parameter of an element.
    ElementParameter,
    /// A parameter of a group.
    GroupParameter,
    /// Which type an element or a group has.
    Type,
    /// The function of a type.
    Function,
    /// The `G` and `H` cards of a type.
    Derivative,
}

impl Aspect {
    /// A few words for it, which JSON has under `what`: "lower bound".
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Parameter => "parameter",
            Self::Size => "size",
            Self::Variable => "variable",
            Self::Integrality => "integrality",
            Self::LowerBound => "lower bound",
            Self::UpperBound => "upper bound",
            Self::Start => "start value",
            Self::FixedStart => "unused start value",
            Self::VariableScale => "variable scale",
            Self::Objective => "objective",
            Self::Constraint => "constraint",
            Self::Restatement => "restatement",
            Self::Sense => "sense",
            Self::Constant => "constant",
            Self::Range => "range",
            Self::Coefficient => "coefficient",
            Self::Scale => "scale",
            Self::Multiplier => "start multiplier",
            Self::Weight => "weight",
            Self::ElementVariable => "element variable",
            Self::ElementParameter => "element parameter",
            Self::GroupParameter => "group parameter",
            Self::Type => "type",
            Self::Function => "function",
            Self::Derivative => "derivative",
        }
    }
}

impl serde::Serialize for Aspect {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}
