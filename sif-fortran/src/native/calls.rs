//! Calls from compiled code to compiled code. The interpreter makes all others.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::runtime::{self, Context, Hook, NO_RESULT, RETURNED, Target};
use super::writer::{TRUSTED, Writer};
use super::{flow, places};
use crate::machine::program::{Binding, Call, Cell, Storage};

/// The routine that a call reaches.
struct Callee {
    routine: Value,
    start: Value,
    first_slot: Value,
    result: Value,
}

/// Writes the call at the instruction `at`, which ends its segment. `is_watched` keeps the site's memo.
pub(super) fn call(w: &mut Writer, at: usize, to: Cell, site: usize, is_watched: bool) {
    let call = &w.program.calls[site];
    let callee = callee(w, call);
    let (addresses, entry) = w.entry_of::<usize>(offset_of!(Context, addresses), callee.start);
    let code = w.out.ins().load(I64, TRUSTED, addresses, entry);
    let (flags, flag) = w.entry_of::<bool>(offset_of!(Context, is_running), callee.routine);
    let is_running = w.out.ins().load(I8, TRUSTED, flags, flag);
    let is_idle = w.out.ins().icmp_imm_s(IntCC::Equal, is_running, 0);
    [code, is_idle, w.room].into_iter().for_each(|condition| w.check(condition));
    let slots = places::slot_address(w, callee.first_slot);
    for (index, argument) in call.arguments.iter().enumerate() {
        let (binding, index) = (places::binding(w, argument), w.constant(index as i64));
        let (pointer, offset) = w.entry::<Binding>(slots, index);
        w.out.ins().store(TRUSTED, binding, pointer, offset);
    }

    // The call has effects, so from here on the interpreter takes over after it.
    w.segment += 1;
    w.save_fuel();
    let hook = |w: &mut Writer, hook: Hook, index: usize| {
        let function = w.out.ins().iconst(I64, hook as usize as i64);
        let index = w.out.ins().iconst(I64, index as i64);
        w.call_at(function, &[w.context, index, callee.routine])
    };
    let set_running = |w: &mut Writer, is_running: bool| {
        let is_running = w.out.ins().iconst(I8, i64::from(is_running));
        w.out.ins().store(TRUSTED, is_running, flags, flag);
    };
    let (done, unfinished) = (w.out.create_block(), w.cold_block());
    if is_watched {
        let is_replayed = hook(w, runtime::replay, site);
        let must_run = w.out.ins().icmp_imm_s(IntCC::Equal, is_replayed, 0);
        w.proceed_if(must_run, done);
    }
    set_running(w, true);
    let room = w.out.ins().iadd_imm_s(w.room, -1);
    let status = w.call_at(code, &[w.context, room]);
    let has_returned = w.out.ins().icmp_imm_s(IntCC::Equal, status, RETURNED);
    w.proceed_if(has_returned, unfinished);
    set_running(w, false);
    if is_watched {
        hook(w, runtime::finish, site);
    }
    w.jump(done);
    w.out.seal_block(done);
    w.out.seal_block(unfinished);

    w.aside(unfinished, |w| {
        hook(w, runtime::unwind, at);
        w.fetch_fuel();
        w.hand_over(status);
    });

    w.out.switch_to_block(done);
    w.fetch_fuel();
    w.forget_memory();
    take_result(w, callee.result, to);
    let live = &w.flow.segments[w.segment].live;
    for cell in flow::writes(w.program, w.program.code[at]).into_iter().filter(|cell| live.contains(cell)) {
        w.reload(cell);
    }
}

/// Checks that there is a routine, and that it takes as many arguments as it is given.
fn callee(w: &mut Writer, call: &Call) -> Callee {
    let (routine, [start, first_slot, arguments, result]) =
        if let Storage::Routine(routine) = call.routine.storage {
            let Target { start, first_slot, arguments, result } =
                Target::of(&w.program.entries[routine as usize]);
            (
                w.constant(routine.into()),
                [start, first_slot, arguments, result].map(|field| w.constant(field.into())),
            )
        } else {
            let ([first, _], ones) = (places::bound(w, call.routine.storage), w.constant(u32::MAX.into()));
            let (routine, count) = (w.minus(ones, first), w.constant(w.program.entries.len() as i64));
            let is_routine = w.below(routine, count);
            w.check(is_routine);
            let (pointer, offset) = w.entry_of::<Target>(offset_of!(Context, targets), routine);
            let fields = [
                offset_of!(Target, start),
                offset_of!(Target, first_slot),
                offset_of!(Target, arguments),
                offset_of!(Target, result),
            ];
            let load = |field| {
                let half = w.out.ins().load(I32, TRUSTED, pointer, offset + field as i32);
                w.out.ins().uextend(I64, half)
            };
            (routine, fields.map(load))
        };
    let (given, one) = (w.constant(call.arguments.len() as i64), w.constant(1));
    let difference = w.minus(arguments, given);
    let is_equal = w.below(difference, one);
    w.check(is_equal);
    Callee { routine, start, first_slot, result }
}

fn take_result(w: &mut Writer, result: Value, to: Cell) {
    let from = match w.known(result) {
        Some(known) if known == i64::from(NO_RESULT) => return,
        Some(_) => result,
        None => {
            let (has_none, own) =
                (w.out.ins().icmp_imm_u(IntCC::Equal, result, i64::from(NO_RESULT)), w.constant(to.into()));
            w.out.ins().select(has_none, own, result)
        }
    };
    let (from, to) = (w.entry_of::<f64>(offset_of!(Context, memory), from), w.address_of(to));
    let value = w.load(from);
    w.store(to, value);
}
