//! Words the verdicts on a type, and offers the exact derivatives as fixes.

use sif_model::calculus::{Calculus, Entry, Truncation};
use sif_model::derivative::{Fault, Kink, Mismatch, TypeVerdict, distinct_number as number};
use sif_model::{Name, Order, Problem};
use sif_syntax::{Card, CardKind, Field, Finding, Fix, Safety, SectionKind, Severity, TemporaryKind, Tree};

use super::rules;

/// The most entries that are named.
const MOST_NAMED: usize = 8;
/// Each fix differentiates anew, so a type with many wrong cards gets one fix for the rest.
const MOST_FIXES: usize = 40;

struct Wording<'w> {
    tree: &'w Tree,
    verdict: &'w TypeVerdict,
    /// Only if there are cards to write.
    calculus: Option<Calculus<'w>>,
}

pub(super) fn of(tree: &Tree, problem: &Problem, verdict: &TypeVerdict) -> Vec<Finding> {
    let calculus = match verdict.is_group {
        _ if verdict.mismatches.is_empty() && verdict.written_order == Order::Hessian => None,
        true => Calculus::of_group(&problem.group_types()[verdict.index]),
        false => Calculus::of_element(&problem.element_types()[verdict.index]),
    };
    let wording = Wording { tree, verdict, calculus };
    let written: Vec<_> = verdict.mismatches.iter().filter_map(|one| Some((one.card?, one))).collect();
    let mut findings: Vec<_> =
        verdict.truncations.iter().map(|(user, cut)| wording.truncation(*user, cut)).collect();
    for (number, &(card, mismatch)) in written.iter().enumerate() {
        let mended: Vec<_> = match number {
            ..MOST_FIXES => vec![mismatch.entry],
            MOST_FIXES => written[number..].iter().map(|(_, mismatch)| mismatch.entry).collect(),
            _ => Vec::new(),
        };
        let fix = wording.fix("Write the exact derivative", mismatch.fault, &mended);
        let mut finding = wording.mismatch(tree.card(card), mismatch);
        let advice =
            fix.as_ref().and_then(short_formula).map(|formula| format!("the exact formula is `{formula}`"));
        finding.help =
            advice.into_iter().chain(finding.help).reduce(|advice, remark| format!("{advice}; {remark}"));
        findings.push(finding.with_fix(fix));
    }
    findings.extend(verdict.kink.as_ref().map(|kink| wording.kink(kink)));
    // A group type without both derivatives has an error of its own.
    if !verdict.is_group {
        findings.extend(wording.omitted().into_iter().chain(wording.missing()));
    }
    findings
}

/// The expression that a fix writes, if it takes one card.
fn short_formula(fix: &Fix) -> Option<&str> {
    let [edit] = &fix.edits[..] else { return None };
    edit.text.get(Field::F7.columns().start..).filter(|formula| !formula.contains(['\n', '\r']))
}

