//! Names of ten characters that stay recognisable and never collide.

mod listed;
mod registry;

use foldhash::HashMap;
use registry::ascii;
pub(crate) use registry::{Registry, WIDTH, letters, shortened};

use crate::model::{Kind, Program};
use crate::rules::Outcome;
use crate::value::{Key, Members, Value, is_integer};
use crate::workspace::Workspace;

/// By the number of subscripts, the longest stem that leaves room for `(I,J)` on a card.
const LONGEST_STEM: [usize; 4] = [WIDTH, 7, 5, 2];
/// The same where users can raise the size, which needs room for digits.
const LONGEST_SCALABLE_STEM: [usize; 4] = [WIDTH, 4, 3, 2];
/// Variables are what users look for in a solution, so `THETA(I)` stays whole.
const LONGEST_VECTOR_STEM: usize = 5;

/// The longest name that an array of elements or groups is likely to keep.
pub(crate) fn longest_stem(arity: usize, is_scalable: bool) -> usize {
    let by_arity = if is_scalable { LONGEST_SCALABLE_STEM } else { LONGEST_STEM };
    by_arity.get(arity).copied().unwrap_or(by_arity[1])
}

/// How the members of an array are named.
#[derive(Clone, Debug)]
pub(crate) enum Spelling {
    /// The stem, then the subscripts.
    Indexed(String),
    /// The subscripts are too many or too long, and make one number. Each has its least value and its stride.
    Packed(String, Vec<(f64, f64)>),
    /// The subscripts are not integers, and each member has a name of its own.
    Listed(HashMap<Key, String>),
}

impl Spelling {
    pub(crate) fn name(&self, key: &[Value]) -> String {
        let values = key.iter().filter_map(|part| part.number());
        match self {
            Self::Indexed(stem) => {
                format!(
                    "{stem}{}",
                    values.map(|value| (value as i64).to_string()).collect::<Vec<_>>().join(",")
                )
            }
            Self::Packed(stem, places) => {
                let offset: f64 =
                    values.zip(places).map(|(value, (least, stride))| (value - least) * stride).sum();
                format!("{stem}{}", offset + 1.0)
            }
            Self::Listed(names) => names.get(key).cloned().unwrap_or_default(),
        }
    }
}

/// An array that needs a name.
pub(crate) struct Array<'a> {
    pub(crate) name: &'a str,
    pub(crate) arity: usize,
    pub(crate) members: &'a Members,
    pub(crate) is_scalable: bool,
    pub(crate) is_variable: bool,
}

impl Array<'_> {
    pub(crate) fn spelling(&self, registry: &mut Registry, program: &Program) -> Spelling {
        if self.arity == 0 {
            return Spelling::Indexed(registry.claim_plain(self.name));
        }
        self.numbered(registry).unwrap_or_else(|| {
            let word = |&part: &Value| {
                let mut word = program.strings.text(part).to_ascii_uppercase();
                word.retain(|letter| letter.is_ascii_alphanumeric() || "_.,-".contains(letter));
                word
            };
            let words: Vec<Vec<_>> = self.members.iter().map(|key| key.iter().map(word).collect()).collect();
            let names = listed::names(&ascii(self.name), &words, registry);
            Spelling::Listed(self.members.iter().cloned().zip(names).collect())
        })
    }

    fn numbered(&self, registry: &mut Registry) -> Option<Spelling> {
        let mut ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); self.arity];
        for (range, part) in self.members.iter().flat_map(|key| key.iter().enumerate()) {
            let value = part.number().filter(|&value| is_integer(value))?;
            ranges[range] = (ranges[range].0.min(value), ranges[range].1.max(value));
        }
        if self.members.is_empty() {
            ranges.fill((1.0, 1.0));
        }
        let digits = |value: f64| value.to_string().len();
        let width =
            ranges.iter().map(|&(least, most)| digits(least).max(digits(most)) + 1).sum::<usize>() - 1;
        let mut stem = |arity: usize, width: usize| {
            let longest = match (self.is_scalable, self.is_variable, arity) {
                (true, true, 1) => LONGEST_VECTOR_STEM,
                (true, ..) => *LONGEST_SCALABLE_STEM.get(arity)?,
                (false, ..) => *LONGEST_STEM.get(arity)?,
            };
            registry.claim(
                self.name,
                Some(longest.min(WIDTH.checked_sub(width)?)).filter(|&it| it > 0)?,
                true,
            )
        };
        stem(self.arity, width).map(Spelling::Indexed).or_else(|| {
            let (mut places, mut count) = (Vec::new(), 1.0);
            for &(least, most) in ranges.iter().rev() {
                places.insert(0, (least, count));
                count *= most - least + 1.0;
            }
            Some(Spelling::Packed(stem(1, digits(count))?, places))
        })
    }
}

/// The names of a problem's variables and constraints, which do not depend on how its cards are written.
#[derive(Clone, Debug, Default)]
pub(crate) struct ProblemNames {
    pub(crate) of_entity: HashMap<usize, Spelling>,
    /// With the constraints in it.
    pub(crate) groups: Registry,
}

impl ProblemNames {
    pub(crate) fn new(work: &mut Workspace) -> Outcome<Self> {
        let (mut names, mut variables) = (Self::default(), Registry::default());
        for at in 0..work.program.entities.len() {
            let is_variable = work.program.entities[at].is_unknown();
            if is_variable || work.program.entities[at].kind == Kind::Constraint {
                let registry = if is_variable { &mut variables } else { &mut names.groups };
                names.of_entity.insert(at, spelling_of(work, at, registry)?);
            }
        }
        Ok(names)
    }
}

/// Unless it is `Indexed`, the spelling holds for the present members only, and its user must freeze them.
pub(crate) fn spelling_of(work: &mut Workspace, entity: usize, registry: &mut Registry) -> Outcome<Spelling> {
    let (members, generator) = (work.members(entity)?, work.program.entities[entity].generator);
    let (is_scalable, declared) = (work.offers(generator) != 0, &work.program.entities[entity]);
    let array = Array {
        name: &declared.name.to_uppercase(),
        arity: declared.indices.len(),
        members: &members,
        is_scalable,
        is_variable: declared.kind == Kind::Var,
    };
    Ok(array.spelling(registry, &work.program))
}
