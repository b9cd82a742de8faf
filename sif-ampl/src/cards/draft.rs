//! One attempt at the cards of a model: its structure, the blocks of each section, and their text.

use sif_syntax::{Finding, PartKind};

use super::file::{MAXIMUM, SOLUTION_VECTOR, Size};
use super::functions::{self, Signatures};
use super::lowering::Lowering;
use super::offers::{Annotations, LONGEST_ON_CARD};
use super::page::Page;
use super::printer::Printer;
use super::sections::Sections;
use super::{naming, parameters};
use crate::instance::Instance;
use crate::rules::Outcome;
use crate::structure::Structure;
use crate::workspace::Workspace;

/// The cards after NAME, and what the rest of the file needs to know of them.
pub(super) struct Draft {
    pub(super) page: Page,
    pub(super) sizes: Vec<Size>,
    pub(super) warnings: Vec<Finding>,
    pub(super) is_smooth: bool,
    /// Whether users can change the numbers of variables and of constraints.
    pub(super) is_variable: [bool; 2],
}

/// `None` if a parameter on offer was frozen on the way. `is_literal` asks for no loop and no arithmetic.
pub(super) fn draft(
    instance: &Instance,
    annotations: &Annotations,
    work: &mut Workspace,
    name: &str,
    is_literal: bool,
) -> Outcome<Option<Draft>> {
    let structure = Structure::of(work)?;
    let (signatures, spellings) =
        (Signatures::new(&work.program, &structure), naming::spellings(work, &structure, &instance.names)?);
    let mut lowering = Lowering::new(work, spellings, is_literal);
    let mut sections = Sections {
        lowering: &mut lowering,
        structure: &structure,
        signatures: &signatures,
        vector: if name == SOLUTION_VECTOR { "MODEL" } else { name },
        text: &instance.text.whole,
    };
    let (variables, groups, constants, ranges) =
        (sections.variables()?, sections.groups()?, sections.constants()?, sections.ranges()?);
    let [bounds, start] =
        sections.vectors(instance.variables.iter().any(|it| it.upper == 0.0 && it.lower == 0.0))?;
    let (element_uses, group_uses) = (sections.element_uses()?, sections.group_uses()?);
    let blocks = [variables, groups, constants, ranges, bounds, start, element_uses, group_uses];
    let Lowering { work, facts, spellings, registry, definitions, .. } = lowering;
    if work.has_frozen_offer() {
        return Ok(None);
    }

    let (mut page, mut sizes, mut warnings) = (Page::default(), Vec::new(), Vec::new());
    page.gap();
    work.program.notes.iter().for_each(|note| page.line(format!("*   {note}")));
    page.gap();
    if instance.objective().is_some_and(|objective| objective.is_maximized) {
        page.line(format!("*   {MAXIMUM}"));
        page.gap();
    }
    let (settable, others): (Vec<_>, Vec<_>) = parameters::needed(work, definitions, &blocks)
        .into_iter()
        .partition(|it| it.target.entity().is_some_and(|at| work.offer[at] != 0));
    for definition in settable {
        let (at, own) = (definition.after, spellings[&definition.target].name(&[]));
        if annotations.remark(at).len() > LONGEST_ON_CARD {
            page.remark(&own, annotations.remark(at));
        }
        let least = facts.least.get(&at).copied().unwrap_or(f64::NEG_INFINITY);
        let size = annotations.size(work, at, own, least, &mut warnings);
        page.lines.push((size.card(), Some(work.program.entities[at].span)));
        sizes.push(size);
    }
    page.gap();

    let batches = parameters::batches(&work.program, others, annotations);
    let mut printer = Printer::new(work, spellings, registry);
    batches.iter().for_each(|batch| batch.print(&mut printer));
    let [variables, groups, constants, ranges, bounds, start, element_uses, group_uses] =
        blocks.map(|it| printer.print(&it));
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

    let is_smooth = functions::is_smooth(work, elements) && functions::is_smooth(work, group_types);
    let is_variable = [true, false].map(|of_variables| {
        instance.names.of_entity.keys().any(|&at| {
            let entity = &work.program.entities[at];
            let (is_counted, generator) = (entity.is_unknown() == of_variables, entity.generator);
            is_counted && work.offers(generator) != 0
        })
    });
    Ok(Some(Draft { page, sizes, warnings, is_smooth, is_variable }))
}
