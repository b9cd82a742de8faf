//! The keywords of MPS and of its solvers' extensions.

use crate::MpsSection;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Name,
    Section(MpsSection),
    /// A section, with what it holds.
    Unsupported(&'static str),
    End,
}

const KEYWORDS: [(&str, Keyword); 33] = [
    ("NAME", Keyword::Name),
    ("OBJSENSE", Keyword::Section(MpsSection::Sense)),
    ("OBJSENS", Keyword::Section(MpsSection::Sense)),
    ("OBJNAME", Keyword::Section(MpsSection::ObjectiveName)),
    ("ROWS", Keyword::Section(MpsSection::Rows)),
    ("LAZYCONS", Keyword::Section(MpsSection::Rows)),
    ("DELAYEDROWS", Keyword::Section(MpsSection::Rows)),
    ("COLUMNS", Keyword::Section(MpsSection::Columns)),
    ("RHS", Keyword::Section(MpsSection::Rhs)),
    ("RANGES", Keyword::Section(MpsSection::Ranges)),
    ("BOUNDS", Keyword::Section(MpsSection::Bounds)),
    ("QUADOBJ", Keyword::Section(MpsSection::Triangle)),
    ("QSECTION", Keyword::Section(MpsSection::Triangle)),
    ("QUADS", Keyword::Section(MpsSection::Triangle)),
    ("HESSIAN", Keyword::Section(MpsSection::Triangle)),
    ("QUADRATIC", Keyword::Section(MpsSection::Triangle)),
    ("QMATRIX", Keyword::Section(MpsSection::Matrix)),
    ("QCMATRIX", Keyword::Section(MpsSection::ConstraintMatrix)),
    ("ENDATA", Keyword::End),
    ("SOS", Keyword::Unsupported(SOS)),
    ("SETS", Keyword::Unsupported(SOS)),
    ("INDICATORS", Keyword::Unsupported("indicator constraints")),
    ("CSECTION", Keyword::Unsupported("cones")),
    ("CONES", Keyword::Unsupported("cones")),
    ("GENCONS", Keyword::Unsupported("general constraints")),
    ("PWLOBJ", Keyword::Unsupported(PIECEWISE)),
    ("PWLNAM", Keyword::Unsupported(PIECEWISE)),
    ("PWLCON", Keyword::Unsupported(PIECEWISE)),
    ("USERCUTS", Keyword::Unsupported("user cuts")),
    ("MODELCUTS", Keyword::Unsupported("user cuts")),
    ("SCENARIOS", Keyword::Unsupported("scenarios")),
    ("BRANCH", Keyword::Unsupported("branching priorities")),
    ("REFROW", Keyword::Unsupported(SOS)),
];

pub(super) const SOS: &str = "special ordered sets (SOS)";
const PIECEWISE: &str = "piecewise-linear functions";

impl Keyword {
    pub(super) fn named(text: &str) -> Option<Self> {
        KEYWORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|&(_, keyword)| keyword)
    }

    pub(super) fn words<'w>() -> impl Iterator<Item = &'w str> {
        KEYWORDS.iter().map(|&(word, _)| word)
    }
}