impl Wording<'_> {
    fn heading(&self) -> Card<'_> {
        self.tree.card(self.verdict.heading)
    }

    fn fix(&self, title: &str, fault: Fault, entries: &[Entry]) -> Option<Fix> {
        let is_deliberate = matches!(fault, Fault::Guarded | Fault::Fixed);
        let safety = if is_deliberate { Safety::Suggestion } else { Safety::Unsafe };
        Some(Fix::new(title, safety, self.calculus.as_ref()?.write(self.tree, entries)?))
    }

    fn mismatch(&self, card: Card, mismatch: &Mismatch) -> Finding {
        let rule = if mismatch.fault == Fault::Inexact { &rules::INEXACT } else { &rules::MISMATCH };
        self.qualify(Finding::new(rule, card.content_span(), self.verdict.describe(mismatch)), mismatch)
    }

    /// Sets the severity, and says what kind of fault it is and which use shows it.
    fn qualify(&self, finding: Finding, Mismatch { fault, user, point, .. }: &Mismatch) -> Finding {
        let origin = match user {
            _ if point.len() == self.verdict.variables.len() => None,
            Some(name) => Some(format!("the parameters are those of `{name}`")),
            None => Some("nothing uses the type, so the parameters are made up".to_owned()),
        };
        let mut finding =
            finding.with_severity(if *fault == Fault::Wrong { Severity::Error } else { Severity::Warning });
        finding.help = fault.remark().map(str::to_owned).or(origin);
        let value = self.verdict.value_card.map(|card| self.tree.card(card).content_span());
        finding.related.extend(value.map(|span| (span, "the function".to_owned())));
        finding
    }

    fn omitted(&self) -> Option<Finding> {
        let omitted = self.verdict.mismatches.iter().filter(|mismatch| mismatch.card.is_none());
        let worst = omitted.clone().rev().max_by_key(|mismatch| mismatch.fault)?;
        let mut message = self.verdict.describe(worst);
        let entries: Vec<_> = omitted.map(|mismatch| mismatch.entry).collect();
        if entries.len() > 1 {
            let others =
                entries.iter().filter(|&&other| other != worst.entry).map(|&other| self.verdict.label(other));
            let more = (entries.len() - 1 > MOST_NAMED)
                .then(|| format!("and {} more", entries.len() - 1 - MOST_NAMED));
            message +=
                &format!("; likewise {}", others.take(MOST_NAMED).chain(more).collect::<Vec<_>>().join(", "));
        }
        let finding = Finding::new(&rules::OMITTED, self.heading().blame(Field::F2), message);
        Some(self.qualify(finding, worst).with_fix(self.fix(
            "Write the missing derivatives",
            worst.fault,
            &entries,
        )))
    }

    fn kink(&self, Kink { element, variable, slopes: [below, above], .. }: &Kink) -> Finding {
        let (variable, below, above) =
            (self.verdict.variables[*variable], number(*below, *above), number(*above, *below));
        let message = format!(
            "`{element}` starts on a kink, where the derivative by {variable} jumps from {below} to {above}"
        );
        Finding::new(&rules::KINK, self.heading().blame(Field::F2), message)
    }

    fn missing(&self) -> Option<Finding> {
        let (order, calculus) = (self.verdict.written_order, self.calculus.as_ref()?);
        let entries: Vec<_> = Entry::all(self.verdict.variables.len(), calculus.affordable_order())
            .filter(|entry| entry.order() > order)
            .collect();
        let cards = match order {
            Order::Value => "`G` or `H`",
            Order::Gradient => "`H`",
            Order::Hessian => return None,
        };
        let message = format!(
            "`{}` has no {cards} card, so CUTEst leaves those derivatives undefined",
            self.verdict.name
        );
        // They are what the evaluator has been using, so the problem stays the same.
        let fix = calculus
            .write(self.tree, &entries)
            .map(|edits| Fix::new("Write the missing derivatives", Safety::Safe, edits));
        Some(Finding::new(&rules::MISSING, self.heading().blame(Field::F2), message).with_fix(fix))
    }

    fn truncation(&self, user: Option<Name>, Truncation { span, target, value, .. }: &Truncation) -> Finding {
        let user = user.map(|name| format!(" in `{name}`")).unwrap_or_default();
        let message = format!(
            "this is {}{user}, but the integer `{target}` keeps only {}",
            number(*value, value.round()),
            value.trunc()
        );
        Finding::new(&rules::TRUNCATED, *span, message).with_fix(self.declare_real(target))
    }

    fn declare_real(&self, name: &str) -> Option<Fix> {
        let declares = |card: &Card| {
            card.kind() == Some(CardKind::Temporary(TemporaryKind::Integer))
                && card.text(Field::F2).eq_ignore_ascii_case(name)
        };
        let card =
            self.tree.cards_in(self.heading().context().part, SectionKind::Temporaries).find(declares)?;
        Some(Fix::new(format!("Declare `{name}` real"), Safety::Suggestion, [card.replace(Field::F1, "R")?]))
    }
}
