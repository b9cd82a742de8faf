//! Runs the cards again, to find those that state some facts, and the edits that reach each through parameters.

use std::ops::ControlFlow;

use foldhash::{HashMap, HashSet};
use sif_model::{DecodeOptions, Instance, Name, unroll};
use sif_syntax::{Card, CardId, CardKind, Dialect, Field, Namespace, Role, SectionKind, Tree};

use super::facts;
use crate::compare::Fact;

/// The most cards that are kept behind one value. A sum may have thousands.
const MOST_BEHIND: usize = 32;

/// An index into [`Paths::all`].
type PathId = usize;
const NO_PATH: PathId = 0;

/// Sets of cards that lead from edits to a value, each stored once.
struct Paths<'e> {
    edited: &'e HashSet<CardId>,
    all: Vec<Vec<CardId>>,
    ids: HashMap<Vec<CardId>, PathId>,
}

impl Paths<'_> {
    /// The cards behind what `card` computes from values with these paths: none, unless one of them is edited.
    fn through(&mut self, card: CardId, inputs: &[PathId]) -> PathId {
        let mut cards: Vec<_> = inputs.iter().flat_map(|&input| &self.all[input]).copied().collect();
        if cards.is_empty() && !self.edited.contains(&card) {
            return NO_PATH;
        }
        cards.push(card);
        cards.sort_unstable_by_key(|card| (!self.edited.contains(card), *card));
        cards.dedup();
        cards.truncate(MOST_BEHIND);
        *self.ids.entry(cards).or_insert_with_key(|cards| {
            self.all.push(cards.clone());
            self.all.len() - 1
        })
    }
}

/// For each fact that was asked for, the cards that state it.
pub(super) struct Trace<'e> {
    paths: Paths<'e>,
    statements: HashMap<Fact, Vec<(CardId, PathId)>>,
}

impl<'e> Trace<'e> {
    pub(super) fn new(
        tree: &Tree,
        options: &DecodeOptions,
        edited: &'e HashSet<CardId>,
        wanted: impl Iterator<Item = Fact>,
    ) -> Self {
        let wanted = wanted.flat_map(|fact| [Some(fact), facts::fallback(fact)]).flatten();
        let mut trace = Self {
            paths: Paths { edited, all: vec![Vec::new()], ids: HashMap::default() },
            statements: wanted.map(|fact| (fact, Vec::new())).collect(),
        };
        if tree.dialect() == Dialect::Mps {
            for card in tree.cards() {
                facts::of_mps_card(card, |fact| {
                    trace.record(fact, card.id(), |paths| paths.through(card.id(), &[]))
                });
            }
        } else if !trace.statements.is_empty() {
            let mut run = Run::new(tree, options);
            // The file has been decoded with these options, so only a cancellation can fail.
            _ = unroll(tree, options, |card| {
                run.execute(card, &mut trace);
                ControlFlow::Continue(())
            });
        }
        trace
    }

    /// The cards that state a fact. If edits reach some of them, those with the cards on the way.
    pub(super) fn cards(&self, fact: Fact) -> Vec<CardId> {
        let stated = |fact| self.statements.get(&fact).filter(|statements| !statements.is_empty());
        let Some(statements) = stated(fact).or_else(|| stated(facts::fallback(fact)?)) else {
            return Vec::new();
        };
        let is_reached = statements.iter().any(|&(_, path)| path != NO_PATH);
        let relevant = statements.iter().filter(|&&(_, path)| path != NO_PATH || !is_reached);
        relevant.flat_map(|&(card, path)| self.paths.all[path].iter().copied().chain([card])).collect()
    }

    fn record(&mut self, fact: Fact, card: CardId, mut path: impl FnMut(&mut Paths) -> PathId) {
        for fact in [Some(fact), facts::whole_group(fact)].into_iter().flatten() {
            let Some(statements) = self.statements.get_mut(&fact) else { continue };
            if facts::is_declaration(fact) && !statements.is_empty() {
                continue;
            }
            let statement = (card, path(&mut self.paths));
            if !facts::adds_up(fact) {
                statements.clear();
            }
            let is_wanted = statement.1 != NO_PATH || !matches!(fact, Fact::WholeGroup(_));
            if is_wanted && statements.len() < MOST_BEHIND && !statements.contains(&statement) {
                statements.push(statement);
            }
        }
    }
}

/// A parameter that a card reads.
enum Input<'t> {
    Integer(Name),
    /// The stem, and the indices if it has any.
    Real(&'t str, Vec<&'t str>),
}

/// The state of the parameters as the cards are carried out.
struct Run<'t> {
    tree: &'t Tree,
    inputs: HashMap<CardId, Vec<Input<'t>>>,
    integers: HashMap<Name, (i32, PathId)>,
    /// Only those that an edit reaches.
    reals: HashMap<Name, PathId>,
    /// The vector in use in each section that has named one.
    vectors: Vec<(SectionKind, Name)>,
}

