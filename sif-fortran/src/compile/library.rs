//! A file's routines, compiled together.

use std::ops::Range;

use sif_syntax::fortran::{Routine, RoutineKind, Routines, Type};
use sif_syntax::{Finding, Severity};

use super::common::Commons;
use super::emit::Emitter;
use super::{control, data};
use crate::checked::Checked;
use crate::machine::program::{Entry, Program, Storage};
use crate::resolve::declare::{Declared, declare};
use crate::rules;

/// Finding what each routine can touch takes quadratic time, so with more routines no call is remembered.
const MOST_REMEMBERED: usize = 256;

/// The compiled routines, and what is wrong with each.
#[derive(Debug, Default)]
pub struct Library {
    pub(crate) program: Program,
    units: Vec<Unit>,
    strays: Vec<Finding>,
}

#[derive(Debug)]
struct Unit {
    is_block_data: bool,
    /// A function's type.
    result: Option<Type>,
    needs: Vec<u32>,
    /// Its own cells and its share of `COMMON`; `None` if it calls a routine that is passed to it.
    variables: Option<Vec<Range<usize>>>,
    /// Those of its variables that it may change.
    changed: Vec<Range<usize>>,
    findings: Vec<Finding>,
}

impl Library {
    /// Compiles every routine. Their arrays may take `cell_limit` cells in all.
    pub fn compile(source: &Routines, cell_limit: usize) -> Self {
        let mut library = Self { strays: source.strays.clone(), ..Self::default() };
        source.routines.iter().for_each(|routine| library.announce(routine));
        let declared: Vec<_> = source.routines.iter().map(declare).collect();
        let mut commons = Commons::new(declared.iter().flatten());
        let mut trips = cell_limit;
        for (index, (routine, declared)) in source.routines.iter().zip(&declared).enumerate() {
            if library.units[index].findings.is_empty() {
                let compiled = declared.as_ref().map_err(Clone::clone).and_then(|declared| {
                    library.routine(index, routine, declared, &mut commons, &mut trips, cell_limit)
                });
                library.units[index].findings.extend(compiled.err().map(|finding| *finding));
            }
        }
        if library.units.len() <= MOST_REMEMBERED {
            let changed = merged(library.units.iter().flat_map(|unit| unit.changed.clone()).collect());
            (0..library.units.len())
                .for_each(|index| library.program.entries[index].reach = library.reach(index, &changed));
        }
        library
    }

    /// The variables that a call of a routine can touch, apart from its arguments and from constant tables.
    fn reach(&self, routine: usize, changed: &[Range<usize>]) -> Option<Vec<Range<usize>>> {
        let units = self.units.iter().zip(self.reached(&[routine as u32]));
        let runs = units
            .filter(|(unit, is_reached)| *is_reached && !unit.is_block_data)
            .map(|(unit, _)| unit.variables.clone());
        Some(intersection(&merged(runs.collect::<Option<Vec<_>>>()?.concat()), changed))
    }

    /// Lets other routines call this one before it is compiled.
    fn announce(&mut self, routine: &Routine) {
        let (program, name) = (&mut self.program, &routine.identifier.name);
        let is_block_data = routine.kind == RoutineKind::BlockData;
        let mut findings = routine.findings.clone();
        if program.entry_names.insert(name.clone(), program.entries.len() as u32).is_some() {
            findings.push(Finding::new(
                &rules::ROUTINE,
                routine.identifier.span,
                format!("`{name}` is defined twice"),
            ));
        }
        let arguments = routine.arguments.len();
        program.entries.push(Entry {
            name: name.clone(),
            start: 0,
            first_slot: program.slots,
            arguments,
            result: None,
            reach: None,
        });
        program.slots += arguments as u32;
        let result =
            if let RoutineKind::Function(kind) = routine.kind { kind.or(Some(Type::Real)) } else { None };
        self.units.push(Unit {
            is_block_data,
            result,
            needs: Vec::new(),
            variables: None,
            changed: Vec::new(),
            findings,
        });
    }

