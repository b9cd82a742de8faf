//! CONSTANTS, RANGES and START POINT, and the choice among a section's named vectors.

use indexmap::IndexSet;
use sif_syntax::{
    DEFAULT, Field, Fix, Form, GroupKind, Namespace, Safety, SectionKind, Severity, StartTarget, nearest,
};

use super::draft::Draft;
use super::linear;
use super::registry::entry;
use crate::cards::reporter::Reporter;
use crate::unroll::Instance;
use crate::{DecodeError, DecodeOptions, Name, Origin, Origins, rules};

/// SIF's stand-in for infinity.
const HUGE: f64 = 1e20;

pub(super) fn bound_value(value: f64) -> f64 {
    if value.abs() >= HUGE { f64::INFINITY.copysign(value) } else { value }
}

/// Follows the vector names of a section, and says which cards belong to the vector in use.
pub(super) struct Choice {
    section: SectionKind,
    wanted: Option<String>,
    named: IndexSet<Name>,
    /// The name on the last card, and whether that card was in use.
    current: Option<(Name, bool)>,
    /// Whether the current run of cards has had one that is no default.
    has_entries: bool,
    /// The name in the section's first ordinary card.
    first_entry: Option<Name>,
}

impl Choice {
    pub(super) fn new(section: SectionKind, options: &DecodeOptions) -> Self {
        let wanted =
            options.vectors.iter().rfind(|(other, _)| *other == section).map(|(_, name)| name.clone());
        Self { section, wanted, named: IndexSet::new(), current: None, has_entries: false, first_entry: None }
    }

    /// Whether a name that returns after another continues its vector.
    fn can_return(&self) -> bool {
        matches!(self.section, SectionKind::Constants | SectionKind::Ranges)
    }

    /// Whether the card belongs to the vector in use.
    #[inline]
    pub(super) fn admits(&mut self, card: &Instance, reporter: &mut Reporter) -> bool {
        let is_used = match self.current {
            Some((name, is_used)) if name == card.subject => is_used,
            _ => self.switch(card, reporter),
        };
        if card.first().name != DEFAULT {
            self.has_entries = true;
            self.first_entry.get_or_insert(card.first().name);
        } else if self.can_return() && self.named.last() != Some(&card.subject) {
            reporter.report(&rules::DECODER_DEFECT, card.origin, Field::F3, |site| {
                site.finding(format!(
                    "SIFDecode gives this default to the newest vector, `{}`",
                    self.named[self.named.len() - 1]
                ))
            });
        } else if !self.can_return() && self.has_entries {
            reporter.report(&rules::LATE_DEFAULT, card.origin, Field::F3, |site| {
                site.finding("a default must come before the other cards of its vector")
            });
        }
        is_used
    }

    fn switch(&mut self, card: &Instance, reporter: &mut Reporter) -> bool {
        let (position, is_new) = self.named.insert_full(card.subject);
        let is_wanted = self.wanted.as_ref().map_or(position == 0, |wanted| card.subject == wanted.as_str());
        let is_used = is_wanted && (is_new || self.can_return());
        if is_wanted && !is_used {
            reporter.report(&rules::UNUSED_VECTOR, card.origin, Field::F2, |site| {
                site.finding(format!(
                    "`{}` returns after another vector, so its cards from here on are lost",
                    card.subject
                ))
                .with_help("keep the cards of a vector together")
            });
        } else if is_new && !is_wanted && self.wanted.is_none() {
            self.report_unused(card, reporter);
        }
        (self.current, self.has_entries) = (Some((card.subject, is_used)), false);
        is_used
    }

