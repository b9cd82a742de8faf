//! Turns formulas and assignments into register code.

use sif_expr::{Binary, Unary};
use sif_syntax::Span;
use sif_syntax::fortran::Type;

use crate::checked::{Checked, refuse};
use crate::machine::program::{
    Access, Axis, Call, Cell, Entry, Instruction, Program, Scalar, Shortcut, Storage,
};
use crate::resolve::formula::{Builder, Formula, Operand, Step, SymbolId};
use crate::resolve::intrinsic::intrinsic;
use crate::resolve::scope::{Class, Scope, Symbol};
use crate::rules;

/// The most cells that 32-bit addresses leave for arrays.
const MOST_CELLS: usize = 1 << 31;

/// How an instruction reaches a place: by the index of a shortcut, or of an access.
#[derive(Clone, Copy)]
enum Route {
    Vector(u32),
    Matrix(u32),
    General(u32),
}

/// Writes the code of one scope.
pub(crate) struct Emitter<'e> {
    pub(crate) program: &'e mut Program,
    pub(crate) scope: &'e Scope,
    /// By symbol; `None` for constants, and for routines that the file does not have.
    pub(crate) storage: Vec<Option<Storage>>,
    /// By symbol, the cells that hold the bounds of its subscripts.
    bounds: Vec<Vec<(Cell, Cell)>>,
    /// The routines that the code names.
    pub(crate) needs: Vec<u32>,
    /// Whether the code calls a routine that was passed to it.
    pub(crate) calls_argument: bool,
    /// The places that the code assigns to, or passes to a routine.
    pub(crate) changed: Vec<Storage>,
}

impl<'e> Emitter<'e> {
    /// Gives storage to all symbols, and writes the code that finds the bounds of arrays.
    pub(crate) fn new(program: &'e mut Program, scope: &'e Scope, cell_limit: usize) -> Checked<Self> {
        Self::with_storage(program, scope, vec![None; scope.symbols().len()], cell_limit)
    }

    /// As [`Emitter::new`], where some symbols have their storage already.
    pub(crate) fn with_storage(
        program: &'e mut Program,
        scope: &'e Scope,
        mut storage: Vec<Option<Storage>>,
        cell_limit: usize,
    ) -> Checked<Self> {
        for (symbol, storage) in scope.symbols().iter().zip(&mut storage) {
            if let Some(given) = *storage {
                if let (Class::Scalar, Storage::Cells(first, end)) = (&symbol.class, given) {
                    program.scalars.extend((first < end).then_some((first, Scalar::Common)));
                }
                continue;
            }
            *storage = match (&symbol.class, symbol.size()) {
                (Class::Constant(_) | Class::Statement(..), _) => None,
                (Class::Intrinsic, _) => Some(Storage::Routine(wrap_intrinsic(program, symbol)?)),
                (Class::Routine, _) => program.entry_names.get(&symbol.name).copied().map(Storage::Routine),
                (_, Some(size)) => {
                    let first = reserve(program, size, cell_limit, &symbol.name, symbol.span)?;
                    if matches!(symbol.class, Class::Scalar) {
                        let scalar = if symbol.kind == Type::Real { Scalar::Real } else { Scalar::Integer };
                        program.scalars.push((first, scalar));
                    }
                    Some(Storage::Cells(first, program.cells))
                }
                (_, None) => {
                    let message =
                        format!("`{}` is not an argument, so its bounds must be constant", symbol.name);
                    return refuse(&rules::ROUTINE, symbol.span, message);
                }
            };
        }
        let bounds = vec![Vec::new(); storage.len()];
        let mut emitter = Self {
            program,
            scope,
            storage,
            bounds,
            needs: Vec::new(),
            calls_argument: false,
            changed: Vec::new(),
        };
        emitter.find_bounds()?;
        Ok(emitter)
    }

    fn find_bounds(&mut self) -> Checked<()> {
        for (id, symbol) in self.scope.symbols().iter().enumerate() {
            let Class::Array(bounds) = &symbol.class else { continue };
            for (lower, upper) in bounds {
                let lower = self.snapshot(lower)?;
                let upper = upper.as_ref().map_or(Ok(lower), |upper| self.snapshot(upper))?;
                self.bounds[id].push((lower, upper));
            }
        }
        Ok(())
    }

