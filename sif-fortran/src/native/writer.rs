//! Writes Cranelift's instructions: values, cells, checks, and the exits that failed checks take.

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, InstBuilder, InstructionData, MemFlagsData, Opcode, SigRef, Signature, Type, Value,
};
use cranelift_frontend::{FunctionBuilder, Variable};
use foldhash::{HashMap, HashSet};

use super::flow::{Flow, Meanings};
use super::runtime::Context;
use crate::integer::ROUNDING_SHIFT;
use crate::machine::program::{Cell, Program};

pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// What a cell holds, in the form that is at hand.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Known(f64),
    /// Held in 64 bits, and within the range of 32.
    Integer(Value),
    Real(Value),
}

impl Operand {
    /// Whether it is an integer without a check.
    pub(super) fn is_integer(self) -> bool {
        match self {
            Self::Known(value) => f64::from(value as i32).to_bits() == value.to_bits(),
            Self::Integer(_) => true,
            Self::Real(_) => false,
        }
    }
}

/// A pointer, and an offset in bytes.
pub(super) type Address = (Value, i32);

#[derive(PartialEq, Eq, Hash)]
enum Expression {
    Constant(i64),
    Binary(Opcode, Value, Value),
    Below(Value, Value),
    IntegerOf(Value),
    Fixed(Type, Address),
}

/// What is known since the last jump target. It saves repeated checks, which Cranelift would keep.
#[derive(Default)]
struct Facts {
    cells: HashMap<Cell, Operand>,
    expressions: HashMap<Expression, Value>,
    checked: HashSet<Value>,
    loaded: HashMap<Address, Operand>,
}

pub(super) struct Writer<'w, 'b> {
    pub(super) out: FunctionBuilder<'b>,
    pub(super) program: &'w Program,
    pub(super) flow: &'w Flow,
    meanings: &'w Meanings,
    pub(super) context: Value,
    /// The depth of calls that may still be made.
    pub(super) room: Value,
    /// The segment at hand, from whose start the interpreter takes over if a check fails.
    pub(super) segment: usize,
    fuel: Variable,
    registers: HashMap<Cell, Variable>,
    /// By segment.
    exits: BTreeMap<usize, Block>,
    /// Returns its parameter.
    end: Block,
    facts: Facts,
    signatures: HashMap<Vec<Type>, SigRef>,
}

impl<'w, 'b> Writer<'w, 'b> {
    pub(super) fn new(
        mut out: FunctionBuilder<'b>,
        program: &'w Program,
        meanings: &'w Meanings,
        flow: &'w Flow,
    ) -> Self {
        out.func.signature.params = vec![AbiParam::new(I64); 2];
        out.func.signature.returns = vec![AbiParam::new(I64)];
        let (entry, end, fuel) = (out.create_block(), out.create_block(), out.declare_var(I64));
        out.append_block_params_for_function_params(entry);
        out.append_block_param(end, I64);
        out.switch_to_block(entry);
        out.seal_block(entry);
        let (context, room) = (out.block_params(entry)[0], out.block_params(entry)[1]);
        let declare = |(&cell, &is_integer)| (cell, out.declare_var(if is_integer { I64 } else { F64 }));
        let registers = flow.registers.iter().map(declare).collect();
        let (exits, facts, signatures) = Default::default();
        let segment = 0;
        let mut writer = Self {
            out,
            program,
            flow,
            meanings,
            context,
            room,
            segment,
            fuel,
            registers,
            exits,
            end,
            facts,
            signatures,
        };
        writer.fetch_fuel();
        writer
    }