    fn report_unused(&self, card: &Instance, reporter: &mut Reporter) {
        let (used, name) = (self.named[0].as_str(), card.subject.as_str());
        // A vector that starts afresh is an alternative; one that goes on where the first stopped is a slip.
        let is_alternative = card.first().name == DEFAULT || Some(card.first().name) == self.first_entry;
        let is_numbered = crate::fields::array_root(used) == crate::fields::array_root(name);
        let is_slip = !is_numbered
            && !is_alternative
            && (used.is_empty() || name.is_empty() || nearest(name, [used]).is_some());
        // Further start points, such as the solution, are customary.
        if self.section == SectionKind::StartPoint && !is_slip {
            return;
        }
        let is_deliberate = is_numbered || is_alternative;
        let edit = reporter.tree.card(card.origin.card).replace(Field::F2, used);
        reporter.report(&rules::UNUSED_VECTOR, card.origin, Field::F2, |site| {
            site.finding(format!("the cards of `{name}` are not used: the first vector, `{used}`, is"))
                .with_severity(if is_deliberate { Severity::Hint } else { Severity::Warning })
                .with_fix(edit.map(|edit| Fix::new(format!("Write `{used}`"), Safety::Suggestion, [edit])))
        });
    }

    pub(super) fn check_found(&self) -> Result<(), DecodeError> {
        let named = self.named.iter().map(Name::as_str);
        self.wanted.as_ref().map_or(Ok(()), |wanted| check_found(self.section, wanted, named))
    }
}

/// Fails unless a vector that the options ask for is among those that its section has named.
pub(super) fn check_found<'n>(
    section: SectionKind,
    wanted: &str,
    named: impl Iterator<Item = &'n str> + Clone,
) -> Result<(), DecodeError> {
    if named.clone().any(|name| name == wanted) {
        return Ok(());
    }
    let names: Vec<_> = named.map(|name| format!("`{name}`")).collect();
    let has = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    Err(DecodeError::Vector(format!("{} has no vector `{wanted}`; it has {has}", section.keyword())))
}

/// A value for each group, with a default.
struct GroupVector {
    choice: Choice,
    values: Vec<Option<f64>>,
    default: Option<f64>,
}

impl GroupVector {
    /// Sets a group's value or, with no group, the default.
    fn set(&mut self, group: Option<usize>, value: f64) {
        *group.map_or(&mut self.default, |group| entry(&mut self.values, group)) = Some(value);
    }

    fn get(&self, group: usize) -> Option<f64> {
        self.values.get(group).copied().flatten().or(self.default)
    }
}

struct Start {
    choice: Choice,
    values: Vec<Option<(f64, Origin)>>,
    /// The default, and how many variables there were to take it.
    default: Option<((f64, Origin), usize)>,
    multipliers: Vec<Option<f64>>,
    default_multiplier: f64,
}

pub(super) struct Vectors {
    constants: GroupVector,
    ranges: GroupVector,
    start: Start,
}

impl Vectors {
    pub(super) fn new(options: &DecodeOptions) -> Self {
        let vector = |section| GroupVector {
            choice: Choice::new(section, options),
            values: Vec::new(),
            default: None,
        };
        let (choice, values, multipliers) =
            (Choice::new(SectionKind::StartPoint, options), Vec::new(), Vec::new());
        let start = Start { choice, values, default: None, multipliers, default_multiplier: 0.0 };
        Self { constants: vector(SectionKind::Constants), ranges: vector(SectionKind::Ranges), start }
    }

    pub(super) fn check_found(&self) -> Result<(), DecodeError> {
        [&self.constants.choice, &self.ranges.choice, &self.start.choice]
            .into_iter()
            .try_for_each(Choice::check_found)
    }

    /// The group of each entry, or `None` for the default, with the entry's field and value.
    fn group_entries(
        &mut self,
        draft: &mut Draft,
        card: &Instance,
        reporter: &mut Reporter,
    ) -> impl Iterator<Item = (Option<usize>, Field, f64)> + use<> {
        let mut found = [None; 2];
        for (slot, given) in found.iter_mut().zip(card.entries()) {
            let group = match given.field {
                Field::F3 if given.name == DEFAULT => Some(None),
                field => draft
                    .groups
                    .require(Namespace::Group, &given.name, (card.origin, field), reporter)
                    .map(Some),
            };
            *slot = group.map(|group| (group, given.field, given.value));
        }
        found.into_iter().flatten()
    }

