//! Puts the parts of the file together.

use foldhash::HashSet;
use sif_model::classify::Class;
use sif_syntax::{Field, Finding, PartKind, Span, Tree};

use super::functions::{self, Signatures};
use super::lowering::{Definition, Lowering};
use super::page::Page;
use super::printer::Printer;
use super::rules::SIZE_FIXED;
use super::sections::Sections;
use super::statement::Block;
use super::verify::verify;
use crate::graph::{Graph, Op, Visit};
use crate::instance::Instance;
use crate::rules::{self, Outcome, fail};
use crate::stack::on_deep_stack;
use crate::structure::Structure;
use crate::workspace::{Cause, Freezing, Offers, Workspace};

/// A SIF file that was written from formulas.
#[derive(Clone, Debug)]
pub struct Cards {
    /// The whole file, with the formulas on top.
    pub text: String,
    /// By line.
    sources: Vec<Option<Span>>,
    warnings: Vec<Finding>,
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
}

/// The cards after NAME, and what the classification needs to know of them.
struct Draft {
    page: Page,
    is_smooth: bool,
    /// Whether users can change the numbers of variables and of constraints.
    is_variable: [bool; 2],
}

impl Instance {
    /// Writes the model as SIF. `name` names the problem unless the text has a NAME card.
    ///
    /// The cards are read back and compared with the formulas before they are handed out.
    pub fn cards(&self, name: &str) -> Result<Cards, Box<Finding>> {
        let name = self.text.problem_name(name);
        if self.variables.is_empty() {
            let span = self.work.program.entities.first().map_or_else(Span::default, |first| first.name_span);
            return fail(&rules::VALUE, span, "the model has no variable; declare one with `var`");
        }
        // Where arithmetic on cards would overflow or lose digits, all values are written as numbers.
        on_deep_stack(|| match self.checked(&name, None) {
            Err(finding) if finding.rule.code() != rules::LIMIT.code() => {
                self.checked(&name, Some(finding.span))
            }
            done => done,
        })
    }

    /// If cards with arithmetic have failed at the formula `failure`, writes them with numbers alone.
    fn checked(&self, name: &str, failure: Option<Span>) -> Outcome<Cards> {
        let (mut withdrawn, mut freezings) = (self.work.frozen, self.work.freezings.clone());
        if let Some(span) = failure {
            freezings.push(Freezing { offers: !withdrawn, span, cause: Cause::Overflow });
            withdrawn = Offers::MAX;
        }
        // A size that turns out to be frozen is a plain number, which may simplify other cards.
        let draft = loop {
            let mut work = self.work.clone();
            work.withdraw(withdrawn);
            work.store.renew_budget();
            let draft = self.draft(&mut work, name, failure.is_some())?;
            if work.frozen & !withdrawn == 0 {
                break draft;
            }
            freezings.extend(&work.freezings[self.work.freezings.len()..]);
            withdrawn |= work.frozen;
        };
        if let Some(span) = draft.page.overflow {
            let message = "this cannot be written as cards: no name for it fits ten characters";
            return fail(&rules::UNSUPPORTED, span, message);
        }
        let lines = draft.page.lines;
        let body: String = lines.iter().flat_map(|line| [line.0.as_str(), "\n"]).collect();
        let tree = Tree::parse(format!("{:1$}{name}\n{body}", "NAME", Field::F3.columns().start));
        let (problem, unchecked) = verify(self, &tree, |line| lines.get(line.checked_sub(1)?)?.1)?;
        let origin =
            self.text.stated_classification().and_then(|stated| stated.chars().nth(5)).unwrap_or('A');
        let stated = format!("OO{}2-{origin}", if draft.is_smooth { 'R' } else { 'I' });
        let spelled = Class::of(&tree, &problem, &self.options.cancel).spelled(&stated);
        let mut blocks: Vec<_> = spelled.split('-').collect();
        blocks[2..].iter_mut().zip(draft.is_variable).filter(|it| it.1).for_each(|(count, _)| *count = "V");
        let (text, head) = self.text.with_cards(self.edits.values(), name, &blocks.join("-"), &body);
        Ok(Cards {
            text,
            sources: std::iter::repeat_n(None, head).chain(lines.iter().map(|line| line.1)).collect(),
            warnings: [self.fixed_sizes(&freezings), unchecked].concat(),
        })
    }

    /// A warning for each formula that has made plain numbers of sizes. Sizes from data are expected to be so.
    fn fixed_sizes(&self, freezings: &[Freezing]) -> Vec<Finding> {
        let work = &self.work;
        let warning = |&Freezing { offers, span, cause }: &Freezing| {
            let is_lost = |&at: &usize| {
                work.offer[at] & offers != 0 && work.is_size[at] && work.store.values[at].given.is_empty()
            };
            let lost: Vec<_> =
                (0..work.offer.len()).filter(is_lost).map(|at| &work.program.entities[at]).collect();
            let names: Vec<_> = lost.iter().map(|entity| format!("`{}`", entity.name)).collect();
            let span = if span.is_empty() { lost.first()?.span } else { span };
            let message = format!("{} cannot be set on the cards: {}", names.join(", "), cause.explanation());
            (!lost.is_empty()).then(|| Finding::new(&SIZE_FIXED, span, message))
        };
        freezings.iter().filter_map(warning).collect()
    }

