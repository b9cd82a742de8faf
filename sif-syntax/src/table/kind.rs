//! What a card does, whatever its code's form.

#![allow(missing_docs, reason = "the table's help says what each card does")]

/// The meaning of a card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CardKind {
    /// `I?`: sets an integer parameter.
    Integer(Operation),
    /// `R?` and `A?`: sets a real parameter.
    Real(Operation),
    /// `DO`
    Loop,
    /// `DI`
    LoopStep,
    /// `OD`
    EndLoop,
    /// `ND`
    EndLoops,
    Variable,
    Group(GroupKind),
    /// `DN`, `DE`, `DG`, `DL`
    CombinedGroup(GroupKind),
    Constant,
    Range,
    Bound(BoundKind),
    Start(StartTarget),
    Quadratic,
    /// `EV`
    ElementalVariables,
    /// `IV`
    InternalVariables,
    /// `EP`
    ElementParameters,
    /// `T` in ELEMENT USES
    ElementTyping,
    /// `V` in ELEMENT USES
    ElementBinding,
    /// `P` in ELEMENT USES
    ElementSetting,
    /// `GV`
    GroupVariable,
    /// `GP`
    GroupParameters,
    /// `T` in GROUP USES
    GroupTyping,
    /// `E` in GROUP USES
    GroupElements,
    /// `P` in GROUP USES
    GroupSetting,
    ObjectiveBound(BoundKind),
    Temporary(TemporaryKind),
    /// `T` in INDIVIDUALS
    Definition,
    /// `R` in INDIVIDUALS
    Transformation,
    /// `A`
    Assign,
    /// `I`
    AssignIf,
    /// `E`
    AssignUnless,
    /// `F`
    Value,
    /// `G`
    Gradient,
    /// `H`
    Hessian,
    /// `A+`, `I+`, `E+`, `F+`, `G+`, `H+`
    Continuation,
}

impl CardKind {
    /// Whether the card sets a parameter or shapes a loop, and so may stand in any data section.
    #[inline]
    pub fn is_control(self) -> bool {
        matches!(
            self,
            Self::Integer(_) | Self::Real(_) | Self::Loop | Self::LoopStep | Self::EndLoop | Self::EndLoops
        )
    }
}

/// How a parameter card computes its value from fields 3, 4 and 5.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Field 4.
    Number,
    /// Field 3, a parameter of the other type.
    Convert,
    /// Field 3.
    Copy,
    /// Field 4, the operator, field 3.
    WithNumber(Operator),
    /// Field 3, the operator, field 5.
    WithParameter(Operator),
    /// The function in field 3, of field 4.
    FunctionOfNumber,
    /// The function in field 3, of field 5.
    FunctionOfParameter,
}

/// The arithmetic of parameter cards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// What a group is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupKind {
    /// Part of the objective: `N`.
    Objective,
    /// An equation: `E`.
    Equal,
    /// At least zero: `G`.
    AtLeast,
    /// At most zero: `L`.
    AtMost,
}

/// What a bound card sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundKind {
    Lower,
    Upper,
    Fixed,
    Free,
    NoLower,
    NoUpper,
}

/// What a START POINT card gives a value to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StartTarget {
    Variable,
    Multiplier,
    /// A variable if there is one of the name, else a multiplier.
    Either,
    /// Nothing: a `'DEFAULT'` card with an unknown code only names the vector.
    Nothing,
}

/// What a TEMPORARIES card declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TemporaryKind {
    Integer,
    Real,
    Logical,
    Intrinsic,
    External,
}

/// The three forms that most data cards come in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Names are taken as written.
    Plain,
    /// `X?` and `A?`: names such as `X(I)` are expanded.
    Array,
    /// `Z?`: names are expanded, and the value is the real parameter in field 5.
    Parameter,
}

/// A set of names. The same name may stand in several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Namespace {
    Integer,
    Real,
    Variable,
    Group,
    /// A variable if there is one of the name, else a group.
    VariableOrGroup,
    Element,
    ElementType,
    GroupType,
    /// A vector of constants, ranges, bounds, start values or objective bounds.
    Vector,
    ElementalVariable,
    InternalVariable,
    /// An internal variable if the type has any, else an elemental one.
    DerivativeVariable,
    ElementParameter,
    GroupVariable,
    GroupParameter,
    Temporary,
}

impl Namespace {
    /// What a name of this kind is called in messages.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Integer => "integer parameter",
            Self::Real => "real parameter",
            Self::Variable | Self::DerivativeVariable => "variable",
            Self::Group => "group",
            Self::VariableOrGroup => "variable or group",
            Self::Element => "element",
            Self::ElementType => "element type",
            Self::GroupType => "group type",
            Self::Vector => "vector name",
            Self::ElementalVariable => "elemental variable",
            Self::InternalVariable => "internal variable",
            Self::ElementParameter => "element parameter",
            Self::GroupVariable => "group variable",
            Self::GroupParameter => "group parameter",
            Self::Temporary => "temporary",
        }
    }
}

/// What a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The card does not read the field.
    Unused,
    /// The card's code.
    Code,
    /// A name that the card declares or sets.
    Defines(Namespace),
    /// A name that is declared elsewhere.
    Uses(Namespace),
    /// One of the field's quoted keywords, and nothing else.
    Keyword,
    Integer,
    Real,
    /// The name of a [`ParameterFunction`](crate::ParameterFunction).
    Function,
    /// A Fortran expression.
    Expression,
}

impl Role {
    /// The namespace, if the field holds a name.
    #[inline]
    pub fn namespace(self) -> Option<Namespace> {
        match self {
            Self::Defines(namespace) | Self::Uses(namespace) => Some(namespace),
            _ => None,
        }
    }

    /// Whether the field holds a number.
    #[inline]
    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Real)
    }
}