    pub(super) fn finish(mut self) -> FunctionBuilder<'b> {
        for (segment, block) in std::mem::take(&mut self.exits) {
            self.start_block(block);
            self.segment = segment;
            let status = self.constant(self.flow.segments[segment].code.start as i64);
            self.hand_over(status);
        }
        self.start_block(self.end);
        self.save_fuel();
        let status = self.out.block_params(self.end)[0];
        self.out.ins().return_(&[status]);
        self.out.seal_all_blocks();
        self.out
    }

    /// Goes on in a block that the code so far does not dominate.
    pub(super) fn start_block(&mut self, block: Block) {
        self.out.switch_to_block(block);
        self.facts = Facts::default();
    }

    /// Fills a block that leads away, and keeps what is known.
    pub(super) fn aside(&mut self, block: Block, fill: impl FnOnce(&mut Self)) {
        let facts = std::mem::take(&mut self.facts);
        self.out.switch_to_block(block);
        fill(self);
        self.facts = facts;
    }

    pub(super) fn jump(&mut self, block: Block) {
        self.out.ins().jump(block, &[]);
    }

    /// Goes to `otherwise` unless the condition is true.
    pub(super) fn proceed_if(&mut self, condition: Value, otherwise: Block) {
        let next = self.out.create_block();
        self.out.ins().brif(condition, next, &[], otherwise, &[]);
        self.out.seal_block(next);
        self.out.switch_to_block(next);
    }

    pub(super) fn leave(&mut self, status: Value) {
        self.out.ins().jump(self.end, &[status.into()]);
    }

    /// Completes the memory for the start of the segment, and returns.
    pub(super) fn hand_over(&mut self, status: Value) {
        let flow = self.flow;
        for &cell in flow.segments[self.segment].live.iter().filter(|cell| flow.deferred.contains(cell)) {
            let (value, address) = (self.read(cell), self.address_of(cell));
            self.write_through(address, value);
        }
        self.leave(status);
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.out.create_block();
        self.out.set_cold_block(block);
        block
    }

    /// The block that hands the segment to the interpreter.
    pub(super) fn exit(&mut self) -> Block {
        if !self.exits.contains_key(&self.segment) {
            let block = self.cold_block();
            self.exits.insert(self.segment, block);
        }
        self.exits[&self.segment]
    }

    /// Hands over to the interpreter unless the condition is true.
    pub(super) fn check(&mut self, condition: Value) {
        if matches!(self.known(condition), None | Some(0)) && self.facts.checked.insert(condition) {
            let exit = self.exit();
            self.proceed_if(condition, exit);
        }
    }

    pub(super) fn charge(&mut self, steps: u64) {
        let fuel = self.out.use_var(self.fuel);
        let left = self.out.ins().iadd_imm_s(fuel, -(steps as i64));
        self.out.def_var(self.fuel, left);
    }

    pub(super) fn check_budget(&mut self) {
        let fuel = self.out.use_var(self.fuel);
        let has_fuel = self.out.ins().icmp_imm_s(IntCC::SignedGreaterThan, fuel, 0);
        self.check(has_fuel);
    }

    pub(super) fn save_fuel(&mut self) {
        let fuel = self.out.use_var(self.fuel);
        self.out.ins().store(TRUSTED, fuel, self.context, offset_of!(Context, fuel) as i32);
    }

    pub(super) fn fetch_fuel(&mut self) {
        let fuel = self.out.ins().load(I64, TRUSTED, self.context, offset_of!(Context, fuel) as i32);
        self.out.def_var(self.fuel, fuel);
    }

    /// Calls the function at an address. It returns the type of its last argument.
    pub(super) fn call_at(&mut self, address: Value, arguments: &[Value]) -> Value {
        let types: Vec<_> =
            arguments.iter().map(|&argument| self.out.func.dfg.value_type(argument)).collect();
        let signature = *self.signatures.entry(types).or_insert_with_key(|types| {
            let mut signature = Signature::new(self.out.func.signature.call_conv);
            signature.params.extend(types.iter().copied().map(AbiParam::new));
            signature.returns.extend(types.last().copied().map(AbiParam::new));
            self.out.import_signature(signature)
        });
        let call = self.out.ins().call_indirect(signature, address, arguments);
        self.out.inst_results(call)[0]
    }
}

/// Integers of 64 bits, with constants folded and equal expressions shared.
impl Writer<'_, '_> {
    fn shared(&mut self, expression: Expression, write: impl FnOnce(&mut Self) -> Value) -> Value {
        if let Some(&value) = self.facts.expressions.get(&expression) {
            return value;
        }
        let value = write(self);
        self.facts.expressions.insert(expression, value);
        value
    }

    pub(super) fn known(&self, value: Value) -> Option<i64> {
        let graph = &self.out.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    pub(super) fn constant(&mut self, value: i64) -> Value {
        self.shared(Expression::Constant(value), |writer| writer.out.ins().iconst(I64, value))
    }

    fn arithmetic(&mut self, opcode: Opcode, a: Value, b: Value, fold: fn(i64, i64) -> i64) -> Value {
        if let Some((a, b)) = self.known(a).zip(self.known(b)) {
            return self.constant(fold(a, b));
        }
        self.shared(Expression::Binary(opcode, a, b), |writer| {
            let (instruction, graph) = writer.out.ins().Binary(opcode, I64, a, b);
            graph.first_result(instruction)
        })
    }

    pub(super) fn plus(&mut self, a: Value, b: Value) -> Value {
        self.arithmetic(Opcode::Iadd, a, b, i64::wrapping_add)
    }

    pub(super) fn minus(&mut self, a: Value, b: Value) -> Value {
        self.arithmetic(Opcode::Isub, a, b, i64::wrapping_sub)
    }

    pub(super) fn times(&mut self, a: Value, b: Value) -> Value {
        self.arithmetic(Opcode::Imul, a, b, i64::wrapping_mul)
    }

    /// The condition `0 <= index < count`.
    pub(super) fn below(&mut self, index: Value, count: Value) -> Value {
        if let Some((index, count)) = self.known(index).zip(self.known(count)) {
            return self.out.ins().iconst(I8, i64::from(index.cast_unsigned() < count.cast_unsigned()));
        }
        self.shared(Expression::Below(index, count), |writer| {
            writer.out.ins().icmp(IntCC::UnsignedLessThan, index, count)
        })
    }

    /// An operand as an integer, after a check that it is one.
    pub(super) fn integer(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Integer(value) => value,
            Operand::Known(value) if operand.is_integer() => self.constant(value as i64),
            Operand::Known(_) | Operand::Real(_) => {
                let real = self.real(operand);
                self.shared(Expression::IntegerOf(real), |writer| {
                    let shift = writer.out.ins().f64const(ROUNDING_SHIFT);
                    let shifted = writer.out.ins().fadd(real, shift);
                    let bits = writer.out.ins().bitcast(I64, MemFlagsData::new(), shifted);
                    let integer = writer.low_half(bits);
                    let back = writer.real(Operand::Integer(integer));
                    let is_exact = writer.out.ins().fcmp(FloatCC::Equal, back, real);
                    writer.check(is_exact);
                    integer
                })
            }
        }
    }