    fn routine(
        &mut self,
        index: usize,
        routine: &Routine,
        declared: &Declared,
        commons: &mut Commons,
        trips: &mut usize,
        cell_limit: usize,
    ) -> Checked<()> {
        let scope = &declared.scope;
        let first_slot = self.program.entries[index].first_slot;
        let slot = |argument: usize| Storage::Argument(first_slot + argument as u32);
        let mut storage: Vec<_> = scope.symbols().iter().map(|symbol| symbol.argument.map(slot)).collect();
        commons.place(declared, &mut storage, &mut self.program, cell_limit)?;
        self.program.entries[index].start = self.program.here();

        let mut emitter = Emitter::with_storage(&mut self.program, scope, storage, cell_limit)?;
        let executed = &routine.statements[declared.first_executed..];
        let compiled =
            data::compile(&mut emitter, routine, trips).and(control::compile(&mut emitter, executed));
        let unit = &mut self.units[index];
        if let Some(result) = scope.find(&routine.identifier.name).filter(|_| unit.result.is_some()) {
            unit.result = Some(scope[result].kind);
            emitter.program.entries[index].result = emitter.cell_of(result);
        }
        unit.variables = (!emitter.calls_argument).then(|| cells(emitter.storage.iter().flatten()));
        unit.changed = cells(emitter.changed.iter());
        unit.needs = emitter.needs;

        compiled
    }

    /// The type of the function of this name, if there is one.
    pub fn function(&self, name: &str) -> Option<Type> {
        self.units[*self.program.entry_names.get(name)? as usize].result
    }

    /// The names of the functions.
    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        let functions =
            self.program.entries.iter().zip(&self.units).filter(|(_, unit)| unit.result.is_some());
        functions.map(|(entry, _)| entry.name.as_str())
    }

    /// By routine, whether it takes part when these routines are called.
    fn reached(&self, called: &[u32]) -> Vec<bool> {
        let mut reached: Vec<bool> =
            self.units.iter().map(|unit| unit.is_block_data && !called.is_empty()).collect();
        let mut pending = called.to_vec();
        while let Some(routine) = pending.pop() {
            if !std::mem::replace(&mut reached[routine as usize], true) {
                pending.extend(&self.units[routine as usize].needs);
            }
        }
        reached
    }

    /// The names of the routines that take part when these are called.
    pub(crate) fn reached_names(&self, called: &[u32]) -> foldhash::HashSet<&str> {
        let entries = self.program.entries.iter().zip(self.reached(called));
        entries.filter(|(_, is_reached)| *is_reached).map(|(entry, _)| entry.name.as_str()).collect()
    }

    /// Whether these routines, and all that they need, have compiled.
    pub(crate) fn can_run(&self, called: &[u32]) -> bool {
        self.units
            .iter()
            .zip(self.reached(called))
            .all(|(unit, is_reached)| !is_reached || unit.findings.is_empty())
    }

    /// The mistakes of all routines: errors in those that the cards reach, and warnings elsewhere.
    pub fn findings(&self, called: &[u32]) -> Vec<Finding> {
        let units = self.units.iter().map(|unit| &unit.findings).zip(self.reached(called));
        let graded = units.chain([(&self.strays, false)]).flat_map(|(findings, is_reached)| {
            let severity = if is_reached { Severity::Error } else { Severity::Warning };
            findings.iter().map(move |finding| finding.clone().with_severity(severity))
        });
        graded.collect()
    }
}

fn cells<'s>(storage: impl Iterator<Item = &'s Storage>) -> Vec<Range<usize>> {
    let cells = |storage: &Storage| {
        if let Storage::Cells(first, end) = *storage { Some(first as usize..end as usize) } else { None }
    };
    merged(storage.filter_map(cells).collect())
}

/// What two sorted lists of disjoint runs share.
fn intersection(runs: &[Range<usize>], others: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut shared = Vec::new();
    for run in runs {
        let later = &others[others.partition_point(|other| other.end <= run.start)..];
        let overlapping = later.iter().take_while(|other| other.start < run.end);
        shared.extend(overlapping.map(|other| other.start.max(run.start)..other.end.min(run.end)));
    }
    shared
}

fn merged(mut runs: Vec<Range<usize>>) -> Vec<Range<usize>> {
    runs.sort_by_key(|run| run.start);
    runs.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
    runs
}
