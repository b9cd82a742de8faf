//! GROUP USES: the elements, type and parameters of each group.

use sif_syntax::{CardKind, DEFAULT, Field, Namespace, Severity};

use super::draft::Draft;
use super::registry::{Registry, entry};
use super::typing::{Typing, assign};
use crate::cards::reporter::Reporter;
use crate::unroll::Instance;
use crate::{GroupType, Origin, Rows, Term, rules};

pub(super) struct GroupUses {
    typing: Typing,
    /// For each group that has had a card.
    mentions: Vec<Option<Mention>>,
    previous: Option<usize>,
    /// The first card that goes back to a group with parameters.
    first_return: Option<Origin>,
    weights: Vec<(u32, Term)>,
    parameters: Vec<Option<f64>>,
}

#[derive(Clone, Copy)]
struct Mention {
    kind: Option<u32>,
    /// Where the group's parameters start.
    parameters: u32,
    origin: Origin,
}

impl GroupUses {
    pub(super) fn new(types: &[GroupType]) -> Self {
        Self {
            typing: Typing::new(Namespace::GroupType, types.iter().map(|kind| kind.name)),
            mentions: Vec::new(),
            previous: None,
            first_return: None,
            weights: Vec::new(),
            parameters: Vec::new(),
        }
    }

    pub(super) fn entry_count(&self) -> usize {
        self.weights.len() + self.parameters.len()
    }

    pub(super) fn group_use(
        &mut self,
        draft: &mut Draft,
        elements: &mut Registry,
        card: &Instance,
        reporter: &mut Reporter,
    ) {
        if card.subject == DEFAULT {
            return self.typing.set_default(card, reporter);
        }
        let Some(group) =
            draft.groups.require(Namespace::Group, &card.subject, (card.origin, Field::F2), reporter)
        else {
            return;
        };
        let earlier = *entry(&mut self.mentions, group);
        self.check_return(draft, earlier.filter(|_| self.previous != Some(group)), card, reporter);
        if card.kind == CardKind::GroupTyping {
            self.type_group(draft, group, card, earlier, reporter);
        } else {
            let mention =
                earlier.unwrap_or_else(|| self.mention(draft, group, self.typing.default, card.origin));
            self.fill_group(draft, elements, group, mention, card, reporter);
        }
        self.previous = Some(group);
    }

    /// At each return to a group, SIFDecode types it anew and makes new room for its parameters, which
    /// displaces all later ones. `left` is the group's earlier mention, if the card is such a return.
    fn check_return(
        &mut self,
        draft: &Draft,
        left: Option<Mention>,
        card: &Instance,
        reporter: &mut Reporter,
    ) {
        let mut report = |origin, message: &str| {
            reporter.report(&rules::DECODER_DEFECT, origin, Field::F2, |site| {
                site.finding(message).with_help("keep each group's cards together")
            });
        };
        match left.map(|mention| mention.kind) {
            Some(Some(kind)) if !draft.problem.group_types[kind as usize].parameters.is_empty() => {
                self.first_return.get_or_insert(card.origin);
            }
            Some(None) if self.typing.default.is_some() && card.kind != CardKind::GroupTyping => {
                report(
                    card.origin,
                    "at this return to a group without a type, SIFDecode gives it the default type",
                );
            }
            _ => {}
        }
        if let Some(origin) = self.first_return.filter(|_| card.kind == CardKind::GroupSetting) {
            report(
                origin,
                "after this return to a group with parameters, SIFDecode loses the parameters that follow",
            );
        }
    }

    fn mention(&mut self, draft: &mut Draft, group: usize, kind: Option<u32>, origin: Origin) -> Mention {
        let mention = Mention { kind, parameters: self.parameters.len() as u32, origin };
        let count = kind.map_or(0, |kind| draft.problem.group_types[kind as usize].parameters.len());
        self.parameters.extend(std::iter::repeat_n(None, count));
        self.mentions[group] = Some(mention);
        mention
    }

