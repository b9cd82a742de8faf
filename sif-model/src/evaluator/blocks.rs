//! Evaluates the members of a type a block at a time, on several threads if there are many.
//!
//! Each member's results are computed alone and stored in its own place, so they do not depend on
//! the number of threads.

use pulp::{Arch, Simd, WithSimd};
use sif_expr::{Kernel, LANES, Register, triangle};

use super::layout::{Layout, Place, Shape};
use super::results::Results;
use crate::function::Lowered;
use crate::{Derivatives, Order};

/// The least work, in instructions of arithmetic, that repays waking a thread.
const LEAST_SHARE: usize = 600_000;
/// A kernel with more registers than this would take 64 MiB for each thread, and is left to the machine.
const MOST_REGISTERS: usize = 1 << 16;

/// How to evaluate a batch to one order.
pub(super) struct Plan {
    order: Order,
    /// By run.
    kernels: Vec<Option<Compiled>>,
    shares: Vec<Share>,
    /// The members that have no kernel, in rising order.
    pub(super) left_out: Vec<u32>,
    arch: Arch,
}

/// A kernel whose outputs are the value, the elemental gradient, the internal gradient and the Hessian.
struct Compiled {
    kernel: Kernel,
    /// The register that marks members which need the machine after all.
    needs_machine: Option<usize>,
}

/// The work of one thread.
#[derive(Default)]
struct Share {
    stretches: Vec<Stretch>,
    registers: Vec<Register>,
}

/// Consecutive members of one run.
struct Stretch {
    run: usize,
    start: Place,
    count: usize,
}

impl Plan {
    pub(super) fn new(layout: &Layout, derivatives: Derivatives, order: Order) -> Self {
        let kernels: Vec<_> = layout.runs.iter().map(|run| compile(&run.shape, derivatives, order)).collect();
        let lacks_kernel = |member: &u32| kernels[layout.whereabouts[*member as usize].0 as usize].is_none();
        let left_out = layout.members.iter().copied().filter(lacks_kernel).collect();
        Self { order, shares: divide(layout, &kernels), kernels, left_out, arch: Arch::new() }
    }

    /// Says whether all results stand, since no member needs the machine.
    pub(super) fn run(&mut self, layout: &Layout, x: &[f64], results: &mut Results) -> bool {
        let out = Outputs {
            start: Place::default(),
            values: &mut results.values,
            slot_gradients: &mut results.slot_gradients,
            internal_gradients: &mut results.internal_gradients,
            hessians: &mut results.hessians,
        };
        Job { layout, kernels: &self.kernels, x, order: self.order, arch: self.arch }
            .run(&mut self.shares, out)
    }
}

fn compile(shape: &Shape, derivatives: Derivatives, order: Order) -> Option<Compiled> {
    let cards = shape.function.cards().filter(|cards| !cards.definition.needs_machine)?;
    let mut lowered = Lowered::new(cards)?;
    let mut roots = lowered.entries(cards, derivatives, order)?;
    if order >= Order::Gradient && !shape.range.is_empty() {
        let column = |slot: usize| shape.range[slot..].iter().step_by(shape.slots).copied();
        let elemental =
            (0..shape.slots).map(|slot| lowered.combination(column(slot).zip(roots[1..].iter().copied())));
        let elemental: Vec<_> = elemental.collect();
        roots.splice(1..1, elemental);
    }
    let needs_machine = lowered.graph.reads_unknown(&roots);
    let may_need_machine = !lowered.graph.is_zero(needs_machine);
    roots.extend(may_need_machine.then_some(needs_machine));
    let mut kernel = Kernel::compile(&lowered.graph, &roots);
    let needs_machine = kernel.outputs.pop_if(|_| may_need_machine);
    (kernel.registers <= MOST_REGISTERS).then_some(Compiled { kernel, needs_machine })
}

/// Cuts the members into shares of about equal work.
fn divide(layout: &Layout, kernels: &[Option<Compiled>]) -> Vec<Share> {
    let runs = layout.runs.iter().zip(kernels).enumerate();
    let runs = runs.filter_map(|(index, (run, compiled))| Some((index, run, &compiled.as_ref()?.kernel)));
    let work: usize = runs.clone().map(|(_, run, kernel)| run.count * kernel.cost()).sum();
    let threads =
        if work < 2 * LEAST_SHARE { 1 } else { (work / LEAST_SHARE).min(rayon::current_num_threads()) };
    let (mut shares, mut room) = (Vec::<Share>::new(), 0);
    for (index, run, kernel) in runs {
        let (mut done, cost) = (0, kernel.cost());
        while done < run.count {
            if room == 0 {
                room = work.div_ceil(threads);
                shares.push(Share::default());
            }
            let (count, last) = (room.div_ceil(cost).min(run.count - done), shares.len() - 1);
            let Share { stretches, registers } = &mut shares[last];
            stretches.push(Stretch { run: index, start: run.start.after(&run.shape, done), count });
            registers.resize(registers.len().max(kernel.registers), Register([0.0; LANES]));
            (done, room) = (done + count, room.saturating_sub(count * cost));
        }
    }
    shares
}

