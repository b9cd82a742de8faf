//! Proposes the small edits of a card: a character dropped, added, changed or swapped, or words moved.
//!
//! `suspects` names the lines that a finding points to, `edits` goes through all small edits of such a line, and
//! `screen` keeps those that give a card in known names. No edit is preferred for the kind of field that it is in.

mod declarations;
mod edits;
mod readings;
mod screen;
mod suspects;
mod vocabulary;
mod wording;
mod words;

use std::cell::OnceCell;

use sif_model::DecodeError;
use sif_syntax::{Card, Edit, Field, Finding, LineKind, Namespace, Property, Span, Tree};

use super::candidate::Candidate;
use super::choice::Likelihood;
use super::derivatives::{self, Scrutiny, is_wrong_derivative};
use super::evidence::counts;
use crate::columns::is_number;
use crate::pass::Pass;
use crate::source::edits::apply_edits;
use crate::{rules, spelling};
use edits::Reach;
pub(super) use edits::likelihood_of_move;
use screen::{Screen, is_prose};
use suspects::Suspect;
use vocabulary::Vocabulary;
pub(super) use words::Words;

/// Each edit copies its line, so longer ones are left alone.
const LONGEST_LINE: usize = 200;

/// Proposes small edits for one version of a file.
pub(super) struct Typos<'t> {
    tree: &'t Tree,
    pass: &'t Pass,
    scrutiny: Scrutiny,
    vocabulary: OnceCell<Vocabulary<'t>>,
}

impl<'t> Typos<'t> {
    pub(super) fn new(tree: &'t Tree, pass: &'t Pass, scrutiny: Scrutiny) -> Self {
        Self { tree, pass, scrutiny, vocabulary: OnceCell::new() }
    }

    /// `charge` is called before the edits of each line are gone through.
    pub(super) fn propose(
        &self,
        symptoms: &[&Finding],
        charge: &dyn Fn() -> Result<(), DecodeError>,
    ) -> Result<Vec<Candidate>, DecodeError> {
        let (mut candidates, mut suspects) = (Vec::new(), Vec::<Suspect>::new());
        let (surplus, others): (Vec<&Finding>, _) =
            symptoms.iter().partition(|it| it.rule.has(Property::Surplus));
        if !surplus.is_empty() {
            let misses = spelling::near_misses(self.tree, &self.pass.names);
            let respelt = |miss: &spelling::NearMiss| {
                Some(self.edited(miss.line(), miss.edit()?, Likelihood::Possible))
            };
            candidates.extend(misses.iter().filter_map(respelt));
        }
        for finding in others {
            if is_wrong_derivative(finding) {
                for card in derivatives::value_cards(self.tree, finding)
                    .into_iter()
                    .filter(|card| self.may_be_card(card.line()))
                {
                    charge()?;
                    candidates.extend(self.function_edits(card, finding));
                }
                continue;
            }
            let respelt = declarations::respellings(self.tree, &self.pass.names, self.vocabulary(), finding);
            candidates.extend(
                respelt
                    .into_iter()
                    .map(|(card, edit, likelihood)| self.edited(card.line(), edit, likelihood)),
            );
            for suspect in suspects::of(self.tree, self.vocabulary(), finding) {
                match suspects.iter_mut().find(|other| other.line == suspect.line) {
                    Some(other) => {
                        other.if_plausible |= suspect.if_plausible;
                        other.if_faulty |= suspect.if_faulty;
                    }
                    None => suspects.push(suspect),
                }
            }
        }
        for suspect in suspects.iter().filter(|suspect| self.may_be_card(suspect.line)) {
            charge()?;
            candidates.extend(self.small_edits(suspect));
        }
        Ok(candidates)
    }