    /// The cell of a scalar that is not a dummy argument.
    pub(crate) fn cell_of(&self, symbol: SymbolId) -> Option<Cell> {
        if let Some(Storage::Cells(first, _)) = self.storage[symbol] { Some(first) } else { None }
    }

    pub(crate) fn constant(&mut self, value: f64) -> Cell {
        let cell = self.program.allocate(1);
        self.program.data.push((cell, 1, value));
        cell
    }

    /// Writes an instruction whose result goes to a new cell.
    pub(crate) fn fresh(&mut self, span: Span, instruction: impl FnOnce(Cell) -> Instruction) -> Cell {
        let cell = self.program.allocate(1);
        self.program.push(instruction(cell), span);
        cell
    }

    pub(crate) fn binary(&mut self, operation: Binary, a: Cell, b: Cell, span: Span) -> Cell {
        self.fresh(span, |to| match operation {
            Binary::Add => Instruction::Add(to, a, b),
            Binary::Subtract => Instruction::Subtract(to, a, b),
            Binary::Multiply => Instruction::Multiply(to, a, b),
            Binary::Divide => Instruction::Divide(to, a, b),
            _ => Instruction::Binary(operation, to, a, b),
        })
    }

    /// The cell that holds a formula's value.
    pub(crate) fn value(&mut self, formula: &Formula) -> Checked<Cell> {
        let cells = self.steps(formula, formula.steps.len())?;
        Ok(cells[cells.len() - 1])
    }

    /// A cell with the formula's value that later assignments do not change.
    pub(crate) fn snapshot(&mut self, formula: &Formula) -> Checked<Cell> {
        let cell = self.value(formula)?;
        let is_variable = matches!(formula.last(), Step::Symbol(_) | Step::Copy(_));
        Ok(if is_variable { self.fresh(formula.span(), |to| Instruction::Copy(to, cell)) } else { cell })
    }

    /// Writes a jump, to be aimed later, that is taken unless the condition has the value `wanted`.
    pub(crate) fn skip_unless(&mut self, condition: &Formula, wanted: bool) -> Checked<u32> {
        let (cell, span) = (self.value(condition)?, condition.span());
        let cell =
            if wanted { cell } else { self.fresh(span, |to| Instruction::Unary(Unary::Not, to, cell)) };
        Ok(self.program.push_jump_unless(cell, matches!(condition.last(), Step::Binary(..)), span))
    }

    /// Writes `target = value`.
    pub(crate) fn assign(&mut self, target: &Formula, value: &Formula) -> Checked<()> {
        let cell = self.value(value)?;
        let is_computed = !matches!(value.last(), Step::Symbol(_) | Step::Copy(_));
        if let (true, &Step::Symbol(symbol)) = (is_computed, target.last())
            && self.cell_of(symbol).is_some_and(|to| self.program.redirect(cell, to))
        {
            self.changed.extend(self.storage[symbol]);
            return Ok(());
        }
        self.store(target, cell)
    }

    /// Stores a cell's value in the scalar or array element that `target` names.
    pub(crate) fn store(&mut self, target: &Formula, value: Cell) -> Checked<()> {
        let cells = self.steps(target, target.steps.len() - 1)?;
        let place = self.place(target.last(), &cells, target.span())?;
        self.changed.extend(place.as_ref().map(|place| place.storage));
        let instruction = match (target.last(), place) {
            (Step::Symbol(_), Some(Access { storage: Storage::Cells(to, _), .. })) => {
                Instruction::Copy(to, value)
            }
            (step, Some(access)) => match self.keep(step, access) {
                Route::Vector(shortcut) => Instruction::StoreVector(shortcut, value),
                Route::Matrix(shortcut) => Instruction::StoreMatrix(shortcut, value),
                Route::General(access) => Instruction::Store(access, value),
            },
            (Step::Call(..), None) => {
                let message =
                    "this is not an array, and a statement function must come before all that is executed";
                return refuse(&rules::ROUTINE, target.span(), message);
            }
            (_, None) => return refuse(&rules::ROUTINE, target.span(), "a constant cannot be assigned to"),
        };
        self.program.push(instruction, target.span());
        Ok(())
    }

