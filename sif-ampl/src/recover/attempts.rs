//! Tries to keep every loop, and writes out more of them until the formulas are the problem of the cards.

use sif_model::{DecodeOptions, Decoded, decode};
use sif_syntax::{Card, CardId, CardKind, Dialect, Field, Loop, Tree};

use super::assemble::{Assembled, assemble};
use super::error::FormulaError;
use super::execute::{Plan, execute};
use super::functions::Functions;
use super::symbolic::{Builder, Obstacle, REQUESTED, Reason};
use super::verify::{self, Mismatch};
use super::{comments, written_out};
use crate::print::{self, Listing};
use crate::reading::Model;

/// After so many attempts, everything is written out.
const MOST_ATTEMPTS: usize = 10;
/// The formulas are also checked at one other size on offer, if the problem then has at most so many parts.
const MOST_ENTITIES_ELSEWHERE: usize = 5000;

/// A part of the cards that the formulas do not show as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The card.
    pub card: CardId,
    /// Its line, counted from 0.
    pub line: usize,
    /// What became of it, and why.
    pub message: String,
}

pub(super) struct Recovered {
    pub(super) listing: Listing,
    pub(super) ampl: String,
    pub(super) notes: Vec<Note>,
}

pub(super) struct Source<'s> {
    pub(super) tree: &'s Tree,
    pub(super) decoded: &'s Decoded,
    pub(super) options: &'s DecodeOptions,
}

enum Failure {
    Obstacles(Vec<Obstacle>),
    Mismatch(Mismatch),
}

