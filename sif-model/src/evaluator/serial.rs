//! Evaluates members one after another: closures, and cards that call routines or keep state.

use std::ops::Range;

use super::layout::{Layout, Place, Shape};
use super::results::Results;
use sif_expr::{Dual, Entry, Tile, triangle};
use sif_fortran::{Arithmetic, Cards, Direct, Native, Part, Session, Tape, Unfit};

use crate::function::Function;
use crate::{Cancel, Derivatives, EvaluationError, Order};

type Outcome = Result<(), EvaluationError>;

pub(super) struct Serial<'p> {
    /// By run, the highest order that is taken as written.
    trusted: Vec<Order>,
    plain: Sessions<'p, Native<'p>>,
    /// `None` once the code has proved unfit for a tape.
    taped: Option<Sessions<'p, Tape>>,
    dual: Sessions<'p, Direct<Dual>>,
    inputs: Vec<f64>,
    outputs: Vec<f64>,
}

/// A session for each part that has been met, and whether the current pass has run its GLOBALS.
struct Sessions<'p, A: Arithmetic> {
    open: Vec<(Session<'p, A>, bool)>,
    arithmetic: fn(&'p Part) -> A,
    patience: u64,
}

impl<'p, A: Arithmetic> Sessions<'p, A> {
    fn new(arithmetic: fn(&'p Part) -> A) -> Self {
        Self { open: Vec::new(), arithmetic, patience: u64::MAX }
    }

    /// Starts a pass in which nothing is left of the one before.
    fn begin_afresh(&mut self) {
        self.open.iter_mut().for_each(|(session, _)| session.machine.reset());
        self.begin_pass();
    }

    fn begin_pass(&mut self) {
        self.open.iter_mut().for_each(|(_, has_begun)| *has_begun = false);
    }

    fn of(&mut self, cards: Cards<'p>, cancel: &Cancel) -> Result<&mut Session<'p, A>, EvaluationError> {
        let index = self
            .open
            .iter()
            .position(|(session, _)| std::ptr::eq(session.part, cards.part))
            .unwrap_or(self.open.len());
        if index == self.open.len() {
            self.open.push((Session::new(cards.part, (self.arithmetic)(cards.part)), false));
        }
        let (session, has_begun) = &mut self.open[index];
        if cancel.is_cancelled() {
            return Err(EvaluationError::Cancelled);
        }
        if session.machine.steps > self.patience && session.part.has_calls() {
            return Err(EvaluationError::TooLong);
        }
        if !std::mem::replace(has_begun, true) {
            session.begin(cancel)?;
        }
        Ok(session)
    }
}

/// A member, ready to be evaluated.
struct Visit<'v, 'p> {
    shape: &'v Shape<'p>,
    extent: Range<Place>,
    trusted: Order,
}

impl Visit<'_, '_> {
    /// Where the derivatives in the function's own variables are kept.
    fn gradient<'r>(&self, results: &'r mut Results) -> &'r mut [f64] {
        let Range { start, end } = self.extent;
        match self.shape.internal() {
            0 => &mut results.slot_gradients[start.slot..end.slot],
            _ => &mut results.internal_gradients[start.internal..end.internal],
        }
    }

    fn hessian<'r>(&self, results: &'r mut Results) -> &'r mut [f64] {
        &mut results.hessians[self.extent.start.hessian..self.extent.end.hessian]
    }
}