    /// The lower 32 bits, as a signed number.
    pub(super) fn low_half(&mut self, value: Value) -> Value {
        let half = self.out.ins().ireduce(I32, value);
        self.out.ins().sextend(I64, half)
    }

    pub(super) fn real(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Known(value) => self.out.ins().f64const(value),
            Operand::Integer(value) => self.out.ins().fcvt_from_sint(F64, value),
            Operand::Real(value) => value,
        }
    }
}

/// Memory.
impl Writer<'_, '_> {
    /// An unsigned number that does not change while the code runs, and that is always safe to load.
    pub(super) fn fixed(&mut self, kind: Type, (pointer, offset): Address) -> Value {
        self.shared(Expression::Fixed(kind, (pointer, offset)), |writer| {
            let value = writer.out.ins().load(kind, TRUSTED.with_readonly().with_can_move(), pointer, offset);
            if kind == I64 { value } else { writer.out.ins().uextend(I64, value) }
        })
    }

    /// The pointer at this offset in the context.
    pub(super) fn pointer(&mut self, field: usize) -> Value {
        self.fixed(I64, (self.context, field as i32))
    }

    /// The address of an entry of the array that starts at `start`.
    pub(super) fn entry<T>(&mut self, start: Address, index: Value) -> Address {
        let size = self.constant(size_of::<T>() as i64);
        let bytes = self.times(index, size);
        match self.known(bytes).and_then(|bytes| start.1.checked_add(bytes.try_into().ok()?)) {
            Some(offset) => (start.0, offset),
            None => (self.plus(start.0, bytes), start.1),
        }
    }

    /// The address of an entry of the array that the context points to at this offset.
    pub(super) fn entry_of<T>(&mut self, field: usize, index: Value) -> Address {
        let start = self.pointer(field);
        self.entry::<T>((start, 0), index)
    }

    pub(super) fn address_of(&mut self, cell: Cell) -> Address {
        assert!(cell < self.program.cells, "a cell outside the memory");
        let cell = self.constant(cell.into());
        self.entry_of::<f64>(offset_of!(Context, memory), cell)
    }

    pub(super) fn load(&mut self, address: Address) -> Operand {
        let load = || Operand::Real(self.out.ins().load(F64, TRUSTED, address.0, address.1));
        *self.facts.loaded.entry(address).or_insert_with(load)
    }

    pub(super) fn store(&mut self, address: Address, value: Operand) {
        self.write_through(address, value);
        self.forget_memory();
        self.facts.loaded.insert(address, value);
    }

    pub(super) fn forget_memory(&mut self) {
        self.facts.loaded.clear();
    }

    fn write_through(&mut self, (pointer, offset): Address, value: Operand) {
        let value = self.real(value);
        self.out.ins().store(TRUSTED, value, pointer, offset);
    }

    pub(super) fn read(&mut self, cell: Cell) -> Operand {
        if let Some(&value) = self.meanings.constants.get(&cell) {
            return Operand::Known(value);
        }
        if self.meanings.is_common(cell) {
            let address = self.address_of(cell);
            return self.load(address);
        }
        *self.facts.cells.entry(cell).or_insert_with(|| {
            let value = self.out.use_var(self.registers[&cell]);
            if self.flow.registers[&cell] { Operand::Integer(value) } else { Operand::Real(value) }
        })
    }

    pub(super) fn write(&mut self, cell: Cell, value: Operand) {
        if self.meanings.is_common(cell) {
            let address = self.address_of(cell);
            return self.store(address, value);
        }
        self.hold(cell, value);
        if self.flow.is_stored(self.segment, cell) {
            let address = self.address_of(cell);
            self.write_through(address, value);
        }
    }

    /// Takes a private cell's value from memory, where other code may have changed it.
    pub(super) fn reload(&mut self, cell: Cell) {
        let (pointer, offset) = self.address_of(cell);
        let value = self.out.ins().load(F64, TRUSTED, pointer, offset);
        self.hold(cell, Operand::Real(value));
    }

    fn hold(&mut self, cell: Cell, mut value: Operand) {
        if let Some(&is_integer) = self.flow.registers.get(&cell) {
            let held = if is_integer { self.integer(value) } else { self.real(value) };
            self.out.def_var(self.registers[&cell], held);
            if is_integer && !value.is_integer() {
                value = Operand::Integer(held);
            }
        }
        self.facts.cells.insert(cell, value);
    }
}
