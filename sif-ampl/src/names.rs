//! Names of ten characters that stay recognisable and never collide.

use foldhash::{HashMap, HashSet};
use sif_syntax::Field;

use crate::model::{Kind, Program};
use crate::rules::Outcome;
use crate::value::{Key, Members, Value, is_integer};
use crate::workspace::Workspace;

pub(crate) const WIDTH: usize = Field::F2.width();
/// By the number of subscripts, the longest stem that leaves room for `(I,J)` on a card.
const LONGEST_STEM: [usize; 4] = [WIDTH, 7, 5, 2];
/// The same where users can raise the size, which needs room for digits.
const LONGEST_SCALABLE_STEM: [usize; 4] = [WIDTH, 4, 3, 2];
/// Variables are what users look for in a solution, so `THETA(I)` stays whole.
const LONGEST_VECTOR_STEM: usize = 5;

/// The names taken in one namespace. An array `X` also takes `X1`, `X-2` and `X3,4`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Registry {
    /// Whether each is an array.
    taken: HashMap<String, bool>,
    /// The arrays that would have a member of a name that is taken.
    shadowed: HashSet<String>,
    /// How many variants of a shortened name have been tried.
    tried: HashMap<(String, usize, bool), usize>,
}

/// The stems of the arrays that could have a member of this name.
fn stems(name: &str) -> impl Iterator<Item = &str> {
    (sif_syntax::array_root(name).len().max(1)..name.len()).map(|end| &name[..end])
}

impl Registry {
    pub(crate) fn take(&mut self, name: &str, is_array: bool) -> bool {
        let is_taken = self.taken.contains_key(name) || (is_array && self.shadowed.contains(name));
        let is_free = !is_taken && stems(name).all(|stem| self.taken.get(stem) != Some(&true));
        if is_free {
            self.taken.insert(name.to_owned(), is_array);
            self.shadowed.extend(stems(name).map(str::to_owned));
        }
        is_free
    }

    /// A free name like `wanted`; `None` if there is none so short.
    pub(crate) fn claim(&mut self, wanted: &str, longest: usize, is_array: bool) -> Option<String> {
        let key = (shortened(wanted, longest), longest, is_array);
        let mut attempt = self.tried.get(&key).copied().unwrap_or(0);
        let name = loop {
            let suffix = if key.0.ends_with(|last: char| last.is_ascii_digit()) && attempt == 1 && longest > 1
            {
                "_".to_owned()
            } else {
                letters(attempt)
            };
            let name = shortened(&key.0, longest.checked_sub(suffix.len())?) + &suffix;
            attempt += 1;
            if self.take(&name, is_array) {
                break name;
            }
        };
        self.tried.insert(key, attempt);
        Some(name)
    }

    /// Ten characters hold more names than memory does.
    pub(crate) fn claim_plain(&mut self, wanted: &str) -> String {
        self.claim(wanted, WIDTH, false).unwrap_or_default()
    }
}

/// Nothing, then `A` to `Z`, then `AA`.
pub(crate) fn letters(number: usize) -> String {
    number
        .checked_sub(1)
        .map_or_else(String::new, |it| format!("{}{}", letters(it / 26), char::from(b'A' + (it % 26) as u8)))
}

/// Cuts letters before digits, since the number at the end is what tells `cons1` from `cons2`.
fn shortened(name: &str, longest: usize) -> String {
    if name.len() <= longest {
        return name.to_owned();
    }
    let number = &name[name.trim_end_matches(|last: char| last.is_ascii_digit() || last == '_').len()..];
    let number = &number[number.len().saturating_sub(longest.saturating_sub(1))..];
    format!("{}{number}", &name[..longest - number.len()])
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
            let name = |key: &Key| {
                let subscripts: Vec<_> =
                    key.iter().map(|&part| program.strings.text(part).to_uppercase()).collect();
                let mut subscripts = subscripts.join(",");
                subscripts.retain(|letter| letter.is_ascii_alphanumeric() || "_.,-".contains(letter));
                let stem = shortened(self.name, WIDTH.saturating_sub(subscripts.len() + 1).max(2));
                (key.clone(), registry.claim_plain(&format!("{stem}.{subscripts}")))
            };
            Spelling::Listed(self.members.iter().map(name).collect())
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
    let spelling = array.spelling(registry, &work.program);
    if !matches!(spelling, Spelling::Indexed(_)) {
        work.freeze(generator);
    }
    Ok(spelling)
}