impl<'p> Serial<'p> {
    pub(super) fn new(layout: &Layout<'p>, derivatives: Derivatives) -> Self {
        let trusted = |shape: &Shape| {
            shape.function.cards().map_or(Order::Hessian, |cards| derivatives.trusted_order(cards.definition))
        };
        let trusted = layout.runs.iter().map(|run| trusted(&run.shape)).collect();
        Self {
            trusted,
            plain: Sessions::new(|part| part.native(true)),
            taped: Some(Sessions::new(|_| Tape::default())),
            dual: Sessions::new(|_| Direct::default()),
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }

    pub(super) fn set_patience(&mut self, steps: u64) {
        // So short a run would not repay compiling.
        self.plain = Sessions::new(|part| part.native(false));
        (self.plain.patience, self.dual.patience) = (steps, steps);
        self.taped.iter_mut().for_each(|taped| taped.patience = steps);
    }

    pub(super) fn evaluate(
        &mut self,
        layout: &Layout<'p>,
        members: &[u32],
        x: &[f64],
        order: Order,
        results: &mut Results,
        cancel: &Cancel,
    ) -> Outcome {
        let mut widest_exact = 0;
        self.plain.begin_pass();
        for &member in members {
            let visit = self.visit(layout, member, x);
            let (dimension, written) = (visit.shape.dimension, order.min(visit.trusted));
            self.run_written(visit.shape, |_, value| value, written, cancel)?;
            results.values[visit.extent.start.position] = self.outputs[0];
            if written >= Order::Gradient {
                visit.gradient(results).copy_from_slice(&self.outputs[1..=dimension]);
            }
            if written == Order::Hessian {
                visit.hessian(results).copy_from_slice(&self.outputs[1 + dimension..]);
            }
            widest_exact = widest_exact.max(if written < order { dimension } else { 0 });
        }
        if widest_exact > 0 && !self.differentiate_in_reverse(layout, members, x, order, results, cancel)? {
            for tile in Tile::cover(widest_exact, order == Order::Hessian) {
                self.dual.begin_afresh();
                for &member in members {
                    let visit = self.visit(layout, member, x);
                    self.differentiate(&visit, tile, order, results, cancel)?;
                }
            }
        }
        if order >= Order::Gradient {
            spread_gradients(layout, members, results);
        }
        Ok(())
    }

    /// Differences are taken a pass at a time, so that state shared between members stays right.
    pub(super) fn estimate_gradients(
        &mut self,
        layout: &Layout<'p>,
        x: &[f64],
        central: bool,
        results: &mut Results,
        cancel: &Cancel,
    ) -> Outcome {
        let relative_step = if central { f64::EPSILON.cbrt() } else { f64::EPSILON.sqrt() };
        let widest = layout.runs.iter().map(|run| run.shape.dimension).max().unwrap_or(0);
        let signs: &[f64] = if central { &[1.0, -1.0] } else { &[1.0] };
        for (variable, &sign) in
            (0..widest).flat_map(|variable| signs.iter().map(move |sign| (variable, sign)))
        {
            self.plain.begin_pass();
            for &member in &layout.members {
                let visit = self.visit(layout, member, x);
                let step = std::cell::Cell::new(0.0);
                let shift = |index, value: f64| {
                    let shifted = if index == variable {
                        value + sign * relative_step * value.abs().max(1.0)
                    } else {
                        value
                    };
                    step.update(|step| step + (shifted - value));
                    shifted
                };
                if variable < visit.shape.dimension {
                    self.run_written(visit.shape, shift, Order::Value, cancel)?;
                    let slope = (self.outputs[0] - results.values[visit.extent.start.position]) / step.get();
                    let estimate = &mut visit.gradient(results)[variable];
                    *estimate = if sign > 0.0 { slope } else { estimate.midpoint(slope) };
                }
            }
        }
        spread_gradients(layout, &layout.members, results);
        Ok(())
    }

    /// Gathers a member's inputs.
    fn visit<'v>(&mut self, layout: &'v Layout<'p>, member: u32, x: &[f64]) -> Visit<'v, 'p> {
        let (run, extent) = (layout.whereabouts[member as usize].0 as usize, layout.extent(member as usize));
        self.inputs.clear();
        self.inputs
            .extend(layout.slots[extent.start.slot..extent.end.slot].iter().map(|&slot| x[slot as usize]));
        self.inputs.extend(&layout.parameters[extent.start.parameter..extent.end.parameter]);
        Visit { shape: &layout.runs[run].shape, extent, trusted: self.trusted[run] }
    }