    fn draft(&self, work: &mut Workspace, name: &str, is_literal: bool) -> Outcome<Draft> {
        let structure = Structure::of(work)?;
        let (signatures, mut lowering) = (Signatures::new(work, &structure), Lowering::new(work, is_literal));
        let mut sections = Sections {
            lowering: &mut lowering,
            structure: &structure,
            signatures: &signatures,
            vector: name,
            text: &self.text.whole,
        };
        sections.name_all(&self.names)?;
        let (variables, groups, constants, ranges) =
            (sections.variables()?, sections.groups()?, sections.constants()?, sections.ranges()?);
        let [bounds, start] =
            sections.vectors(self.variables.iter().any(|it| it.upper == 0.0 && it.lower == 0.0))?;
        let blocks = [
            variables,
            groups,
            constants,
            ranges,
            bounds,
            start,
            sections.element_uses()?,
            sections.group_uses()?,
        ];
        let Lowering { work, facts, spellings, registry, definitions, .. } = lowering;
        let is_variable = [true, false].map(|of_variables| {
            let counted = self.names.of_entity.keys().map(|&at| &work.program.entities[at]);
            let generators: Vec<_> =
                counted.filter(|it| it.is_unknown() == of_variables).map(|it| it.generator).collect();
            generators.into_iter().any(|generator| work.offers(generator) != 0)
        });
        let mut page = Page::default();
        page.gap();
        if self.objective().is_some_and(|objective| objective.is_maximized) {
            page.comment("The formulas ask for a maximum. The cards minimise the negated objective.");
            page.gap();
        }
        if work.frozen != 0 && work.offer.iter().any(|offer| offer & work.frozen != 0) {
            return Ok(Draft { page, is_smooth: true, is_variable });
        }
        let (settings, others): (Vec<_>, Vec<_>) = needed(work, definitions, &blocks)
            .into_iter()
            .partition(|it| it.target.entity().is_some_and(|at| work.offer[at] != 0));
        let mut printer = Printer::new(work, spellings, registry);
        for setting in &settings {
            let least = facts.least.get(&setting.after).filter(|&&least| least > 1.0);
            let remark = least.map_or_else(String::new, |least| format!("     at least {least}"));
            let marked =
                |(card, span)| (format!("{card:0$}$-PARAMETER{remark}", Field::F5.columns().start), span);
            page.lines.extend(printer.print(&setting.blocks).lines.into_iter().map(marked));
        }
        for definition in &others {
            let cards = printer.print(&definition.blocks);
            let is_long = cards.lines.len() > 1 && definition.blocks.len() + cards.lines.len() > 4;
            if is_long && !printer.preamble.lines.is_empty() {
                printer.preamble.gap();
            }
            printer.preamble.append(cards);
            printer.settle();
            if is_long {
                printer.preamble.gap();
            }
        }
        let [variables, groups, constants, ranges, bounds, start, element_uses, group_uses] =
            blocks.map(|it| printer.print(&it));
        page.gap();
        for numeral in printer.numerals.iter().map(i64::to_string) {
            page.card(["IE", &numeral, "", &numeral, "", ""], None);
        }
        page.append(printer.preamble);
        let (elements, group_types) = (&structure.element_types, &structure.group_types);
        let sections = [
            ("VARIABLES", variables),
            ("GROUPS", groups),
            ("CONSTANTS", constants),
            ("RANGES", ranges),
            ("BOUNDS", bounds),
            ("START POINT", start),
            ("ELEMENT TYPE", functions::declarations(elements, &signatures.elements, PartKind::Elements)),
            ("ELEMENT USES", element_uses),
            ("GROUP TYPE", functions::declarations(group_types, &signatures.groups, PartKind::Groups)),
            ("GROUP USES", group_uses),
        ];
        for (keyword, cards) in sections.into_iter().filter(|section| !section.1.lines.is_empty()) {
            page.heading(keyword, "");
            page.append(cards);
        }
        page.gap();
        page.line("ENDATA");
        page.append(functions::part(work, elements, &signatures.elements, PartKind::Elements, name)?);
        page.append(functions::part(work, group_types, &signatures.groups, PartKind::Groups, name)?);
        Ok(Draft {
            page,
            is_smooth: functions::is_smooth(work, elements) && functions::is_smooth(work, group_types),
            is_variable,
        })
    }
}

/// The definitions that the sections read, in the order of their declarations.
fn needed(graph: &Graph, mut definitions: Vec<Definition>, sections: &[Vec<Block>]) -> Vec<Definition> {
    let (mut read, mut seen) = (HashSet::default(), HashSet::default());
    let mut note = |read: &mut HashSet<Op>, blocks: &[Block]| {
        let mut roots = Vec::new();
        blocks.iter().for_each(|block| block.expressions(&mut roots));
        for root in roots {
            graph.search::<()>(root, |id, node| {
                read.extend(matches!(node.op, Op::Param(_) | Op::Total(_)).then_some(node.op));
                if seen.insert(id) { Visit::Enter } else { Visit::Skip }
            });
        }
    };
    sections.iter().for_each(|blocks| note(&mut read, blocks));
    // A definition is finished after all that it reads.
    definitions.reverse();
    definitions.retain(|definition| {
        let is_read = read.contains(&definition.target);
        note(&mut read, if is_read { &definition.blocks } else { &[] });
        is_read
    });
    definitions.reverse();
    definitions.sort_by_key(|definition| definition.after);
    definitions
}
