//! Words the verdicts on a type, and offers the exact derivatives as fixes.

use foldhash::{HashMap, HashSet};
use sif_model::Order;
use sif_model::calculus::{Entry, Truncation};
use sif_syntax::{Card, CardKind, Field, Finding, Fix, Safety, SectionKind, Severity, TemporaryKind, Tree};

use super::kink::Kink;
use super::rules;
use super::subject::Subject;
use super::verdict::{self, Fault, Sample, Verdict};

/// The most variables and parameters that are quoted of a point, and the most entries that are named.
const MOST_QUOTED: usize = 8;
/// Each fix differentiates anew, so a type with many wrong cards gets one fix for the rest.
const MOST_FIXES: usize = 40;

struct Wording<'w> {
    tree: &'w Tree,
    subject: &'w Subject<'w>,
}

pub(super) fn of(tree: &Tree, subject: &Subject, samples: &[Sample], kink: Option<Kink>) -> Vec<Finding> {
    let (wording, calculus) = (Wording { tree, subject }, &subject.calculus);
    let cards: HashMap<_, _> = calculus.cards().collect();
    let entries =
        Entry::all(subject.variables.len(), calculus.written_order().min(calculus.affordable_order()))
            .skip(1);
    let verdicts = entries.filter_map(|entry| Some((entry, verdict::judge(subject, samples, entry)?)));
    let (written, omitted): (Vec<_>, Vec<_>) = verdicts.partition(|(entry, _)| cards.contains_key(entry));
    let mut findings = wording.truncations(samples);
    for (number, (entry, verdict)) in written.iter().enumerate() {
        let mended: Vec<_> = match number {
            ..MOST_FIXES => vec![*entry],
            MOST_FIXES => written[number..].iter().map(|(entry, _)| *entry).collect(),
            _ => Vec::new(),
        };
        let fix = wording.fix("Write the exact derivative", verdict.fault, &mended);
        let mut finding = wording.mismatch(tree.card(cards[entry]), *entry, verdict);
        let advice =
            fix.as_ref().and_then(short_formula).map(|formula| format!("the exact formula is `{formula}`"));
        finding.help =
            advice.into_iter().chain(finding.help).reduce(|advice, remark| format!("{advice}; {remark}"));
        findings.push(finding.with_fix(fix));
    }
    findings.extend(kink.map(|kink| wording.kink(&kink)));
    // A group type without both derivatives has an error of its own.
    if !subject.is_group {
        findings.extend(wording.omitted(&omitted).into_iter().chain(wording.missing()));
    }
    findings
}

/// The expression that a fix writes, if it takes one card.
fn short_formula(fix: &Fix) -> Option<&str> {
    let [edit] = &fix.edits[..] else { return None };
    edit.text.get(Field::F7.columns().start..).filter(|formula| !formula.contains(['\n', '\r']))
}

/// A number to the digits that tell it from `other`, and six at least.
fn number(value: f64, other: f64) -> String {
    let rounded = |value: f64, digits: usize| format!("{value:.digits$e}").parse().unwrap_or(value) + 0.0;
    let digits = (4..15)
        .find(|&digits| rounded(value, digits) != rounded(other, digits))
        .map_or(5, |digits| digits + 1);
    match rounded(value, digits) {
        plain if plain == 0.0 || (1e-4..1e9).contains(&plain.abs()) => plain.to_string(),
        extreme => format!("{extreme:e}"),
    }
}

fn listed(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let more =
        items.len().checked_sub(MOST_QUOTED).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    items.take(MOST_QUOTED).chain(more).collect::<Vec<_>>().join(separator)
}