    /// Fills the outputs up to an order, at variables that `shift` may move.
    fn run_written(
        &mut self,
        shape: &Shape<'p>,
        shift: impl Fn(usize, f64) -> f64,
        order: Order,
        cancel: &Cancel,
    ) -> Outcome {
        let has_hessian = order == Order::Hessian || matches!(shape.function, Function::Closure(_));
        self.outputs.clear();
        self.outputs
            .resize(1 + shape.dimension + if has_hessian { triangle(shape.dimension) } else { 0 }, 0.0);
        if let Function::Closure(function) = shape.function {
            self.inputs[..shape.slots]
                .iter_mut()
                .enumerate()
                .for_each(|(index, value)| *value = shift(index, *value));
            function(&self.inputs, &mut self.outputs);
        } else if let Some(cards) = shape.function.cards() {
            let session = self.plain.of(cards, cancel)?;
            session.run(cards, &self.inputs, shift, order, cancel)?;
            for (entry, value) in session.outputs(cards).filter(|(entry, _)| entry.order() <= order) {
                self.outputs[Entry::index(entry, shape.dimension)] = value;
            }
        } else {
            self.outputs.fill(f64::NAN);
        }
        Ok(())
    }

    /// Stores the exact derivatives that are wanted, and says whether a tape could give them all.
    fn differentiate_in_reverse(
        &mut self,
        layout: &Layout<'p>,
        members: &[u32],
        x: &[f64],
        order: Order,
        results: &mut Results,
        cancel: &Cancel,
    ) -> Result<bool, EvaluationError> {
        self.taped.iter_mut().for_each(Sessions::begin_afresh);
        for &member in members {
            let visit = self.visit(layout, member, x);
            let Some(taped) = &mut self.taped else { return Ok(false) };
            let Some(cards) = visit.shape.function.cards() else { continue };
            // A member whose own derivatives are not wanted may still leave state for the next.
            if visit.trusted >= order && !cards.definition.needs_machine {
                continue;
            }
            let session = taped.of(cards, cancel)?;
            let seed = session.machine.arithmetic.begin(visit.shape.dimension);
            session.run(cards, &self.inputs, seed, Order::Value, cancel)?;
            if visit.trusted >= order {
                continue;
            }
            let value = session.value(cards);
            let tape = &mut session.machine.arithmetic;
            let swept = tape.gradient(value).map(|gradient| {
                if visit.trusted == Order::Value {
                    visit.gradient(results).copy_from_slice(gradient);
                }
            });
            match swept.and_then(|()| {
                if order == Order::Hessian { tape.hessian(visit.hessian(results)) } else { Ok(()) }
            }) {
                Ok(()) => continue,
                Err(Unfit::Point) => return Ok(false),
                Err(Unfit::Code) => self.taped = None,
            }
        }
        Ok(self.taped.is_some())
    }

    /// Stores the exact derivatives of one tile, where they are wanted.
    fn differentiate(
        &mut self,
        visit: &Visit<'_, 'p>,
        tile: Tile,
        order: Order,
        results: &mut Results,
        cancel: &Cancel,
    ) -> Outcome {
        let Some(cards) = visit.shape.function.cards() else { return Ok(()) };
        let is_wanted = visit.trusted < order && tile.serves(visit.shape.dimension);
        // A member whose own derivatives are not wanted may still leave state for the next.
        if !is_wanted && !cards.definition.needs_machine {
            return Ok(());
        }
        let session = self.dual.of(cards, cancel)?;
        session.run(cards, &self.inputs, |index, value| tile.seed(index, value), Order::Value, cancel)?;
        let (value, dimension) = (session.value(cards), visit.shape.dimension);
        if is_wanted && visit.trusted == Order::Value {
            tile.gradient(value, dimension).for_each(|(i, entry)| visit.gradient(results)[i] = entry);
        }
        if is_wanted && order == Order::Hessian {
            tile.hessian(value, dimension)
                .for_each(|(i, j, entry)| visit.hessian(results)[triangle(i) + j] = entry);
        }
        Ok(())
    }
}

/// Takes internal gradients to the elemental variables.
fn spread_gradients(layout: &Layout, members: &[u32], results: &mut Results) {
    for member in members.iter().map(|&member| member as usize) {
        let (shape, Range { start, end }) =
            (&layout.runs[layout.whereabouts[member].0 as usize].shape, layout.extent(member));
        if shape.internal() > 0 {
            shape.spread(
                &results.internal_gradients[start.internal..end.internal],
                &mut results.slot_gradients[start.slot..end.slot],
            );
        }
    }
}
