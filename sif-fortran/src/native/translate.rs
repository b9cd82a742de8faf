//! Translates a routine or a stage, segment by segment.

use std::collections::BTreeSet;

use cranelift_codegen::ir::Block;
use cranelift_frontend::FunctionBuilder;
use sif_expr::Binary;

use super::flow::{Flow, Meanings, falls_through, place, target};
use super::runtime::RETURNED;
use super::writer::{Operand, Writer};
use super::{calls, operations, places};
use crate::machine::memo::Memos;
use crate::machine::program::{COSTLY, Instruction, Program};

pub(super) fn translate<'b>(
    builder: FunctionBuilder<'b>,
    program: &Program,
    meanings: &Meanings,
    flow: &Flow,
    memos: &Memos<f64>,
) -> FunctionBuilder<'b> {
    let mut w = Writer::new(builder, program, meanings, flow);
    let blocks: Vec<_> =
        flow.segments.iter().map(|segment| segment.is_target.then(|| w.out.create_block())).collect();
    prologue(&mut w);
    let mut is_open = true;
    for (index, segment) in flow.segments.iter().enumerate().filter(|(_, segment)| segment.is_reached) {
        w.segment = index;
        if let Some(block) = blocks[index] {
            if is_open {
                w.jump(block);
            }
            w.start_block(block);
        }
        if segment.is_loop_head {
            w.check_budget();
        }
        if index == 0 || segment.is_target || target(program.code[segment.code.start - 1]).is_some() {
            w.charge(basic_block_steps(program, flow, index));
        }
        segment.code.clone().for_each(|at| instruction(&mut w, at, &blocks, memos));
        is_open = falls_through(program.code[segment.code.end - 1]);
    }
    w.finish()
}

fn prologue(w: &mut Writer) {
    w.check_budget();
    let (program, segments) = (w.program, &w.flow.segments);
    let code = segments
        .iter()
        .filter(|segment| segment.is_reached)
        .flat_map(|segment| &program.code[segment.code.clone()]);
    let scalars: BTreeSet<_> = code.filter_map(|&code| places::scalar_slot(place(program, code)?)).collect();
    scalars.into_iter().for_each(|slot| places::check_scalar(w, slot));
    segments[0].live.iter().for_each(|&cell| w.reload(cell));
}

/// What the interpreter charges from a segment on, up to the next jump or target.
fn basic_block_steps(program: &Program, flow: &Flow, first: usize) -> u64 {
    let mut steps = 0;
    for (index, segment) in flow.segments.iter().enumerate().skip(first) {
        if index > first && segment.is_target {
            break;
        }
        let code = &program.code[segment.code.clone()];
        steps += code.iter().map(|&instruction| 1 + surcharge(program, instruction)).sum::<u64>();
        if code.last().is_some_and(|&last| target(last).is_some() || !falls_through(last)) {
            break;
        }
    }
    steps
}

fn surcharge(program: &Program, instruction: Instruction) -> u64 {
    match instruction {
        Instruction::Unary(operation, ..) if operation.is_costly() => COSTLY,
        Instruction::Binary(operation, ..) if operation.is_costly() => COSTLY,
        Instruction::Load(_, access) | Instruction::Store(access, _) => {
            program.accesses[access as usize].axes.len() as u64
        }
        Instruction::Call(_, site) => program.calls[site as usize].arguments.len() as u64,
        _ => 0,
    }
}

/// `blocks` are those of the segments that are jumped to.
fn instruction(w: &mut Writer, at: usize, blocks: &[Option<Block>], memos: &Memos<f64>) {
    use Instruction as I;
    let (instruction, flow) = (w.program.code[at], w.flow);
    let block = |target: u32| blocks[flow.segment_at(target)].expect("a jump's target has a block");
    let address = |w: &mut Writer| {
        let access = place(w.program, instruction).expect("a load or a store has a place");
        places::address(w, access)
    };
    let real = |w: &mut Writer, operation, a, b| {
        let (a, b) = (w.read(a), w.read(b));
        operations::binary(w, at, operation, a, b)
    };
    let integer = |w: &mut Writer, operation, a, b| {
        let (a, b) = (w.read(a), w.read(b));
        operations::integer(w, at, operation, a, b)
    };
    let (to, value) = match instruction {
        I::Copy(to, a) => (to, w.read(a)),
        I::Unary(operation, to, a) => {
            let a = w.read(a);
            (to, operations::unary(w, at, operation, a))
        }
        I::Binary(operation, to, a, b) => (to, real(w, operation, a, b)),
        I::Add(to, a, b) => (to, real(w, Binary::Add, a, b)),
        I::Subtract(to, a, b) => (to, real(w, Binary::Subtract, a, b)),
        I::Multiply(to, a, b) => (to, real(w, Binary::Multiply, a, b)),
        I::Divide(to, a, b) => (to, real(w, Binary::Divide, a, b)),
        I::AddIntegers(to, a, b) => (to, integer(w, Binary::Add, a, b)),
        I::Integer(operation, to, a, b) => (to, integer(w, operation, a, b)),
        I::Select(to, condition, a, b) => {
            let [condition, a, b] = [condition, a, b].map(|cell| w.read(cell));
            (to, operations::select(w, condition, a, b))
        }
        I::LoadArgument(to, ..) | I::Load(to, _) | I::LoadVector(to, _) | I::LoadMatrix(to, _) => {
            let address = address(w);
            (to, w.load(address))
        }
        I::Store(_, from) | I::StoreVector(_, from) | I::StoreMatrix(_, from) => {
            let (address, value) = (address(w), w.read(from));
            return w.store(address, value);
        }
        I::Jump(target) => return w.jump(block(target)),
        I::JumpUnless(condition, target) => {
            let condition = w.read(condition);
            let holds = operations::truth(w, condition);
            return w.proceed_if(holds, block(target));
        }
        I::Branch(outcomes, a, b, target) => {
            let (a, b) = (w.read(a), w.read(b));
            let holds = operations::compare(w, outcomes.comparison(), a, b);
            return w.proceed_if(holds, block(target));
        }
        I::Repeat { index, step, trips, body } => {
            let (stepped, trips_before, one) =
                (real(w, Binary::Add, index, step), w.read(trips), w.constant(1));
            let trips_before = w.integer(trips_before);
            let left = Operand::Integer(w.minus(trips_before, one));
            w.write(index, stepped);
            w.write(trips, left);
            let is_over = operations::compare(w, Binary::LessOrEqual, left, Operand::Known(0.0));
            return w.proceed_if(is_over, block(body));
        }
        I::Call(to, site) => return calls::call(w, at, to, site as usize, memos.watches(site as usize)),
        I::Return => {
            let status = w.constant(RETURNED);
            return w.leave(status);
        }
        I::Stop => {
            let exit = w.exit();
            return w.jump(exit);
        }
    };
    w.write(to, value);
}
