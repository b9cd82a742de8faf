//! Drafts the cards until their parameters are settled, checks them, and makes a file of them.

use sif_model::classify::Class;
use sif_syntax::{Finding, Span};

use super::draft::{Draft, draft};
use super::file::{Assembled, Fresh, assemble, stated_origin};
use super::offers::Annotations;
use super::page;
use super::verify::verify;
use crate::instance::Instance;
use crate::names::Spelling;
use crate::rules::{self, Outcome, fail};
use crate::stack::on_deep_stack;
use crate::workspace::Cause;

/// A SIF file that was written from formulas.
#[derive(Clone, Debug)]
pub struct Cards {
    /// The whole file, with the formulas on top.
    pub text: String,
    /// By line.
    sources: Vec<Option<Span>>,
    warnings: Vec<Finding>,
    losses: Vec<String>,
    first_change: Option<usize>,
}

impl Cards {
    /// The formula that a line of [`Cards::text`], counted from 0, comes from. It lies in the text that was read.
    pub fn source_of(&self, line: usize) -> Option<Span> {
        self.sources.get(line).copied().flatten()
    }

    /// The sizes that are no parameters on these cards, and the formulas that they could not be compared with.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// What the file that was read has and this one lacks, in words that follow "this would lose".
    pub fn losses(&self) -> &[String] {
        &self.losses
    }

    /// The first line of the earlier cards, counted from 0, that is not as it is here. Empty lines do not count.
    pub fn first_change(&self) -> Option<usize> {
        self.first_change
    }
}

impl Instance {
    /// Writes the model as SIF. `name` names the problem unless the text has a NAME card.
    ///
    /// The cards are read back and compared with the formulas before they are handed out. Of a file that has
    /// cards already, the comments, the sizes on offer, the chosen size and recorded solutions are kept.
    pub fn cards(&self, name: &str) -> Result<Cards, Box<Finding>> {
        let name = self.text.problem_name(name);
        if self.variables.is_empty() {
            let span = self.work.program.entities.first().map_or_else(Span::default, |first| first.name_span);
            return fail(&rules::VALUE, span, "the model has no variable; declare one with `var`");
        }
        let annotations = Annotations::read(self);
        // Where arithmetic on cards would overflow or lose digits, all values are written as numbers.
        on_deep_stack(|| match self.checked(&annotations, &name, None) {
            Err(finding) if finding.rule.code() != rules::LIMIT.code() => {
                self.checked(&annotations, &name, Some(finding.span))
            }
            done => done,
        })
    }

    /// If cards with arithmetic have failed at the formula `failure`, writes them with numbers alone.
    fn checked(&self, annotations: &Annotations, name: &str, failure: Option<Span>) -> Outcome<Cards> {
        let Draft { page, sizes, mut warnings, is_smooth, is_variable } =
            self.settled(annotations, name, failure)?;
        if let Some(span) = page.overflow {
            let message = "this cannot be written as cards: no name for it fits ten characters";
            return fail(&rules::UNSUPPORTED, span, message);
        }
        let (tree, lines) = (page::parse(name, &page.lines), page.lines);
        let (problem, unchecked) = verify(self, &tree, |line| lines.get(line.checked_sub(1)?)?.1)?;
        warnings.extend(unchecked);
        warnings.sort_by_key(|warning| warning.span.start);
        let origin = stated_origin(&self.text.whole).unwrap_or('A');
        let stated = format!("OO{}2-{origin}", if is_smooth { 'R' } else { 'I' });
        let spelled = Class::of(&tree, &problem, &self.options.cancel).spelled(&stated);
        let mut blocks: Vec<_> = spelled.split('-').collect();
        blocks[2..].iter_mut().zip(is_variable).filter(|it| it.1).for_each(|(count, _)| *count = "V");
        let fresh = Fresh { name, classification: &blocks.join("-"), lines, sizes: &sizes };
        let Assembled { text, sources, losses, first_change } = assemble(self, fresh);
        Ok(Cards { text, sources, warnings, losses, first_change })
    }

    /// A frozen size is a plain number, which may simplify other cards. So drafts are made until none is frozen.
    fn settled(&self, annotations: &Annotations, name: &str, failure: Option<Span>) -> Outcome<Draft> {
        let mut freezings = self.work.freezings.clone();
        loop {
            let mut work = self.work.clone();
            let mut warnings = annotations.offer_all(&mut work);
            // Finds what depends on the new offers.
            work.withdraw(0);
            work.freezings = freezings;
            work.frozen = work.freezings.iter().fold(0, |all, freezing| all | freezing.offers);
            work.freeze_choices();
            for at in 0..work.program.entities.len() {
                if self.names.of_entity.get(&at).is_some_and(|it| !matches!(it, Spelling::Indexed(_))) {
                    work.freeze_names(at);
                }
            }
            failure.inspect(|&span| work.freeze_all(span, Cause::Overflow));
            warnings.extend(work.freezings.iter().filter_map(|freezing| annotations.frozen(&work, freezing)));
            work.withdraw(work.frozen);
            work.store.renew_budget();
            if let Some(mut draft) = draft(self, annotations, &mut work, name, failure.is_some())? {
                draft.warnings.append(&mut warnings);
                return Ok(draft);
            }
            freezings = work.freezings;
        }
    }
}