/// The results from `start` on.
struct Outputs<'o> {
    start: Place,
    values: &'o mut [f64],
    slot_gradients: &'o mut [f64],
    internal_gradients: &'o mut [f64],
    hessians: &'o mut [f64],
}

impl Outputs<'_> {
    /// Takes away the results from `place` on.
    fn split_off(&mut self, place: Place) -> Self {
        fn tail<'o>(all: &mut &'o mut [f64], from: usize) -> &'o mut [f64] {
            all.split_off_mut(from..).unwrap_or_default()
        }
        Self {
            start: place,
            values: tail(&mut self.values, place.position - self.start.position),
            slot_gradients: tail(&mut self.slot_gradients, place.slot - self.start.slot),
            internal_gradients: tail(&mut self.internal_gradients, place.internal - self.start.internal),
            hessians: tail(&mut self.hessians, place.hessian - self.start.hessian),
        }
    }
}

#[derive(Clone, Copy)]
struct Job<'j> {
    layout: &'j Layout<'j>,
    kernels: &'j [Option<Compiled>],
    x: &'j [f64],
    order: Order,
    arch: Arch,
}

impl Job<'_> {
    fn run(self, shares: &mut [Share], mut out: Outputs) -> bool {
        match shares {
            [] => true,
            [share] => self.arch.dispatch(Task { job: self, share, out }),
            _ => {
                let (first, second) = shares.split_at_mut(shares.len() / 2);
                let second_out = out.split_off(second[0].stretches[0].start);
                rayon::join(|| self.run(first, out), || self.run(second, second_out)) == (true, true)
            }
        }
    }

    #[inline(always)]
    fn load(&self, shape: &Shape, kernel: &Kernel, at: Place, registers: &mut [Register], lanes: usize) {
        let end = at.after(shape, lanes);
        for &(input, register) in &kernel.inputs {
            let register = &mut registers[register].0[..lanes];
            if input < shape.slots {
                let members = self.layout.slots[at.slot..end.slot].chunks_exact(shape.slots);
                let x = self.x;
                register.iter_mut().zip(members).for_each(|(lane, slots)| *lane = x[slots[input] as usize]);
            } else {
                let members =
                    self.layout.parameters[at.parameter..end.parameter].chunks_exact(shape.parameters);
                register.iter_mut().zip(members).for_each(|(lane, own)| *lane = own[input - shape.slots]);
            }
        }
    }

    #[inline(always)]
    fn store(
        &self,
        shape: &Shape,
        kernel: &Kernel,
        at: Place,
        registers: &[Register],
        lanes: usize,
        out: &mut Outputs,
    ) {
        let mut outputs = &kernel.outputs[..];
        let mut next = |count: usize| outputs.split_off(..count).unwrap_or_default();
        interleave(next(1), registers, lanes, &mut out.values[at.position - out.start.position..]);
        if self.order >= Order::Gradient {
            interleave(
                next(shape.slots),
                registers,
                lanes,
                &mut out.slot_gradients[at.slot - out.start.slot..],
            );
            interleave(
                next(shape.internal()),
                registers,
                lanes,
                &mut out.internal_gradients[at.internal - out.start.internal..],
            );
        }
        if self.order == Order::Hessian {
            interleave(
                next(triangle(shape.dimension)),
                registers,
                lanes,
                &mut out.hessians[at.hessian - out.start.hessian..],
            );
        }
    }
}

/// Writes the registers' lanes member by member.
#[inline(always)]
fn interleave(sources: &[usize], registers: &[Register], lanes: usize, out: &mut [f64]) {
    let source = |index: usize| &registers[index].0[..lanes];
    match *sources {
        [] => {}
        [only] => out[..lanes].copy_from_slice(source(only)),
        [first, second] => {
            for ((out, &a), &b) in out.as_chunks_mut().0.iter_mut().zip(source(first)).zip(source(second)) {
                *out = [a, b];
            }
        }
        _ => {
            for (index, &register) in sources.iter().enumerate() {
                let members = out[..lanes * sources.len()].chunks_exact_mut(sources.len());
                members.zip(source(register)).for_each(|(own, &value)| own[index] = value);
            }
        }
    }
}

/// One share, compiled once for each set of vector instructions.
struct Task<'t, 'o> {
    job: Job<'t>,
    share: &'t mut Share,
    out: Outputs<'o>,
}

impl WithSimd for Task<'_, '_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, _: S) -> bool {
        let (job, registers) = (self.job, &mut self.share.registers[..]);
        let mut is_settled = true;
        for stretch in &self.share.stretches {
            let Some(Compiled { kernel, needs_machine }) = &job.kernels[stretch.run] else { continue };
            let shape = &job.layout.runs[stretch.run].shape;
            kernel.prepare(registers, stretch.count.min(LANES));
            for done in (0..stretch.count).step_by(LANES) {
                let (at, lanes) = (stretch.start.after(shape, done), (stretch.count - done).min(LANES));
                job.load(shape, kernel, at, registers, lanes);
                kernel.run(registers, lanes);
                job.store(shape, kernel, at, registers, lanes, &mut self.out);
                is_settled &= needs_machine.is_none_or(|needs_machine| {
                    registers[needs_machine].0[..lanes].iter().all(|&flag| flag == 0.0)
                });
            }
        }
        is_settled
    }
}
