//! Finds elements and dummy arguments in memory, with the interpreter's checks.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::runtime::Context;
use super::writer::{Address, Writer};
use crate::machine::program::{Access, Binding, Storage};

/// Where an access leads.
struct Location {
    first: Value,
    length: Value,
    offset: Value,
    /// The offset means something only if all of these hold.
    conditions: Vec<Value>,
}

pub(super) fn slot_address(w: &mut Writer, slot: Value) -> Address {
    w.entry_of::<Binding>(offset_of!(Context, slots), slot)
}

/// The first cell and the length. A routine's own slots stay as they are while it runs.
pub(super) fn bound(w: &mut Writer, storage: Storage) -> [Value; 2] {
    if let Storage::Argument(slot) = storage {
        let (pointer, start) = own_slot(w, slot);
        let fields = [offset_of!(Binding, first), offset_of!(Binding, length)];
        return fields.map(|field| w.fixed(I32, (pointer, start + field as i32)));
    }
    let binding = storage.bound(&[]);
    assert!(binding.cells().end <= w.program.cell_count(), "an array outside the memory");
    [binding.first, binding.length].map(|field| w.constant(field.into()))
}

fn own_slot(w: &mut Writer, slot: u32) -> Address {
    assert!(slot < w.program.slots, "a slot that does not exist");
    let slot = w.constant(slot.into());
    slot_address(w, slot)
}

/// As `Core::locate`, but in integers.
fn locate(w: &mut Writer, access: &Access) -> Location {
    let [first, length] = bound(w, access.storage);
    let (mut offset, mut conditions) = (None, Vec::new());
    for axis in access.axes.iter().rev() {
        let (subscript, lower) = (integer(w, axis.subscript), integer(w, axis.lower));
        let index = w.minus(subscript, lower);
        offset = Some(offset.map_or(index, |outer| {
            let (upper, one) = (integer(w, axis.upper), w.constant(1));
            let distance = w.minus(upper, lower);
            let extent = w.plus(distance, one);
            if matches!(access.storage, Storage::Cells(..)) {
                conditions.push(w.below(index, extent));
            }
            // The product must not wrap around into the array. That of two subscripts from 0 or 1 cannot.
            let outermost = integer(w, access.axes[access.axes.len() - 1].lower);
            if access.axes.len() > 2 || !matches!(w.known(outermost), Some(0 | 1)) {
                let (half, whole) = (w.constant(1 << 30), w.constant(1 << 31));
                let shifted = w.plus(outer, half);
                let is_moderate = w.below(shifted, whole);
                w.check(is_moderate);
            }
            let start = w.times(outer, extent);
            w.plus(start, index)
        }));
    }
    let offset = offset.unwrap_or_else(|| w.constant(0));
    conditions.push(w.below(offset, length));
    Location { first, length, offset, conditions }
}

fn integer(w: &mut Writer, cell: u32) -> Value {
    let operand = w.read(cell);
    w.integer(operand)
}

/// Checks that a scalar dummy argument has a cell. That holds for the whole call.
pub(super) fn check_scalar(w: &mut Writer, slot: u32) {
    let [_, length] = bound(w, Storage::Argument(slot));
    w.check(length);
}

/// The checked address of an element, or of a scalar dummy argument that has passed [`check_scalar`].
pub(super) fn address(w: &mut Writer, access: &Access) -> Address {
    let Location { first, offset, conditions, .. } = locate(w, access);
    if scalar_slot(access).is_none() {
        conditions.into_iter().for_each(|condition| w.check(condition));
    }
    let start = w.entry_of::<f64>(offset_of!(Context, memory), first);
    w.entry::<f64>(start, offset)
}

pub(super) fn scalar_slot(access: &Access) -> Option<u32> {
    if let (Storage::Argument(slot), []) = (access.storage, &access.axes[..]) { Some(slot) } else { None }
}

/// The [`Binding`] of an actual argument, as one word. An element outside its array gives no cells.
pub(super) fn binding(w: &mut Writer, access: &Access) -> Value {
    if let Some(slot) = scalar_slot(access) {
        let address = own_slot(w, slot);
        return w.fixed(I64, address);
    }
    let Location { first, length, offset, mut conditions } = locate(w, access);
    if access.axes.is_empty() {
        conditions.clear();
    }
    let (first, length, shift) = (w.plus(first, offset), w.minus(length, offset), w.constant(1 << 32));
    let (high, nothing) = (w.times(length, shift), w.constant(0));
    let word = w.plus(high, first);
    conditions.into_iter().fold(word, |word, condition| w.out.ins().select(condition, word, nothing))
}