impl Wording<'_> {
    fn heading(&self) -> Card<'_> {
        self.tree.card(self.subject.calculus.heading())
    }

    /// An entry as its card would start: `H X Y`.
    fn label(&self, entry: Entry) -> String {
        let variables = self.subject.variables;
        match entry {
            Entry::Value => "`F`".to_owned(),
            Entry::Gradient(_) if self.subject.is_group => "`G`".to_owned(),
            Entry::Hessian(..) if self.subject.is_group => "`H`".to_owned(),
            Entry::Gradient(i) => format!("`G {}`", variables[i]),
            Entry::Hessian(i, j) => format!("`H {} {}`", variables[j], variables[i]),
        }
    }

    fn place(&self, Sample { point, comparison }: &Sample) -> String {
        let own = &self.subject.uses[point.owner];
        let values = self
            .subject
            .variables
            .iter()
            .zip(&comparison.variables)
            .chain(self.subject.parameters.iter().zip(&own.parameters));
        let values: Vec<_> =
            values.map(|(name, &value)| format!("{name} = {}", number(value, value))).collect();
        listed(values.into_iter(), ", ")
    }

    fn fix(&self, title: &str, fault: Fault, entries: &[Entry]) -> Option<Fix> {
        let is_deliberate = matches!(fault, Fault::Guarded | Fault::Fixed);
        let safety = if is_deliberate { Safety::Suggestion } else { Safety::Unsafe };
        Some(Fix::new(title, safety, self.subject.calculus.write(self.tree, entries)?))
    }

    fn mismatch(&self, card: Card, entry: Entry, Verdict { fault, sample, pair }: &Verdict) -> Finding {
        let (label, place) = (self.label(entry), self.place(sample));
        let (written, exact) = (number(pair.written, pair.exact), number(pair.exact, pair.written));
        let what = if entry.order() == Order::Gradient { "derivative" } else { "second derivative" };
        let message = format!("{label} gives {written}, but the {what} of `F` is {exact}, at {place}");
        let rule = if *fault == Fault::Inexact { &rules::INEXACT } else { &rules::MISMATCH };
        self.qualify(Finding::new(rule, card.content_span(), message), *fault, sample)
    }

    /// Sets the severity, and says what kind of fault it is and which use shows it.
    fn qualify(&self, finding: Finding, fault: Fault, sample: &Sample) -> Finding {
        let remark = match fault {
            Fault::Guarded => Some("they differ only where the function guards against a tiny or huge value"),
            Fault::PartlyUndefined => Some("they agree where the card has a value"),
            Fault::Inexact => Some("is a constant given to too few digits?"),
            Fault::Fixed => Some("this does no harm while the variable is fixed in every element"),
            Fault::Sporadic => Some("they agree at most other points; is one case of the routine wrong?"),
            Fault::Wrong => None,
        };
        let origin = match self.subject.uses[sample.point.owner].name {
            _ if self.subject.parameters.is_empty() => None,
            Some(name) => Some(format!("the parameters are those of `{name}`")),
            None => Some("nothing uses the type, so the parameters are made up".to_owned()),
        };
        let mut finding =
            finding.with_severity(if fault == Fault::Wrong { Severity::Error } else { Severity::Warning });
        finding.help = remark.map(str::to_owned).or(origin);
        let value = self.subject.calculus.cards().find(|(entry, _)| *entry == Entry::Value);
        finding
            .related
            .extend(value.map(|(_, card)| (self.tree.card(card).content_span(), "the function".to_owned())));
        finding
    }

    fn omitted(&self, verdicts: &[(Entry, Verdict)]) -> Option<Finding> {
        let (entry, Verdict { fault, sample, pair }) =
            verdicts.iter().rev().max_by_key(|(_, verdict)| verdict.fault)?;
        let (label, exact, place) = (self.label(*entry), number(pair.exact, 0.0), self.place(sample));
        let mut message = format!("{label} has no card and counts as 0, but it is {exact} at {place}");
        let entries: Vec<_> = verdicts.iter().map(|(entry, _)| *entry).collect();
        let others: Vec<_> =
            entries.iter().filter(|other| *other != entry).map(|&other| self.label(other)).collect();
        if !others.is_empty() {
            message += &format!("; likewise {}", listed(others.into_iter(), ", "));
        }
        let finding = Finding::new(&rules::OMITTED, self.heading().blame(Field::F2), message);
        Some(self.qualify(finding, *fault, sample).with_fix(self.fix(
            "Write the missing derivatives",
            *fault,
            &entries,
        )))
    }

    fn kink(&self, Kink { element, variable, slopes: [below, above] }: &Kink) -> Finding {
        let (variable, below, above) =
            (self.subject.variables[*variable], number(*below, *above), number(*above, *below));
        let message = format!(
            "`{element}` starts on a kink, where the derivative by {variable} jumps from {below} to {above}"
        );
        Finding::new(&rules::KINK, self.heading().blame(Field::F2), message)
    }

    fn missing(&self) -> Option<Finding> {
        let order = self.subject.calculus.written_order();
        let entries: Vec<_> =
            Entry::all(self.subject.variables.len(), self.subject.calculus.affordable_order())
                .filter(|entry| entry.order() > order)
                .collect();
        let cards = match order {
            Order::Value => "`G` or `H`",
            Order::Gradient => "`H`",
            Order::Hessian => return None,
        };
        let message = format!(
            "`{}` has no {cards} card, so CUTEst leaves those derivatives undefined",
            self.subject.name
        );
        // They are what the evaluator has been using, so the problem stays the same.
        let fix = self
            .subject
            .calculus
            .write(self.tree, &entries)
            .map(|edits| Fix::new("Write the missing derivatives", Safety::Safe, edits));
        Some(Finding::new(&rules::MISSING, self.heading().blame(Field::F2), message).with_fix(fix))
    }

    fn truncations(&self, samples: &[Sample]) -> Vec<Finding> {
        let (mut seen_uses, mut seen) = (HashSet::default(), HashSet::default());
        let samples = samples.iter().filter(|sample| seen_uses.insert(sample.point.owner));
        let cuts = samples.flat_map(|sample| {
            self.subject.calculus.truncations(&sample.point.values).into_iter().map(move |cut| (sample, cut))
        });
        let word = |(sample, Truncation { span, target, value, .. }): (&Sample, Truncation)| {
            let owner = self.subject.uses[sample.point.owner]
                .name
                .map(|name| format!(" in `{name}`"))
                .unwrap_or_default();
            let message = format!(
                "this is {}{owner}, but the integer `{target}` keeps only {}",
                number(value, value.round()),
                value.trunc()
            );
            Finding::new(&rules::TRUNCATED, span, message).with_fix(self.declare_real(&target))
        };
        cuts.filter(|(_, cut)| seen.insert(cut.span)).map(word).collect()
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
