//! A file's routines, compiled together.

use std::ops::Range;

use foldhash::HashMap;
use sif_syntax::fortran::{Routine, RoutineKind, Routines, Type};
use sif_syntax::{Finding, Severity};

use super::declare::{Block, Declared, declare};
use super::emit::reserve;
use super::program::{Entry, Storage};
use super::{Cell, Checked, Emitter, Program, Scope, control, refuse, rules};

/// Finding what each routine can touch takes quadratic time, so with more routines no call is remembered.
const MOST_REMEMBERED: usize = 256;

/// The compiled routines, and what is wrong with each.
#[derive(Debug, Default)]
pub(crate) struct Library {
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
    findings: Vec<Finding>,
}

/// The types in a `COMMON` block, as runs: a type and the offset at which it ends.
type Layout = Vec<(Type, f64)>;

#[derive(Default)]
struct Common {
    /// The longest that any routine gives it.
    layout: Layout,
    first: Option<Cell>,
}

impl Library {
    pub(crate) fn compile(source: &Routines, cell_limit: usize) -> Self {
        let mut library = Self { strays: source.strays.clone(), ..Self::default() };
        source.routines.iter().for_each(|routine| library.announce(routine));
        let declared: Vec<_> = source.routines.iter().map(declare).collect();
        let mut commons = common_blocks(declared.iter().flatten());
        for (index, (routine, declared)) in source.routines.iter().zip(declared).enumerate() {
            if library.units[index].findings.is_empty() {
                let compiled = declared.and_then(|declared| {
                    library.routine(index, routine, &declared, &mut commons, cell_limit)
                });
                library.units[index].findings.extend(compiled.err().map(|finding| *finding));
            }
        }
        if library.units.len() <= MOST_REMEMBERED {
            (0..library.units.len())
                .for_each(|index| library.program.entries[index].reach = library.reach(index));
        }
        library
    }

    /// The variables that a call of a routine can touch, apart from its arguments.
    fn reach(&self, routine: usize) -> Option<Vec<Range<usize>>> {
        let units = self.units.iter().zip(self.reached(&[routine as u32]));
        let runs = units
            .filter(|(unit, is_reached)| *is_reached && !unit.is_block_data)
            .map(|(unit, _)| unit.variables.clone());
        Some(merged(runs.collect::<Option<Vec<_>>>()?.concat()))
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
        self.units.push(Unit { is_block_data, result, needs: Vec::new(), variables: None, findings });
    }

    fn routine(
        &mut self,
        index: usize,
        routine: &Routine,
        Declared { scope, blocks }: &Declared,
        commons: &mut HashMap<String, Common>,
        cell_limit: usize,
    ) -> Checked<()> {
        let first_slot = self.program.entries[index].first_slot;
        let slot = |argument: usize| Storage::Argument(first_slot + argument as u32);
        let mut storage: Vec<_> = scope.symbols().iter().map(|symbol| symbol.argument.map(slot)).collect();
        for block in blocks {
            let common = commons.entry(block.name.clone()).or_default();
            let mut next = common.place(block, scope, &mut self.program, cell_limit)?;
            for &member in &block.members {
                let first = next;
                next += scope[member].size().unwrap_or(0.0) as Cell;
                storage[member] = Some(Storage::Cells(first, next));
            }
        }
        self.program.entries[index].start = self.program.here();

        let mut emitter = Emitter::with_storage(&mut self.program, scope, storage, cell_limit)?;
        let compiled = control::compile(&mut emitter, &routine.statements);
        let unit = &mut self.units[index];
        if let Some(result) = scope.find(&routine.identifier.name).filter(|_| unit.result.is_some()) {
            unit.result = Some(scope[result].kind);
            emitter.program.entries[index].result = emitter.cell_of(result);
        }
        unit.variables = (!emitter.calls_argument).then(|| variables(&emitter.storage));
        unit.needs = emitter.needs;

        compiled
    }

    /// The type of the function of this name, if there is one.
    pub(crate) fn function(&self, name: &str) -> Option<Type> {
        self.units[*self.program.entry_names.get(name)? as usize].result
    }

    pub(crate) fn function_names(&self) -> impl Iterator<Item = &str> {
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

    /// Whether these routines, and all that they need, have compiled.
    pub(crate) fn can_run(&self, called: &[u32]) -> bool {
        self.units
            .iter()
            .zip(self.reached(called))
            .all(|(unit, is_reached)| !is_reached || unit.findings.is_empty())
    }

    /// The mistakes of all routines: errors in those that the cards reach, and warnings elsewhere.
    pub(crate) fn findings(&self, called: &[u32]) -> Vec<Finding> {
        let units = self.units.iter().map(|unit| &unit.findings).zip(self.reached(called));
        let graded = units.chain([(&self.strays, false)]).flat_map(|(findings, is_reached)| {
            let severity = if is_reached { Severity::Error } else { Severity::Warning };
            findings.iter().map(move |finding| finding.clone().with_severity(severity))
        });
        graded.collect()
    }
}

fn variables(storage: &[Option<Storage>]) -> Vec<Range<usize>> {
    let cells = |storage: &Storage| {
        if let Storage::Cells(first, end) = *storage { Some(first as usize..end as usize) } else { None }
    };
    merged(storage.iter().flatten().filter_map(cells).collect())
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

fn common_blocks<'d>(routines: impl Iterator<Item = &'d Declared>) -> HashMap<String, Common> {
    let mut commons = HashMap::<String, Common>::default();
    for Declared { scope, blocks } in routines {
        for block in blocks {
            let (common, own) = (commons.entry(block.name.clone()).or_default(), layout(block, scope));
            if length(&own) > length(&common.layout) {
                common.layout = own;
            }
        }
    }
    commons
}

fn layout(block: &Block, scope: &Scope) -> Layout {
    let mut layout = Layout::new();
    for symbol in block.members.iter().map(|&member| &scope[member]) {
        let end = length(&layout) + symbol.size().unwrap_or(f64::INFINITY);
        // Integers and logicals have one width.
        let kind = if symbol.kind == Type::Logical { Type::Integer } else { symbol.kind };
        layout.pop_if(|last| last.0 == kind);
        layout.push((kind, end));
    }
    layout
}

fn length(layout: &Layout) -> f64 {
    layout.last().map_or(0.0, |run| run.1)
}

impl Common {
    /// The block's first cell. Cells have one width, so routines may not disagree on the types in it.
    fn place(
        &mut self,
        block: &Block,
        scope: &Scope,
        program: &mut Program,
        cell_limit: usize,
    ) -> Checked<Cell> {
        let (own, span) = (layout(block, scope), scope[block.members[0]].span);
        let last = own.len() - 1;
        let fits_in = |run: &(Type, f64)| run.0 == own[last].0 && run.1 >= own[last].1;
        if !self.layout.starts_with(&own[..last]) || !self.layout.get(last).is_some_and(fits_in) {
            let message =
                format!("COMMON /{}/ has other types in another routine, which is not supported", block.name);
            return refuse(&rules::UNSUPPORTED, span, message);
        }
        let name = format!("/{}/", block.name);
        let first =
            self.first.map_or_else(|| reserve(program, length(&self.layout), cell_limit, &name, span), Ok)?;
        Ok(*self.first.insert(first))
    }
}
