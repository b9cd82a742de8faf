//! From a tree to a problem: each executed card goes to the module of its section.

mod bounds;
mod decoded;
mod draft;
mod elements;
mod group_uses;
mod linear;
mod mps;
mod quadratic;
mod registry;
mod typing;
mod vectors;

use std::ops::ControlFlow;

use sif_syntax::{CardKind, Dialect, Field, PartKind, SectionKind, Tree};

use crate::cards::reporter::Reporter;
use crate::unroll::{self, Instance, Sink};
use crate::{Activity, DecodeError, DecodeOptions, Origins, Problem, rules};
pub use decoded::Decoded;
use draft::{Draft, ENTRIES_PER_ENTITY};
use registry::Registry;

/// Decodes a file. Its mistakes are findings in the result; an `Err` is about the options.
pub fn decode(tree: &Tree, options: &DecodeOptions) -> Result<Decoded, DecodeError> {
    let mut reporter = Reporter::new(tree);
    tree.cards().filter(|card| card.is_broken()).for_each(|card| reporter.skip(card));
    let (problem, origins, activity) = if tree.dialect() == Dialect::Mps {
        let (problem, origins) = mps::decode(options, &mut reporter)?;
        (problem, origins, Vec::new())
    } else {
        decode_sif(options, &mut reporter)?
    };
    let mut findings = [tree.findings().to_vec(), reporter.into_findings()].concat();
    findings.sort_by_key(|finding| finding.span.start);
    Ok(Decoded { problem, findings, origins, activity })
}

fn decode_sif(
    options: &DecodeOptions,
    reporter: &mut Reporter,
) -> Result<(Problem, Origins, Vec<Activity>), DecodeError> {
    let tree = reporter.tree;
    let types = crate::types::read(tree, &options.limits);
    types.findings.into_iter().for_each(|finding| reporter.push(finding));
    let mut problem = Problem { name: tree.name().to_owned(), ..Problem::default() };
    (problem.element_types, problem.group_types) = (types.elements, types.groups);
    let mut assembler = Assembler::new(problem, options);
    let activity = unroll::run(tree, options, &mut assembler, reporter)?;
    let (problem, origins) = assembler.finish(reporter)?;
    Ok((problem, origins, activity))
}

/// Hands each card to the reader of its section.
struct Assembler<'o> {
    draft: Draft<'o>,
    linear: linear::Linear,
    vectors: vectors::Vectors,
    bounds: bounds::Bounds,
    quadratic: quadratic::Quadratic,
    elements: elements::ElementUses,
    group_uses: group_uses::GroupUses,
}

impl<'t> Sink<'t> for Assembler<'_> {
    const SEES_PARAMETERS: bool = false;

    fn accept(&mut self, card: &Instance, reporter: &mut Reporter<'t>) -> ControlFlow<()> {
        use CardKind as Kind;
        let draft = &mut self.draft;
        match card.kind {
            Kind::Variable => self.linear.variable(draft, card, reporter),
            Kind::Group(kind) => self.linear.group(draft, card, kind, reporter),
            Kind::CombinedGroup(kind) => self.linear.combined_group(draft, card, kind, reporter),
            Kind::Constant => self.vectors.constant(draft, card, reporter),
            Kind::Range => self.vectors.range(draft, card, reporter),
            Kind::Bound(kind) => self.bounds.bound(draft, card, kind, reporter),
            Kind::Start(target) => self.vectors.start(draft, card, target, reporter),
            Kind::Quadratic => self.quadratic.quadratic(draft, card, reporter),
            Kind::ElementTyping | Kind::ElementBinding | Kind::ElementSetting => {
                self.elements.element_use(draft, card, reporter)
            }
            Kind::GroupTyping | Kind::GroupElements | Kind::GroupSetting => {
                self.group_uses.group_use(draft, &mut self.elements.registry, card, reporter)
            }
            // Types are read apart, and the objective's bounds change nothing.
            Kind::ElementalVariables
            | Kind::InternalVariables
            | Kind::ElementParameters
            | Kind::GroupVariable
            | Kind::GroupParameters
            | Kind::ObjectiveBound(_) => {}
            // The parser has reported a section that is not of this part.
            _ if !reporter.tree.card(card.origin.card).context().section.belongs_to(PartKind::Data) => {}
            kind => debug_assert!(false, "no meaning is given to {kind:?}"),
        }
        self.check_size(card, reporter)
    }
}

impl<'o> Assembler<'o> {
    fn new(problem: Problem, options: &'o DecodeOptions) -> Self {
        Self {
            linear: linear::Linear::default(),
            vectors: vectors::Vectors::new(options),
            bounds: bounds::Bounds::new(vectors::Choice::new(SectionKind::Bounds, options)),
            quadratic: quadratic::Quadratic::default(),
            elements: elements::ElementUses::new(&problem.element_types),
            group_uses: group_uses::GroupUses::new(&problem.group_types),
            draft: Draft {
                problem,
                limits: &options.limits,
                variables: Registry::default(),
                groups: Registry::default(),
            },
        }
    }

    #[inline]
    fn check_size(&self, card: &Instance, reporter: &mut Reporter) -> ControlFlow<()> {
        let entities =
            self.draft.variables.len() + self.draft.groups.len() + self.elements.len() + self.quadratic.len();
        let entries = self.linear.entry_count() + self.elements.entry_count() + self.group_uses.entry_count();
        let (limit, what) = match self.draft.limits.entities {
            limit if entities > limit => (limit, "variables, groups and elements"),
            limit if entries / ENTRIES_PER_ENTITY > limit => {
                (limit * ENTRIES_PER_ENTITY, "coefficients and other entries")
            }
            _ => return ControlFlow::Continue(()),
        };
        reporter.report(&rules::TOO_LARGE, card.origin, Field::F2, |site| {
            site.finding(format!(
                "the problem has more than {limit} {what}; `--max-entities` raises the limit"
            ))
        });
        reporter.abandon();
        ControlFlow::Break(())
    }

    fn finish(mut self, reporter: &mut Reporter) -> Result<(Problem, Origins), DecodeError> {
        if reporter.is_abandoned() {
            // Half-filled lists differ in length, so only what was whole from the start is kept.
            let Problem { name, element_types, group_types, .. } = self.draft.problem;
            let problem = Problem { name, element_types, group_types, ..Problem::default() };
            return Ok((problem, Origins::default()));
        }
        self.vectors.check_found()?;
        self.bounds.choice.check_found()?;
        let mut origins = Origins::default();
        self.elements.finish(&mut self.draft, reporter);
        self.linear.finish(&mut self.draft, reporter);
        self.group_uses.finish(&mut self.draft, reporter);
        self.bounds.finish(&mut self.draft, &mut origins, reporter);
        self.vectors.finish(&mut self.draft, &mut origins);
        (self.draft.problem.elements.names, origins.elements) = self.elements.registry.take();
        (self.draft.problem.variables.names, origins.variables) = self.draft.variables.take();
        (self.draft.problem.groups.names, origins.groups) = self.draft.groups.take();
        self.quadratic.finish(&mut self.draft, &mut origins, reporter);
        Ok((self.draft.problem, origins))
    }
}