    pub(super) fn constant(&mut self, draft: &mut Draft, card: &Instance, reporter: &mut Reporter) {
        let is_used = self.constants.choice.admits(card, reporter);
        for (group, _, value) in self.group_entries(draft, card, reporter).filter(|_| is_used) {
            self.constants.set(group, value);
        }
    }

    pub(super) fn range(&mut self, draft: &mut Draft, card: &Instance, reporter: &mut Reporter) {
        let is_used = self.ranges.choice.admits(card, reporter);
        for (group, field, value) in self.group_entries(draft, card, reporter).filter(|_| is_used) {
            let kind = group.map(|group| (draft.groups.name(group), draft.problem.groups.kinds[group]));
            if let Some((name, kind @ (GroupKind::Equal | GroupKind::Objective))) = kind {
                reporter.report(&rules::IGNORED_RANGE, card.origin, field, |site| {
                    site.finding(format!("`{name}` is {}, so its range is ignored", linear::describe(kind)))
                });
            } else if value < 0.0 && card.form != Form::Plain {
                reporter.report(&rules::DECODER_DEFECT, card.origin, field, |site| {
                    site.finding(format!(
                        "the range is read as {}, but SIFDecode keeps its sign and leaves no feasible value",
                        -value
                    ))
                });
            }
            self.ranges.set(group, value.abs());
        }
    }

    pub(super) fn start(
        &mut self,
        draft: &mut Draft,
        card: &Instance,
        target: StartTarget,
        reporter: &mut Reporter,
    ) {
        let is_used = self.start.choice.admits(card, reporter);
        let sets_variables = matches!(target, StartTarget::Variable | StartTarget::Either);
        let sets_multipliers = matches!(target, StartTarget::Multiplier | StartTarget::Either);
        if card.first().name == DEFAULT {
            if is_used && sets_variables {
                self.start.default = Some(((card.first().value, card.origin), draft.variables.len()));
            }
            if is_used && sets_multipliers {
                self.start.default_multiplier = card.first().value;
            }
            return;
        }
        for given in card.entries() {
            if let Some(variable) = sets_variables.then(|| draft.variables.find(&given.name)).flatten() {
                if is_used {
                    *entry(&mut self.start.values, variable) = Some((given.value, card.origin));
                }
            } else if let Some(group) = sets_multipliers.then(|| draft.groups.find(&given.name)).flatten() {
                if is_used {
                    *entry(&mut self.start.multipliers, group) = Some(given.value);
                }
            } else if sets_variables {
                reporter.unknown(
                    card.origin,
                    given.field,
                    (Namespace::Variable, given.name),
                    draft.variables.names(),
                );
            } else {
                reporter.unknown(
                    card.origin,
                    given.field,
                    (Namespace::Group, given.name),
                    draft.groups.names(),
                );
            }
        }
    }

    pub(super) fn finish(&mut self, draft: &mut Draft, origins: &mut Origins) {
        let (problem, start) = (&mut draft.problem, &self.start);
        (problem.variables.start, origins.start) = (0..draft.variables.len())
            .map(|variable| {
                let default =
                    start.default.filter(|&(_, count)| variable < count).map(|(default, _)| default);
                let set = start.values.get(variable).copied().flatten().or(default);
                (set.map_or(0.0, |(value, _)| value), set.map(|(_, origin)| origin))
            })
            .unzip();
        problem.groups.constants =
            (0..draft.groups.len()).map(|group| self.constants.get(group).unwrap_or(0.0)).collect();
        for (group, kind) in problem.groups.kinds.iter().enumerate() {
            let range = self.ranges.get(group).map_or(f64::INFINITY, bound_value);
            let (lower, upper) = match kind {
                GroupKind::Objective => continue,
                GroupKind::Equal => (0.0, 0.0),
                GroupKind::AtLeast => (0.0, range),
                GroupKind::AtMost => (-range, 0.0),
            };
            let constraints = &mut problem.constraints;
            constraints.groups.push(group as u32);
            constraints.lower.push(lower);
            constraints.upper.push(upper);
            constraints
                .multipliers
                .push(start.multipliers.get(group).copied().flatten().unwrap_or(start.default_multiplier));
        }
    }
}