impl<'t> Run<'t> {
    fn new(tree: &'t Tree, options: &DecodeOptions) -> Self {
        Self {
            tree,
            inputs: tree
                .cards()
                .map(|card| (card.id(), inputs(card)))
                .filter(|it| !it.1.is_empty())
                .collect(),
            integers: HashMap::default(),
            reals: HashMap::default(),
            vectors: options
                .vectors
                .iter()
                .rev()
                .map(|(section, name)| (*section, Name::of_any_length(name)))
                .collect(),
        }
    }

    fn execute(&mut self, card: &Instance, trace: &mut Trace) {
        match card.kind {
            CardKind::Integer(_) => {
                let path = self.path(card, &mut trace.paths);
                self.integers.insert(card.subject, (card.entries()[0].value as i32, path));
            }
            CardKind::Real(_) => {
                _ = match self.path(card, &mut trace.paths) {
                    NO_PATH => self.reals.remove(&card.subject),
                    path => self.reals.insert(card.subject, path),
                }
            }
            _ if self.is_in_use(card) => {
                facts::of_instance(card, |fact| {
                    trace.record(fact, card.origin.card, |paths| self.path(card, paths))
                });
            }
            _ => {}
        }
    }

    fn is_in_use(&mut self, card: &Instance) -> bool {
        let section = match card.kind {
            CardKind::Constant => SectionKind::Constants,
            CardKind::Range => SectionKind::Ranges,
            CardKind::Bound(_) => SectionKind::Bounds,
            CardKind::Start(_) => SectionKind::StartPoint,
            _ => return true,
        };
        let chosen = self.vectors.iter().find(|(other, _)| *other == section).map(|&(_, name)| name);
        self.vectors.extend(chosen.is_none().then_some((section, card.subject)));
        chosen.is_none_or(|name| name == card.subject)
    }

    /// An edit reaches a card through the parameters that it reads, and through the loops around it.
    fn path(&self, instance: &Instance, paths: &mut Paths) -> PathId {
        let card = instance.origin.card;
        let mut inputs = self.input_paths(card, instance);
        for control in
            self.tree.loops_around(card).flat_map(|around| [Some(around.open), around.step]).flatten()
        {
            inputs.extend(
                Some(paths.through(control, &self.input_paths(control, instance)))
                    .filter(|&it| it != NO_PATH),
            );
        }
        paths.through(card, &inputs)
    }

    fn input_paths(&self, card: CardId, instance: &Instance) -> Vec<PathId> {
        let path = |input: &Input| match input {
            Input::Integer(name) => Some(self.integers.get(name)?.1),
            Input::Real(..) if self.reals.is_empty() => None,
            Input::Real(stem, indices) => self.reals.get(&self.expanded(stem, indices, instance)?).copied(),
        };
        self.inputs
            .get(&card)
            .into_iter()
            .flatten()
            .filter_map(path)
            .filter(|&path| path != NO_PATH)
            .collect()
    }

    fn expanded(&self, stem: &str, indices: &[&str], instance: &Instance) -> Option<Name> {
        let value = |index: &&str| {
            let of_loop = instance.origin.indices(self.tree).filter(|(name, _)| name == index).last();
            Some(
                of_loop
                    .map(|(_, value)| value)
                    .or_else(|| Some(self.integers.get(&Name::new(index)?)?.0))?
                    .to_string(),
            )
        };
        Name::new(&(stem.to_owned() + &indices.iter().map(value).collect::<Option<Vec<_>>>()?.join(",")))
    }
}

/// The parameters that a card reads, as values or as indices.
fn inputs(card: Card<'_>) -> Vec<Input<'_>> {
    let mut inputs = Vec::new();
    let fields = card.spec().into_iter().flat_map(|spec| spec.used_fields());
    for (field, spec) in fields.filter(|&(field, _)| field != Field::F7) {
        let text = card.text(field);
        let (stem, inside) = text.split_once('(').filter(|_| spec.expands).unwrap_or((text, ""));
        let inside = inside.split(')').next().unwrap_or_default();
        let indices: Vec<_> =
            inside.split(',').map(str::trim_end).filter(|index| !index.is_empty()).collect();
        inputs.extend(indices.iter().filter_map(|index| Name::new(index)).map(Input::Integer));
        match spec.role {
            Role::Uses(Namespace::Integer) => inputs.extend(Name::new(text).map(Input::Integer)),
            Role::Uses(Namespace::Real) => inputs.push(Input::Real(stem, indices)),
            _ => {}
        }
    }
    inputs
}
