//! The least work that a loop is sure to do, found without doing it, so that an absurd one is refused at once.

use foldhash::HashMap;
use sif_syntax::CardKind;

use super::machine::{Index, Machine};
use super::step::{Action, IntegerFormula, Loop, RealPlace, Slot, Step, Template};
use crate::Name;

#[derive(Default)]
pub(super) struct Forecast {
    pub(super) cards: u64,
    /// How many distinct names each array gets at least, by its stem.
    names: HashMap<Name, u64>,
    /// The trips of each loop, over all trips of those around it, in the order of their `DO` cards.
    trips: Vec<u64>,
}

impl Forecast {
    pub(super) fn names(&self) -> u64 {
        self.names.values().sum()
    }
}

impl Machine<'_, '_> {
    /// Runs only the integer cards of an outermost loop, and no trip of its innermost loops.
    ///
    /// It stops early where a number of trips depends on what was skipped, or the limit of cards is passed.
    pub(super) fn forecast(&mut self, outermost: &Loop) -> Forecast {
        let mut assigned = Vec::new();
        outermost.assigned_slots(&mut assigned);
        let saved: Vec<_> = assigned.iter().map(|&slot| self.integers[slot]).collect();
        let mut forecast = Forecast { trips: vec![0; outermost.loop_count], ..Forecast::default() };
        self.walk(outermost, 0, &mut forecast);
        assigned.iter().zip(saved).for_each(|(&slot, cell)| self.integers[slot] = cell);
        count_names(outermost, 0, &mut Vec::new(), &mut forecast);
        forecast
    }

    /// `position` is the loop's place in `forecast.trips`.
    fn walk(&mut self, current: &Loop, position: usize, forecast: &mut Forecast) -> Option<()> {
        let (first, stride, trips) = self.trips(current).ok()?;
        forecast.cards = forecast.cards.saturating_add(trips.saturating_mul(current.body.len() as u64 + 1));
        forecast.trips[position] += trips;
        if forecast.cards > self.options.limits.executed_cards || self.options.cancel.is_cancelled() {
            return None;
        }
        if !current.body.iter().any(|step| matches!(step.action, Action::Loop(_))) {
            self.integers[current.index] = None;
            current.body.iter().filter_map(integer_target).for_each(|slot| self.integers[slot] = None);
            return Some(());
        }
        for trip in 0..trips {
            self.integers[current.index] = Some(Index::new(Loop::index_at(first, stride, trip)));
            let mut inner_position = position + 1;
            for step in &current.body {
                match &step.action {
                    Action::SetInteger(slot, IntegerFormula::Truncate(_)) => self.integers[*slot] = None,
                    Action::SetInteger(slot, formula) => {
                        self.integers[*slot] = self.compute_integer(formula).ok().map(Index::new);
                    }
                    Action::Loop(inner) => {
                        self.walk(inner, inner_position, forecast)?;
                        inner_position += inner.loop_count;
                    }
                    _ => {}
                }
            }
        }
        Some(())
    }
}

fn integer_target(step: &Step) -> Option<Slot> {
    if let Action::SetInteger(slot, _) = step.action { Some(slot) } else { None }
}

impl Loop {
    fn assigned_slots(&self, slots: &mut Vec<Slot>) {
        slots.push(self.index);
        for step in &self.body {
            slots.extend(integer_target(step));
            if let Action::Loop(inner) = &step.action {
                inner.assigned_slots(slots);
            }
        }
    }
}

/// A card that declares a name with the indices of all loops around it declares a new one in each trip.
fn count_names(current: &Loop, position: usize, indices: &mut Vec<Slot>, forecast: &mut Forecast) {
    indices.push(current.index);
    let mut inner_position = position + 1;
    for step in &current.body {
        let declared = match &step.action {
            Action::SetReal(RealPlace::Array(name), _) => name,
            Action::Data(data)
                if matches!(data.kind, CardKind::Variable | CardKind::Group(_) | CardKind::ElementTyping) =>
            {
                &data.subject
            }
            Action::Loop(inner) => {
                count_names(inner, inner_position, indices, forecast);
                inner_position += inner.loop_count;
                continue;
            }
            _ => continue,
        };
        if indices.iter().all(|&index| has_index(declared, index)) {
            let count = forecast.names.entry(declared.stem).or_default();
            *count = forecast.trips[position].max(*count);
        }
    }
    indices.pop();
}

fn has_index(name: &Template, slot: Slot) -> bool {
    name.indices[..usize::from(name.index_count)].contains(&(slot as u32))
}
