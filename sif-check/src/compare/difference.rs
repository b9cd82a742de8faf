//! What a comparison finds.

use foldhash::HashSet;
use sif_model::Name;
use sif_syntax::CardId;

use super::aspect::Aspect;

/// One number, name or function that differs.
#[derive(Clone, Debug)]
pub(crate) struct Difference {
    pub(crate) aspect: Aspect,
    /// What it is about, by its new name if it has one. Empty for the objective as a whole.
    pub(crate) name: Name,
    /// The group, element or type in which `name` has this value.
    pub(crate) owner: Option<Name>,
    pub(crate) detail: Detail,
    /// Where each problem has it.
    pub(crate) places: [Option<Place>; 2],
}

/// How something differs. Pairs hold the old and the new.
#[derive(Clone, Debug)]
pub(crate) enum Detail {
    Added,
    Removed,
    Numbers([f64; 2]),
    Texts(Box<[String; 2]>),
    /// The new function is this multiple of the old.
    Factor(f64),
    /// The new function is the old one plus this.
    Offset(f64),
    Sampled(Box<Sampled>),
    /// Empty if the aspect says it all.
    Remark(String),
}

/// Two functions at a sample point.
#[derive(Clone, Debug)]
pub(crate) struct Sampled {
    /// The variable whose derivatives `values` holds, where the functions' own values hide the difference.
    pub(crate) variable: Option<Name>,
    pub(crate) values: [f64; 2],
    /// For constraints, the lower and upper bounds on those values.
    pub(crate) bounds: Option<[[f64; 2]; 2]>,
}

/// Leads to the cards behind a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    /// The card that sets the value where decoding has kept it, and else the first card of its owner.
    pub(crate) card: CardId,
    pub(crate) fact: Fact,
}

/// Something that cards state, by the names in their own file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    Variable(Name),
    VariableScale(Name),
    Integer(Name),
    Lower(Name),
    Upper(Name),
    Start(Name),
    /// Whether the objective is maximised.
    Sense,
    Group(Name),
    /// All that is stated of a group.
    WholeGroup(Name),
    Constant(Name),
    Range(Name),
    Scale(Name),
    Multiplier(Name),
    /// A group and a variable.
    Coefficient(Name, Name),
    /// A group and an element.
    Weight(Name, Name),
    /// The two variables of a QUADRATIC entry, the lesser name first.
    Product(Name, Name),
    ElementType(Name),
    /// An element and an elemental variable.
    ElementVariable(Name, Name),
    ElementParameter(Name, Name),
    GroupType(Name),
    GroupParameter(Name, Name),
    /// The function whose `T` card is the place's.
    Function,
    /// The `G` or `H` card of the place, or its type's `T` card if it has none.
    Derivative,
}

/// The result of a comparison.
#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) differences: Vec<Difference>,
    /// The functions that are written otherwise and have no value at any sample point. An empty name is the objective.
    pub(crate) undecided: Vec<Name>,
    /// The same for functions that agree at every sample point.
    pub(crate) rewritten: Vec<Name>,
    pub(crate) variables: Relabelling,
    pub(crate) constraints: Relabelling,
}

/// How the names and the order of matched things have changed.
#[derive(Debug, Default)]
pub(crate) struct Relabelling {
    pub(crate) renamed: Vec<[Name; 2]>,
    pub(crate) is_reordered: bool,
}

impl Relabelling {
    /// `pairs` holds the old and the new index of each thing.
    pub(super) fn new(mut pairs: Vec<[usize; 2]>, name: impl Fn(usize, usize) -> Name) -> Self {
        pairs.sort_unstable();
        let names = pairs.iter().map(|pair| [0, 1].map(|side| name(side, pair[side])));
        Self {
            renamed: names.filter(|[old, new]| old != new).collect(),
            is_reordered: !pairs.is_sorted_by_key(|[_, new]| new),
        }
    }
}

impl Outcome {
    /// Ranks the matchings of variables. A function that differs as a whole stands for many numbers.
    pub(super) fn distance(&self, variables: usize) -> usize {
        let weight = |one: &Difference| match (&one.detail, one.aspect) {
            (Detail::Sampled(_), Aspect::Objective) => variables,
            (Detail::Sampled(_), _) => variables.min(3),
            _ => 1,
        };
        self.differences.iter().map(weight).sum()
    }

    /// An element or a type is met once for each of its uses.
    pub(super) fn drop_repeats(&mut self) {
        let mut seen = HashSet::default();
        self.differences.retain(|one| seen.insert((one.aspect, one.places)));
    }
}
