//! Keeps the findings of routines until it is known which routines the cards call.

use sif_syntax::fortran::Routine;
use sif_syntax::{Finding, Span};

use super::statements::Executed;
use crate::compile::library::Library;
use crate::resolve::declare::Declared;
use crate::rules;

/// What [`check_routines`](crate::check_routines) has found.
#[derive(Debug, Default)]
pub struct RoutineFindings(Vec<Unit>);

#[derive(Debug)]
struct Unit {
    name: String,
    findings: Vec<Finding>,
    blocks: Vec<BlockUse>,
}

#[derive(Debug)]
struct BlockUse {
    name: String,
    span: Span,
    is_assigned: bool,
}

impl RoutineFindings {
    pub(super) fn add(
        &mut self,
        routine: &Routine,
        declared: &Declared,
        statements: &[Executed],
        findings: Vec<Finding>,
    ) {
        let targets = || statements.iter().filter_map(|own| declared.scope.find(own.target?.0));
        let blocks = declared.blocks.iter().filter_map(|block| {
            let used = block.members.iter().find(|member| declared.used.contains(member))?;
            let is_assigned = targets().any(|target| block.members.contains(&target));
            Some(BlockUse { name: block.name.clone(), span: declared.scope[*used].span, is_assigned })
        });
        self.0.push(Unit { name: routine.identifier.name.clone(), findings, blocks: blocks.collect() });
    }

    /// The findings, given the routines that the ELEMENTS part and the GROUPS part call. A routine that
    /// neither reaches must still compile, but its values do not matter.
    pub fn reached(self, library: &Library, called: [&[u32]; 2]) -> Vec<Finding> {
        let reached = called.map(|called| library.reached_names(called));
        let [elements, groups] = reached.each_ref().map(|names| {
            let units = self.0.iter().filter(|unit| names.contains(unit.name.as_str()));
            units.flat_map(|unit| &unit.blocks).collect::<Vec<_>>()
        });
        let mut findings =
            Vec::from_iter(shared_block(&elements, &groups).or_else(|| shared_block(&groups, &elements)));
        for unit in self.0 {
            let is_reached = reached.iter().any(|names| names.contains(unit.name.as_str()));
            let is_of_value =
                |own: &Finding| own.rule == &rules::SINGLE_PRECISION || own.rule == &rules::UNDEFINED_VALUE;
            findings.extend(unit.findings.into_iter().filter(|own| is_reached || !is_of_value(own)));
        }
        findings
    }
}

/// A `COMMON` block that one part assigns to and the other only reads. We keep a copy for each part.
fn shared_block(writer: &[&BlockUse], reader: &[&BlockUse]) -> Option<Finding> {
    let assigns = |uses: &[&BlockUse], name: &str| uses.iter().any(|own| own.name == name && own.is_assigned);
    let read = reader.iter().find(|own| assigns(writer, &own.name) && !assigns(reader, &own.name))?;
    let message = "in CUTEst this COMMON block holds what the other part's routines put there; here each part has its own";
    Some(Finding::new(&rules::UNDEFINED_VALUE, read.span, message))
}