    fn vocabulary(&self) -> &Vocabulary<'t> {
        self.vocabulary.get_or_init(|| Vocabulary::new(self.tree, &self.pass.decoded.problem))
    }

    /// Whether a line is in fixed format, and short enough to be a card.
    fn may_be_card(&self, line: usize) -> bool {
        self.tree.lines()[line].span.range().len() <= LONGEST_LINE
            && matches!(
                self.tree.lines()[line].kind,
                LineKind::Card | LineKind::Indicator | LineKind::Skipped | LineKind::Unreadable
            )
    }

    /// The findings on a line that count.
    fn findings_on(&self, line: usize) -> impl Iterator<Item = &'t Finding> + use<'t> {
        let (span, findings) = (self.tree.lines()[line].span, &self.pass.findings);
        let from = &findings[findings.partition_point(|finding| finding.span.start < span.start)..];
        from.iter()
            .take_while(move |finding| finding.span.start <= span.end)
            .filter(|finding| counts(finding))
    }

    fn candidate(&self, line: usize, new: &str, likelihood: Likelihood) -> Candidate {
        let found = self.findings_on(line).find(|finding| {
            let is_of_whole_problem = finding.rule.has(Property::Surplus) && finding.fixes.is_empty();
            !finding.rule.has(Property::CrossCheck) && !is_of_whole_problem
        });
        wording::candidate(self.tree, line, new, likelihood, found)
    }

    fn edited(&self, line: usize, edit: Edit, likelihood: Likelihood) -> Candidate {
        let whole = self.tree.lines()[line].span;
        let span = Span { start: edit.span.start - whole.start, end: edit.span.end - whole.start };
        self.candidate(
            line,
            apply_edits(self.tree.slice(whole), &[Edit { span, ..edit }]).trim_end(),
            likelihood,
        )
    }

    fn small_edits(&self, suspect: &Suspect) -> Vec<Candidate> {
        let (tree, line) = (self.tree, suspect.line);
        let written = tree.slice(tree.lines()[line].span).trim_end();
        let of_layout = self.findings_on(line).find(|finding| finding.rule.has(Property::Layout));
        let screen = Screen::new(tree, &self.pass.names, self.vocabulary(), line, of_layout.is_none());
        let as_written = screen.read(written);
        let columns = if as_written.is_some() { suspect.if_plausible } else { suspect.if_faulty };
        let reach = Reach { columns, may_move: as_written.is_none() };
        let slid_number = of_layout.and_then(|finding| self.slid_number(finding)).unwrap_or_default();
        let has_repeated_name = self.findings_on(line).any(|finding| self.is_repeated(finding));
        let count_slid = |line: &str| line.matches(slid_number).count();
        let mut readings = readings::of(&screen, reach, &self.vocabulary().alphabet, |new, likelihood| {
            let is_spelt_out = screen.spells_value(new) && !screen.spells_value(written);
            let likelihood = if is_spelt_out { Likelihood::Evident } else { likelihood };
            let keeps_number = slid_number.is_empty() || count_slid(new) >= count_slid(written);
            (keeps_number && (!has_repeated_name || likelihood == Likelihood::Evident)).then_some(likelihood)
        });
        if as_written.is_none()
            && (readings.is_empty() && is_prose(written) || self.is_spare_setting(written))
        {
            readings.push((Likelihood::Evident, format!("*{written}")));
        }
        readings.iter().map(|(likelihood, new)| self.candidate(line, new, *likelihood)).collect()
    }

    /// The edits of a valid expression that might make it agree with the derivatives.
    fn function_edits(&self, card: Card, derivative: &Finding) -> Vec<Candidate> {
        let screen = Screen::new(self.tree, &self.pass.names, self.vocabulary(), card.line(), true);
        let reach = Reach { columns: edits::columns(Field::F7.columns()), may_move: false };
        let alphabet =
            if self.scrutiny == Scrutiny::AnyEdit { &self.vocabulary().alphabet[..] } else { b"*." };
        let is_outweighed = derivatives::is_one_of_several(self.tree, &self.pass.findings, derivative);
        let readings = readings::of(&screen, reach, alphabet, |new, likelihood| {
            let is_accident =
                is_outweighed && likelihood == Likelihood::Likely && is_accident(screen.written(), new);
            if is_accident {
                Some(likelihood)
            } else {
                (self.scrutiny == Scrutiny::AnyEdit).then_some(Likelihood::Guess)
            }
        });
        let candidate = |(likelihood, new): (Likelihood, String)| {
            let meant = screen::cut(&new, Field::F7).trim();
            let message = format!("the derivatives are those of `{meant}`, not of this");
            let mut finding = Finding::new(&rules::MISTYPED_FUNCTION, card.blame(Field::F7), message)
                .with_related(derivative.span, "the first card that disagrees");
            finding.help = Some(
                "if this card is right, `--fix --unsafe-fixes --select derivative` rewrites them".to_owned(),
            );
            let (title, edit) = (format!("Write `{meant}`"), Edit::new(card.whole_span(), new));
            Candidate { is_at_finding: false, ..Candidate::new(likelihood, finding, title, [edit]) }
        };
        readings.into_iter().map(candidate).collect()
    }

    /// A number that reaches into its field is taken as written: its first digit or sign is no stray character.
    fn slid_number(&self, finding: &Finding) -> Option<&'t str> {
        let (card, text) = (self.tree.card_at(finding.span.start)?, self.tree.slice(finding.span));
        let end = (finding.span.end - card.whole_span().start) as usize;
        // A name may be a number too.
        let mut fields =
            card.spec()?.used_fields().filter(|(_, role)| role.role.is_number() || text.len() > 1);
        let reaches = |field: Field| (field.columns().start..=field.columns().end + 2).contains(&end);
        (is_number(text) && fields.any(|(field, _)| reaches(field))).then_some(text)
    }

    /// Whether another card has the same unknown name. What is written twice is no typo.
    fn is_repeated(&self, finding: &Finding) -> bool {
        let (tree, line) = (self.tree, self.tree.line_of(finding.span.start));
        let is_alike = |other: &Finding| {
            other.rule.has(Property::UnknownName)
                && tree.slice(other.span) == tree.slice(finding.span)
                && tree.line_of(other.span.start) != line
        };
        let is_set_elsewhere = || {
            let symbol = self.pass.names.at(finding.span.start).map(|it| self.pass.names.symbol(it.symbol));
            symbol
                .is_some_and(|it| it.namespace == Namespace::Real && !it.is_array && it.definition.is_some())
        };
        finding.rule.has(Property::UnknownName)
            && (is_set_elsewhere() || self.pass.findings.iter().any(is_alike))
    }

    /// Whether a line may be one of the sizes on offer that has lost its `*`, since a live card sets the size.
    fn is_spare_setting(&self, line: &str) -> bool {
        let name = line.split_whitespace().nth(1).unwrap_or_default();
        let is_set = |namespace| self.vocabulary().usage(namespace, name).declarations > 0;
        !line.starts_with(' ')
            && line.contains("$-PARAMETER")
            && (is_set(Namespace::Integer) || is_set(Namespace::Real))
    }
}

/// Whether an edit only swaps characters, adds a point, or makes a power of a product.
fn is_accident(old: &str, new: &str) -> bool {
    let added = |text: &str| new.matches(text).count() as isize - old.matches(text).count() as isize;
    let length = |line: &str| line.bytes().filter(|&byte| byte != b' ').count();
    length(new) == length(old) && added("*") == 0 || added(".") == 1 || added("**") == 1
}
