//! Collects the findings of decoding: one for a field however often it runs, and none that follows from another.

use foldhash::HashSet;
use sif_syntax::{Card, CardId, Field, Finding, Namespace, Rule, Span, Tree, nearest};

use crate::cards::range::OutOfRange;
use crate::{Name, Origin, fields};

/// How many names may be compared in search of suggestions, so that a huge broken file stays quick.
const SUGGESTION_BUDGET: usize = 2_000_000;

pub(crate) struct Reporter<'t> {
    pub(crate) tree: &'t Tree,
    findings: Vec<Finding>,
    reported: HashSet<(*const Rule, CardId, Field)>,
    /// The roots of names that a card with an error may have been meant to declare.
    on_skipped_cards: HashSet<&'t str>,
    faulty: HashSet<CardId>,
    has_error: bool,
    is_abandoned: bool,
    suggestion_budget: usize,
}

/// A place for a finding that has not been reported yet.
pub(crate) struct Site {
    rule: &'static Rule,
    pub(crate) span: Span,
}

impl Site {
    pub(crate) fn finding(&self, message: impl Into<String>) -> Finding {
        Finding::new(self.rule, self.span, message)
    }
}

impl<'t> Reporter<'t> {
    pub(crate) fn new(tree: &'t Tree) -> Self {
        Self {
            tree,
            findings: Vec::new(),
            reported: HashSet::default(),
            on_skipped_cards: HashSet::default(),
            faulty: HashSet::default(),
            has_error: tree.findings().iter().any(Finding::is_error),
            is_abandoned: false,
            suggestion_budget: SUGGESTION_BUDGET,
        }
    }

    pub(crate) fn has_error(&self) -> bool {
        self.has_error
    }

    pub(crate) fn push(&mut self, finding: Finding) {
        self.has_error |= finding.is_error();
        self.findings.push(finding);
    }

    /// Reports on a field in the first trip that breaks the rule, and names that trip.
    #[cold]
    pub(crate) fn report(
        &mut self,
        rule: &'static Rule,
        at: Origin,
        field: Field,
        make: impl FnOnce(Site) -> Finding,
    ) {
        if self.reported.insert((rule, at.card, field)) {
            let mut finding = make(Site { rule, span: self.tree.card(at.card).blame(field) });
            let trip = at.trip(self.tree);
            if !trip.is_empty() {
                finding.message = format!("{} (at {trip})", finding.message);
            }
            self.push(finding);
        }
    }

    /// Notes that a card was not carried out, so that what it declares is not reported as unknown.
    pub(crate) fn skip(&mut self, card: Card<'t>) {
        self.on_skipped_cards.insert(fields::array_root(card.text(Field::F2).trim_start()));
        self.on_skipped_cards.extend(card.content().split_whitespace().take(2).map(fields::array_root));
    }

    /// Like `skip`, for a card that may fail in every trip of a loop.
    pub(crate) fn skip_once(&mut self, card: CardId) {
        if self.is_first_fault(card) {
            self.skip(self.tree.card(card));
        }
    }

    /// Notes that a limit has ended the decoding, so that nothing more is built.
    pub(crate) fn abandon(&mut self) {
        self.is_abandoned = true;
    }

    pub(crate) fn is_abandoned(&self) -> bool {
        self.is_abandoned
    }

    pub(crate) fn has_reported(&self, rule: &'static Rule, at: Origin, field: Field) -> bool {
        self.reported.contains(&(rule, at.card, field))
    }

    pub(crate) fn is_first_fault(&mut self, card: CardId) -> bool {
        self.faulty.insert(card)
    }

    pub(crate) fn is_on_skipped_card(&self, name: &str) -> bool {
        self.on_skipped_cards.contains(fields::array_root(name))
    }

    /// The known name nearest to `name`.
    pub(crate) fn suggest<'n>(
        &mut self,
        name: &str,
        known: impl ExactSizeIterator<Item = &'n Name>,
    ) -> Option<&'n str> {
        self.suggestion_budget = self.suggestion_budget.checked_sub(known.len())?;
        nearest(name, known.map(Name::as_str))
    }

    #[cold]
    pub(crate) fn unknown<'n>(
        &mut self,
        at: Origin,
        field: Field,
        (namespace, name): (Namespace, Name),
        known: impl ExactSizeIterator<Item = &'n Name> + Clone,
    ) {
        let card = self.tree.card(at.card);
        if self.has_reported(&crate::rules::UNKNOWN_NAME, at, field) || self.is_on_skipped_card(name.as_str())
        {
            return;
        }
        let range = self.out_of_range(at, field, &name, known.clone());
        let close = range.is_none().then(|| self.suggest(name.as_str(), known)).flatten();
        self.report(&crate::rules::UNKNOWN_NAME, at, field, |site| match range {
            Some(range) => range.describe(site.finding(""), ""),
            None => fields::unknown(card, site.span, namespace, name.as_str(), close),
        });
    }

    pub(crate) fn out_of_range<'n>(
        &mut self,
        at: Origin,
        field: Field,
        name: &Name,
        known: impl ExactSizeIterator<Item = &'n Name>,
    ) -> Option<OutOfRange<'t>> {
        self.suggestion_budget = self.suggestion_budget.checked_sub(known.len())?;
        OutOfRange::find(self.tree.card(at.card), field, name, known)
    }

    pub(crate) fn into_findings(self) -> Vec<Finding> {
        self.findings
    }
}