    /// Writes the first `count` steps, and returns their cells.
    fn steps(&mut self, formula: &Formula, count: usize) -> Checked<Vec<Cell>> {
        let mut is_argument = vec![false; formula.steps.len()];
        for (step, _) in &formula.steps {
            if let Step::Call(_, arguments) = step {
                arguments.iter().for_each(|&argument| is_argument[argument] = true);
            }
        }
        let mut cells: Vec<Cell> = Vec::with_capacity(count);
        for ((step, span), is_argument) in formula.steps[..count].iter().zip(is_argument) {
            let span = *span;
            let cell = match *step {
                // The call takes the place itself, not its value.
                Step::Symbol(_) | Step::Element(..) if is_argument => 0,
                Step::Symbol(_) | Step::Element(..) => self.load(step, &cells, span)?,
                Step::Constant(value) => self.constant(value),
                Step::Copy(a) => cells[a],
                Step::Unary(operation, a) => {
                    self.fresh(span, |to| Instruction::Unary(operation, to, cells[a]))
                }
                Step::Binary(operation, a, b) => self.binary(operation, cells[a], cells[b], span),
                Step::Integer(Binary::Add, a, b) => {
                    self.fresh(span, |to| Instruction::AddIntegers(to, cells[a], cells[b]))
                }
                Step::Integer(operation, a, b) => {
                    self.fresh(span, |to| Instruction::Integer(operation, to, cells[a], cells[b]))
                }
                Step::Select(condition, a, b) => {
                    self.fresh(span, |to| Instruction::Select(to, cells[condition], cells[a], cells[b]))
                }
                Step::Call(routine, ref arguments) => self.call(routine, arguments, formula, &cells, span)?,
            };
            cells.push(cell);
        }
        Ok(cells)
    }

    fn load(&mut self, step: &Step, cells: &[Cell], span: Span) -> Checked<Cell> {
        if let Step::Symbol(symbol) = step
            && let Some(cell) = self.cell_of(*symbol)
        {
            return Ok(cell);
        }
        let Some(access) = self.place(step, cells, span)? else { return Ok(0) };
        let (storage, is_scalar, route) = (access.storage, access.axes.is_empty(), self.keep(step, access));
        Ok(self.fresh(span, |to| match (route, storage) {
            (Route::Vector(shortcut), _) => Instruction::LoadVector(to, shortcut),
            (Route::Matrix(shortcut), _) => Instruction::LoadMatrix(to, shortcut),
            (Route::General(access), Storage::Argument(slot)) if is_scalar => {
                Instruction::LoadArgument(to, slot, access)
            }
            (Route::General(access), _) => Instruction::Load(to, access),
        }))
    }

    /// Adds the access that `step` makes to the program.
    fn keep(&mut self, step: &Step, access: Access) -> Route {
        let (index, next) = (self.program.accesses.len() as u32, self.program.shortcuts.len() as u32);
        let (route, first, last, lowers) = match (&access.axes[..], self.constant_lowers(step).as_deref()) {
            (&[only], Some(&[lower])) => (Route::Vector(next), only, only, [lower; 2]),
            (&[row, column], Some(&[one, other])) => (Route::Matrix(next), row, column, [one, other]),
            _ => {
                self.program.accesses.push(access);
                return Route::General(index);
            }
        };
        let (storage, subscripts) = (access.storage, [first.subscript, last.subscript]);
        self.program.shortcuts.push(Shortcut {
            storage,
            subscripts,
            lowers,
            upper: first.upper,
            access: index,
        });
        self.program.accesses.push(access);
        route
    }

    fn constant_lowers(&self, step: &Step) -> Option<Vec<f64>> {
        let Step::Element(symbol, _) = step else { return None };
        let Class::Array(bounds) = &self.scope[*symbol].class else { return None };
        bounds.iter().map(|(lower, _)| lower.constant()).collect()
    }

    /// The place that a step names, if it names one.
    fn place(&mut self, step: &Step, cells: &[Cell], span: Span) -> Checked<Option<Access>> {
        let (symbol, subscripts) = match step {
            Step::Symbol(symbol) => (*symbol, &[][..]),
            Step::Element(symbol, subscripts) => (*symbol, &subscripts[..]),
            _ => return Ok(None),
        };
        let axis = |(&step, &(lower, upper)): (&usize, _)| Axis { subscript: cells[step], lower, upper };
        let axes = subscripts.iter().zip(&self.bounds[symbol]).map(axis).collect();
        self.access(symbol, self.storage[symbol], axes, span).map(Some)
    }