    fn type_group(
        &mut self,
        draft: &mut Draft,
        group: usize,
        card: &Instance,
        earlier: Option<Mention>,
        reporter: &mut Reporter,
    ) {
        let Some(kind) = self.typing.named(card, reporter) else { return };
        let follows_own_card = self.previous == Some(group);
        let replaces = |earlier: &Mention| {
            earlier.kind.is_some_and(|old| old != kind) && earlier.kind != self.typing.default
        };
        if let Some(earlier) = earlier.filter(|earlier| follows_own_card || replaces(earlier)) {
            let first = reporter.tree.card(earlier.origin.card).content_span();
            reporter.report(&rules::SET_TWICE, card.origin, Field::F2, |site| {
                let finding = if follows_own_card {
                    site.finding(format!(
                        "the type of `{}` must be given once, before the group's other cards",
                        card.subject
                    ))
                } else {
                    site.finding(format!("this replaces the type of `{}`", card.subject))
                        .with_severity(Severity::Warning)
                };
                finding.with_related(first, "an earlier card of the group")
            });
        }
        if earlier.is_none_or(|earlier| earlier.kind != Some(kind)) {
            self.mention(draft, group, Some(kind), card.origin);
        }
    }

    fn fill_group(
        &mut self,
        draft: &mut Draft,
        elements: &mut Registry,
        group: usize,
        mention: Mention,
        card: &Instance,
        reporter: &mut Reporter,
    ) {
        for given in card.entries() {
            if card.kind == CardKind::GroupElements {
                let element =
                    elements.require(Namespace::Element, &given.name, (card.origin, given.field), reporter);
                let term = element.map(|element| Term { index: element as u32, factor: given.value });
                self.weights.extend(term.map(|term| (group as u32, term)));
            } else if !reporter.is_on_skipped_card(card.subject.as_str())
                && !reporter.is_on_skipped_card(DEFAULT)
            {
                let names =
                    mention.kind.map_or(&[][..], |kind| &draft.problem.group_types[kind as usize].parameters);
                let slots = &mut self.parameters[mention.parameters as usize..];
                assign(slots, (Namespace::GroupParameter, names), (card, given), given.value, reporter);
            }
        }
    }

    pub(super) fn finish(&mut self, draft: &mut Draft, reporter: &mut Reporter) {
        let groups = &mut draft.problem.groups;
        groups.elements =
            Rows::from_pairs(draft.groups.len(), std::mem::take(&mut self.weights).iter().copied());
        let may_follow_from_error = reporter.has_error();
        // The groups with parameters, by where their values are stored.
        let mut stored = Vec::new();
        for group in 0..draft.groups.len() {
            let mention = self.mentions.get(group).copied().flatten();
            let kind = mention.map_or(self.typing.default, |mention| mention.kind);
            let names = kind.map_or(&[][..], |kind| &draft.problem.group_types[kind as usize].parameters);
            let value = |position: usize| self.parameters[mention?.parameters as usize + position];
            groups.types.push(kind);
            groups.parameters.push((0..names.len()).map(|position| value(position).unwrap_or(0.0)));
            stored.extend(
                mention
                    .filter(|_| !names.is_empty())
                    .map(|mention| (mention.parameters, group, mention.origin)),
            );
            if let Some(unset) =
                (0..names.len()).find(|&position| value(position).is_none() && !may_follow_from_error)
            {
                let origin = mention.map_or(draft.groups.origin(group), |mention| mention.origin);
                reporter.report(&rules::NOT_SET, origin, Field::F2, |site| {
                    site.finding(format!(
                        "the parameter `{}` of the group `{}` is never set",
                        names[unset],
                        draft.groups.name(group)
                    ))
                    .with_help("its type needs a `P` card for it in GROUP USES")
                });
            }
        }
        stored.sort_unstable_by_key(|&(start, ..)| start);
        let as_stored = stored.iter().flat_map(|&(_, group, origin)| {
            groups.parameters[group].iter().map(move |value| (value, origin))
        });
        if let Some(((_, origin), _)) =
            as_stored.zip(groups.parameters.entries()).find(|((stored, _), own)| stored != own)
            && !reporter.has_error()
        {
            reporter.report(&rules::DECODER_DEFECT, origin, Field::F2, |site| {
                site.finding("SIFDecode gives this group's parameters to another group").with_help(
                    "give the groups their types and parameters in the order in which GROUPS declares them",
                )
            });
        }
    }
}
