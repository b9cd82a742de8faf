//! Parts and sections, and the indicator cards that open them.

/// One of the three parts of a file, each closed by ENDATA.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PartKind {
    /// The data part, opened by NAME.
    Data,
    /// The element functions, opened by ELEMENTS.
    Elements,
    /// The group functions, opened by GROUPS.
    Groups,
}

impl PartKind {
    /// The keyword that opens the part.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Data => "NAME",
            Self::Elements => "ELEMENTS",
            Self::Groups => "GROUPS",
        }
    }

    /// A sentence on what the part holds.
    pub fn help(self) -> &'static str {
        match self {
            Self::Data => "Opens the data part. The problem's name stands in columns 15-24.",
            Self::Elements => "Opens the element functions. Columns 15-24 repeat the problem's name.",
            Self::Groups => "Opens the group functions. Columns 15-24 repeat the problem's name.",
        }
    }
}

/// A section of a part, in the order in which sections are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "`help` says what each holds")]
pub enum SectionKind {
    /// What stands between the opening card of a part and its first section.
    Preamble,
    Variables,
    Groups,
    Constants,
    Ranges,
    Bounds,
    StartPoint,
    Quadratic,
    ElementType,
    ElementUses,
    GroupType,
    GroupUses,
    ObjectBound,
    Temporaries,
    Globals,
    Individuals,
}

impl SectionKind {
    /// Every section, in order.
    pub const ALL: [Self; 16] = [
        Self::Preamble,
        Self::Variables,
        Self::Groups,
        Self::Constants,
        Self::Ranges,
        Self::Bounds,
        Self::StartPoint,
        Self::Quadratic,
        Self::ElementType,
        Self::ElementUses,
        Self::GroupType,
        Self::GroupUses,
        Self::ObjectBound,
        Self::Temporaries,
        Self::Globals,
        Self::Individuals,
    ];

    /// The keywords that open the section, the usual one first.
    pub fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Preamble => &[],
            Self::Variables => &["VARIABLES", "COLUMNS"],
            Self::Groups => &["GROUPS", "ROWS", "CONSTRAINTS"],
            Self::Constants => &["CONSTANTS", "RHS", "RHS'"],
            Self::Ranges => &["RANGES"],
            Self::Bounds => &["BOUNDS"],
            Self::StartPoint => &["START POINT"],
            Self::Quadratic => &["QUADRATIC", "HESSIAN", "QUADS", "QUADOBJ", "QSECTION", "QMATRIX"],
            Self::ElementType => &["ELEMENT TYPE"],
            Self::ElementUses => &["ELEMENT USES"],
            Self::GroupType => &["GROUP TYPE"],
            Self::GroupUses => &["GROUP USES"],
            Self::ObjectBound => &["OBJECT BOUND"],
            Self::Temporaries => &["TEMPORARIES"],
            Self::Globals => &["GLOBALS"],
            Self::Individuals => &["INDIVIDUALS"],
        }
    }

    /// The usual keyword; empty for the preamble.
    pub fn keyword(self) -> &'static str {
        self.keywords().first().copied().unwrap_or_default()
    }

    /// A sentence on what the section holds.
    pub fn help(self) -> &'static str {
        match self {
            Self::Preamble => "Parameters that the sections below use.",
            Self::Variables => {
                "Declares the variables. After GROUPS, it also gives their linear coefficients."
            }
            Self::Groups => {
                "Declares the objective groups and the constraints. After VARIABLES, it also gives their \
                 linear coefficients."
            }
            Self::Constants => "The constant that is subtracted in each group: 0 unless set here.",
            Self::Ranges => "A second bound on an inequality: 0 ≤ c ≤ r for G, −r ≤ c ≤ 0 for L.",
            Self::Bounds => "Bounds on the variables: 0 ≤ x < ∞ unless set here.",
            Self::StartPoint => "Start values of the variables and multipliers: 0 unless set here.",
            Self::Quadratic => "One triangle of a matrix H that adds ½ x'Hx to the objective.",
            Self::ElementType => {
                "Declares the kinds of nonlinear element, with their variables and parameters."
            }
            Self::ElementUses => "Makes elements: each has a type, and is given variables and parameters.",
            Self::GroupType => "Declares the functions that can be applied to a whole group.",
            Self::GroupUses => "Puts elements into groups, and gives groups their types and parameters.",
            Self::ObjectBound => "Known bounds on the objective. They do not change the problem.",
            Self::Temporaries => "Declares the names that the expressions of this part assign or call.",
            Self::Globals => "Assignments that all types of this part share.",
            Self::Individuals => "The function of each type, with its derivatives.",
        }
    }

    /// Whether the section can stand in `part`.
    pub fn belongs_to(self, part: PartKind) -> bool {
        self == Self::Preamble || (self < Self::Temporaries) == (part == PartKind::Data)
    }
}

/// Where a card stands, which decides what its code means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Context {
    /// The part.
    pub part: PartKind,
    /// The section.
    pub section: SectionKind,
    /// Whether this is the second of VARIABLES and GROUPS, the one that holds the coefficients.
    pub holds_coefficients: bool,
}

impl Context {
    /// The context of a section that holds no linear coefficients.
    pub fn new(part: PartKind, section: SectionKind) -> Self {
        Self { part, section, holds_coefficients: false }
    }
}
