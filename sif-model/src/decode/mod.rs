//! From a tree to a problem: each executed card goes to the module of its section.

mod bounds;
mod elements;
mod group_uses;
mod linear;
mod mps;
mod quadratic;
mod registry;
mod relaxation;
mod typing;
mod vectors;

use std::ops::ControlFlow;

use sif_syntax::{CardId, CardKind, Dialect, Field, Finding, PartKind, SectionKind, Tree};

use crate::cards::reporter::Reporter;
use crate::unroll::{self, Instance, Sink};
use crate::{Activity, DecodeError, DecodeOptions, Limits, Origins, Problem, rules};
use registry::Registry;

/// Coefficients, weights and the variables and parameters of elements allowed for each entity of the limit.
const ENTRIES_PER_ENTITY: usize = 4;

/// A decoded file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The problem. If a finding is an error, it lacks what could not be read, and is not to be solved.
    pub problem: Problem,
    /// The findings of the tree, of the functions and of the data, in the order of the text.
    pub findings: Vec<Finding>,
    /// The cards behind the problem's parts.
    pub origins: Origins,
    activity: Vec<Activity>,
}

impl Decoded {
    /// Whether a finding is an error.
    pub fn has_errors(&self) -> bool {
        self.findings.iter().any(Finding::is_error)
    }

    /// What a card of the data part did; `None` if it was never carried out.
    pub fn activity(&self, card: CardId) -> Option<Activity> {
        self.activity.get(card.index()).copied().filter(|activity| activity.count > 0)
    }
}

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

/// The problem as far as it has been read.
struct Assembler<'o> {
    problem: Problem,
    limits: &'o Limits,
    variables: Registry,
    groups: Registry,
    linear: linear::Linear,
    constants: vectors::GroupVector,
    ranges: vectors::GroupVector,
    bounds: bounds::Bounds,
    start: vectors::Start,
    quadratic: quadratic::Quadratic,
    elements: elements::ElementUses,
    group_uses: group_uses::GroupUses,
}

impl<'t> Sink<'t> for Assembler<'_> {
    const SEES_PARAMETERS: bool = false;

    fn accept(&mut self, card: &Instance, reporter: &mut Reporter<'t>) -> ControlFlow<()> {
        use CardKind as Kind;
        match card.kind {
            Kind::Variable => self.variable(card, reporter),
            Kind::Group(kind) => self.group(card, kind, reporter),
            Kind::CombinedGroup(kind) => self.combined_group(card, kind, reporter),
            Kind::Constant => self.constant(card, reporter),
            Kind::Range => self.range(card, reporter),
            Kind::Bound(kind) => self.bound(card, kind, reporter),
            Kind::Start(target) => self.start(card, target, reporter),
            Kind::Quadratic => self.quadratic(card, reporter),
            Kind::ElementTyping | Kind::ElementBinding | Kind::ElementSetting => {
                self.element_use(card, reporter)
            }
            Kind::GroupTyping | Kind::GroupElements | Kind::GroupSetting => self.group_use(card, reporter),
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
        let choice = |section| vectors::Choice::new(section, options);
        Self {
            limits: &options.limits,
            variables: Registry::default(),
            groups: Registry::default(),
            linear: linear::Linear::default(),
            constants: vectors::GroupVector::new(choice(SectionKind::Constants)),
            ranges: vectors::GroupVector::new(choice(SectionKind::Ranges)),
            bounds: bounds::Bounds::new(choice(SectionKind::Bounds)),
            start: vectors::Start::new(choice(SectionKind::StartPoint)),
            quadratic: quadratic::Quadratic::default(),
            elements: elements::ElementUses::new(&problem.element_types),
            group_uses: group_uses::GroupUses::new(&problem.group_types),
            problem,
        }
    }

    #[inline]
    fn check_size(&self, card: &Instance, reporter: &mut Reporter) -> ControlFlow<()> {
        let entities = self.variables.len() + self.groups.len() + self.elements.len() + self.quadratic.len();
        let entries = self.linear.entry_count() + self.elements.entry_count() + self.group_uses.entry_count();
        let (limit, what) = match self.limits.entities {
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
            let Problem { name, element_types, group_types, .. } = self.problem;
            let problem = Problem { name, element_types, group_types, ..Problem::default() };
            return Ok((problem, Origins::default()));
        }
        for choice in [&self.constants.choice, &self.ranges.choice, &self.bounds.choice, &self.start.choice] {
            choice.check_found()?;
        }
        let mut origins = Origins::default();
        self.finish_elements(reporter);
        self.finish_linear(reporter);
        self.finish_group_uses(reporter);
        self.finish_bounds(&mut origins, reporter);
        self.finish_vectors(&mut origins);
        (self.problem.elements.names, origins.elements) = self.elements.registry.take();
        (self.problem.variables.names, origins.variables) = self.variables.take();
        (self.problem.groups.names, origins.groups) = self.groups.take();
        self.finish_quadratic(&mut origins, reporter);
        Ok((self.problem, origins))
    }
}