impl Source<'_> {
    pub(super) fn recover(&self) -> Result<Recovered, FormulaError> {
        let (mut plan, mut cause) = (Plan::default(), None);
        let first_loop = self.tree.loops().first().map(|it| it.open);
        for _ in (0..MOST_ATTEMPTS).filter(|_| self.tree.dialect() == Dialect::Sif) {
            let mut builder = Builder::default();
            let before = (plan.loops.len(), plan.sizes.len());
            let obstacles = match self.attempt(&mut builder, Some(&plan), self.notes(&plan))? {
                Ok(recovered) => return Ok(recovered),
                Err(Failure::Obstacles(obstacles)) => obstacles,
                Err(Failure::Mismatch(mismatch)) => self.suspects(&mismatch, &plan, &builder),
            };
            for obstacle in obstacles {
                match obstacle {
                    Obstacle::Loop(card, reason) => drop(plan.loops.entry(card).or_insert(reason)),
                    Obstacle::Size(at) => {
                        let card = builder.sources[builder.sizes[at].entity][0];
                        plan.sizes.insert(self.tree.card(card).text(Field::F2).to_owned(), card);
                    }
                    Obstacle::All(card, reason) => cause = cause.or(Some((card, reason))),
                }
            }
            if before == (plan.loops.len(), plan.sizes.len()) {
                break;
            }
            cause = None;
        }
        let (card, reason) =
            cause.map_or((first_loop, Reason::Mismatch), |(card, reason)| (Some(card), reason));
        let note =
            card.map(|card| self.note(card, format!("the whole problem is written out: {}", reason.text())));
        match self.attempt(&mut Builder::default(), None, note.into_iter().collect())? {
            Ok(recovered) => Ok(recovered),
            Err(Failure::Mismatch(mismatch)) => Err(FormulaError::Mismatch(mismatch.message)),
            Err(Failure::Obstacles(_)) => {
                Err(FormulaError::Mismatch("a part could not be written out".to_owned()))
            }
        }
    }

    /// The loops to write out after a mismatch: the innermost that compute arrays, or else those of its
    /// section. Loops that cost no size go first.
    fn suspects(&self, mismatch: &Mismatch, plan: &Plan, builder: &Builder) -> Vec<Obstacle> {
        let is_kept = |it: &&Loop| !plan.loops.contains_key(&it.open);
        let fills = |card: &Card| {
            matches!(card.kind(), Some(CardKind::Real(_))) && card.text(Field::F2).contains('(')
        };
        let filling = self
            .tree
            .cards()
            .filter(fills)
            .filter_map(|card| self.tree.loops_around(card.id()).find(is_kept));
        let is_stating = |it: &&Loop| Some(self.tree.card(it.open).context().section) == mismatch.section;
        let stating = self.tree.loops().iter().filter(is_kept).filter(is_stating);
        let [filling, stating]: [Vec<_>; 2] =
            [filling.map(|it| it.open).collect(), stating.map(|it| it.open).collect()];
        let fixed =
            |loops: &[CardId]| loops.iter().copied().filter(|it| builder.fixed_loops.contains(it)).collect();
        let mut ranks = [fixed(&filling), fixed(&stating), filling, stating].into_iter();
        let loops = ranks.find(|loops| !loops.is_empty()).unwrap_or_default();
        loops.into_iter().map(|open| Obstacle::Loop(open, Reason::Mismatch)).collect()
    }

    fn note(&self, card: CardId, message: String) -> Note {
        Note { card, line: self.tree.card(card).line(), message }
    }

    fn notes(&self, plan: &Plan) -> Vec<Note> {
        let loops = plan
            .loops
            .iter()
            .map(|(&card, reason)| (card, format!("this loop is written out: {}", reason.text())));
        let sizes = plan.sizes.iter().map(|(name, &card)| {
            (
                card,
                format!(
                    "the size {} is a number here, since a part that depends on it is written out",
                    comments::printable(name)
                ),
            )
        });
        let mut notes: Vec<_> = loops.chain(sizes).map(|(card, message)| self.note(card, message)).collect();
        notes.sort_by_key(|note| note.card);
        notes
    }

    /// Without a plan, everything is written out.
    fn attempt(
        &self,
        builder: &mut Builder,
        plan: Option<&Plan>,
        mut notes: Vec<Note>,
    ) -> Result<Result<Recovered, Failure>, FormulaError> {
        let Self { tree, decoded, options } = *self;
        let functions = Functions::new(builder, tree, &decoded.problem)?;
        let facts = match plan {
            Some(plan) => execute(builder, tree, decoded, options, plan),
            None => written_out::facts(builder, decoded, &functions),
        };
        let message = "the start values of multipliers are left out".to_owned();
        notes.extend(facts.multiplier.map(|card| self.note(card, message)));
        let assembled = builder
            .obstacles
            .is_empty()
            .then(|| assemble(builder, facts, &functions, tree, &decoded.problem));
        if options.cancel.is_cancelled() {
            return Err(FormulaError::Cancelled);
        }
        let Some(mut assembled) = assembled.flatten() else {
            return Ok(Err(Failure::Obstacles(std::mem::take(&mut builder.obstacles))));
        };
        let mut tail = comments::objective_bounds(tree);
        tail.extend((!tail.is_empty() && !notes.is_empty()).then(String::new));
        tail.extend(notes.iter().map(|note| format!("Line {}: {}.", note.line + 1, note.message)));
        let mut listing = Listing {
            program: std::mem::take(&mut builder.program),
            name: comments::printable(tree.name()),
            head: comments::head(tree),
            entries: std::mem::take(&mut assembled.entries),
            tail,
        };
        let ampl = print::ampl(&listing);
        builder.program = std::mem::take(&mut listing.program);
        let outcome = self.verify(builder, &assembled, &ampl);
        if options.cancel.is_cancelled() {
            return Err(FormulaError::Cancelled);
        }
        if let Err(mismatch) = outcome {
            return Ok(Err(Failure::Mismatch(mismatch)));
        }
        listing.program = std::mem::take(&mut builder.program);
        Ok(Ok(Recovered { listing, ampl, notes }))
    }

    fn verify(&self, builder: &mut Builder, assembled: &Assembled, ampl: &str) -> Result<(), Mismatch> {
        let mut options = DecodeOptions::default();
        (options.limits, options.cancel) = (self.options.limits.clone(), self.options.cancel.clone());
        let model = Model::read(ampl, &options);
        let names = |builder: &mut Builder, sample| {
            [&assembled.variables, &assembled.constraints].map(|it| verify::names(builder, it, sample))
        };
        verify::compare(&model, &options, &self.decoded.problem, &names(builder, REQUESTED))?;

        let other = builder.sizes.iter().enumerate().find_map(|(at, size)| {
            let others =
                size.offered.iter().copied().filter(|&it| it != size.written && it >= assembled.least[at]);
            Some((at, others.min_by(f64::total_cmp)?))
        });
        let Some((at, value)) = other.filter(|&(at, value)| value != builder.sizes[at].value) else {
            return Ok(());
        };
        let entity = builder.sizes[at].entity;
        let name = self.tree.card(builder.sources[entity][0]).text(Field::F2);
        let mut elsewhere = self.options.clone();
        elsewhere.parameters.retain(|parameter| parameter.0 != name);
        elsewhere.parameters.push((name.to_owned(), value.to_string()));
        elsewhere.limits.entities = elsewhere.limits.entities.min(MOST_ENTITIES_ELSEWHERE);
        let Some(decoded) = decode(self.tree, &elsewhere).ok().filter(|it| !it.has_errors()) else {
            return Ok(());
        };
        let mut values: Vec<_> = builder.sizes.iter().map(|size| size.value).collect();
        values[at] = value;
        let sample = builder.sample(values);
        options.parameters = vec![(builder.program.entities[entity].name.clone(), value.to_string())];
        verify::compare(&model, &options, &decoded.problem, &names(builder, sample))
    }
}