    fn access(
        &mut self,
        symbol: SymbolId,
        storage: Option<Storage>,
        axes: Vec<Axis>,
        span: Span,
    ) -> Checked<Access> {
        let name = self.scope[symbol].name.clone();
        let Some(storage) = storage else {
            return refuse(
                &rules::ROUTINE,
                span,
                format!("`{name}` is neither an array nor a routine of this file"),
            );
        };
        if let Storage::Routine(routine) = storage
            && !matches!(self.scope[symbol].class, Class::Intrinsic)
        {
            self.needs.push(routine);
        }
        Ok(Access { name, storage, axes })
    }

    fn call(
        &mut self,
        symbol: SymbolId,
        steps: &[usize],
        formula: &Formula,
        cells: &[Cell],
        span: Span,
    ) -> Checked<Cell> {
        let name = &self.scope[symbol].name;
        let storage = match self.storage[symbol] {
            Some(Storage::Argument(slot)) => Some(Storage::Argument(slot)),
            _ => self.program.entry_names.get(name).copied().map(Storage::Routine),
        };
        self.calls_argument |= matches!(storage, Some(Storage::Argument(_)));
        if let Some(Storage::Routine(routine)) = storage {
            let wanted = self.program.entries[routine as usize].arguments;
            if wanted != steps.len() {
                return refuse(
                    &rules::OPERANDS,
                    span,
                    format!("`{name}` takes {wanted} arguments, not {}", steps.len()),
                );
            }
        }
        let routine = self.access(symbol, storage, Vec::new(), span)?;
        let mut arguments = Vec::with_capacity(steps.len());
        for &index in steps {
            let (step, span) = &formula.steps[index];
            arguments.push(self.place(step, cells, *span)?.unwrap_or_else(|| {
                let copy = self.fresh(*span, |to| Instruction::Copy(to, cells[index]));
                Access { name: String::new(), storage: Storage::Cells(copy, copy + 1), axes: Vec::new() }
            }));
        }
        self.changed.extend(arguments.iter().map(|argument| argument.storage));
        let call = self.program.calls.len() as u32;
        self.program.calls.push(Call { routine, arguments });
        Ok(self.fresh(span, |to| Instruction::Call(to, call)))
    }
}

/// Writes a routine that calls an intrinsic function, and a jump over it. Returns the routine's index.
fn wrap_intrinsic(program: &mut Program, Symbol { name, span, .. }: &Symbol) -> Checked<u32> {
    let Some((function, kinds)) =
        intrinsic(name, 1).and_then(|function| Some((function, function.signature()?)))
    else {
        return refuse(&rules::OPERANDS, *span, format!("`{name}` cannot be passed as an argument"));
    };
    let (mut scope, mut steps, first_slot) = (Scope::default(), Vec::new(), program.slots);
    let mut dummy = |&kind| {
        steps.push((Step::Symbol(scope.add(Symbol::new(name, *span, kind, Class::Scalar))), *span));
        (Operand { step: steps.len() - 1, kind }, *span)
    };
    let arguments: Vec<_> = kinds.iter().map(&mut dummy).collect();
    let kind = function.apply(name, &arguments, &mut Builder { steps: &mut steps, span: *span })?.kind;
    program.slots += kinds.len() as u32;
    let storage = (first_slot..program.slots).map(|slot| Some(Storage::Argument(slot))).collect();
    let skip = program.push(Instruction::Jump(0), *span);
    let result = Emitter::with_storage(program, &scope, storage, 0)?.value(&Formula {
        steps,
        kind,
        truncated: None,
    })?;
    let end = program.push(Instruction::Return, *span);
    program.aim(skip, end + 1);
    let (name, arguments) = (name.clone(), kinds.len());
    program.entries.push(Entry {
        name,
        start: skip + 1,
        first_slot,
        arguments,
        result: Some(result),
        reach: None,
    });
    Ok(program.entries.len() as u32 - 1)
}

/// Allocates `size` cells, unless an array takes the memory past the limit.
pub(crate) fn reserve(
    program: &mut Program,
    size: f64,
    limit: usize,
    name: &str,
    span: Span,
) -> Checked<Cell> {
    let limit = limit.min(MOST_CELLS);
    if size.is_nan() || (size > 1.0 && f64::from(program.cells) + size > limit as f64) {
        let message = format!("`{name}` has {size} entries, and all arrays together may have {limit}");
        return refuse(&rules::STORAGE, span, message);
    }
    Ok(program.allocate(size as u32))
}
