//! Values and derivatives of a problem at a point.

mod assembly;
mod batch;
mod blocks;
mod layout;
mod products;
mod results;
mod scratch;
mod serial;
mod terms;

use sif_syntax::GroupKind;

pub use assembly::{ArgumentHessian, ArgumentJacobian};
use batch::Batch;
use layout::{Layout, Member, Shape};
use scratch::Scratch;
use terms::Terms;

use crate::{Cancel, Derivatives, EvaluationError, Order, Problem};

/// Evaluates a problem's elements and groups, and combines their derivatives.
///
/// Every accessor speaks of the last point that was evaluated to a high enough [`Order`].
pub struct Evaluator<'p> {
    problem: &'p Problem,
    elements: Batch<'p>,
    /// The groups that have a type.
    typed_groups: Batch<'p>,
    /// For each use of an element by a group, the element's position in its batch.
    use_positions: Vec<u32>,
    linear: Terms,
    /// By the same positions.
    uses: Terms,
    objective_groups: Vec<u32>,
    inverse_scales: Vec<f64>,
    arguments: Vec<f64>,
    values: Vec<f64>,
    slopes: Vec<f64>,
    curvatures: Vec<f64>,
    scratch: Scratch,
    cancel: Cancel,
}

impl<'p> Evaluator<'p> {
    /// Prepares to evaluate a problem.
    pub fn new(problem: &'p Problem, derivatives: Derivatives) -> Self {
        let groups = &problem.groups;
        let elements = element_batch(problem, derivatives);
        let uses = groups.elements.entries().iter();
        let is_objective = |&group: &u32| groups.kinds[group as usize] == GroupKind::Objective;
        let count = problem.group_count();
        let inverse_scales: Vec<f64> = groups.scales.iter().map(|scale| scale.recip()).collect();
        Self {
            problem,
            use_positions: uses.map(|term| elements.layout.position(term.index as usize)).collect(),
            linear: Terms::new(&groups.linear, |variable| variable),
            uses: Terms::new(&groups.elements, |element| elements.layout.position(element as usize)),
            scratch: Scratch::new(problem),
            elements,
            typed_groups: group_batch(problem, derivatives),
            objective_groups: (0..count as u32).filter(is_objective).collect(),
            arguments: vec![0.0; count],
            values: vec![0.0; count],
            slopes: inverse_scales.clone(),
            curvatures: vec![0.0; count],
            inverse_scales,
            cancel: Cancel::default(),
        }
    }

    /// The problem that is evaluated.
    pub fn problem(&self) -> &'p Problem {
        self.problem
    }

    /// Lets a flag stop Fortran routines that run for long.
    pub fn set_cancel(&mut self, cancel: Cancel) {
        self.cancel = cancel;
    }

    /// Gives up once Fortran routines have taken this many steps over all elements and evaluations.
    ///
    /// An element that has begun runs on to [`Limits::fortran_steps`](crate::Limits). Such an evaluator
    /// compiles no routine, and their variables start afresh.
    pub fn set_patience(&mut self, steps: u64) {
        self.elements.set_patience(steps);
        self.typed_groups.set_patience(steps);
    }

    /// Evaluates all elements and groups at `x`. Derivatives above `order` keep their old values.
    ///
    /// # Panics
    ///
    /// If `x` does not have one entry for each variable.
    pub fn evaluate(&mut self, x: &[f64], order: Order) -> Result<(), EvaluationError> {
        self.evaluate_apart(x, order, order)
    }

    /// As [`Evaluator::evaluate`], with one order for the elements and another for the groups.
    pub fn evaluate_apart(
        &mut self,
        x: &[f64],
        elements: Order,
        groups: Order,
    ) -> Result<(), EvaluationError> {
        assert_eq!(x.len(), self.problem.variable_count(), "one value for each variable");
        self.elements.evaluate(x, elements, &self.cancel)?;
        self.evaluate_groups(x, groups)
    }

    /// As [`Evaluator::evaluate_apart`] to the elements' gradients and the groups' curvatures, but
    /// with the gradients estimated from values: by central differences, or else by forward ones.
    pub fn evaluate_with_differences(&mut self, x: &[f64], central: bool) -> Result<(), EvaluationError> {
        self.evaluate_apart(x, Order::Value, Order::Hessian)?;
        self.elements.estimate_gradients(x, central, &self.cancel)
    }

    fn evaluate_groups(&mut self, x: &[f64], order: Order) -> Result<(), EvaluationError> {
        self.sum_arguments(x);
        self.typed_groups.evaluate(&self.arguments, order, &self.cancel)?;
        self.scale_groups(order);
        Ok(())
    }

    fn sum_arguments(&mut self, x: &[f64]) {
        self.arguments
            .iter_mut()
            .zip(&self.problem.groups.constants)
            .for_each(|(argument, constant)| *argument = 0.0 - constant);
        self.linear.add_product(x, &mut self.arguments);
        self.uses.add_product(&self.elements.results.values, &mut self.arguments);
    }

    fn scale_groups(&mut self, order: Order) {
        let (typed, inverse_scales) = (&self.typed_groups, &self.inverse_scales);
        for ((value, argument), inverse) in self.values.iter_mut().zip(&self.arguments).zip(inverse_scales) {
            *value = argument * inverse;
        }
        let spread = |from: &[f64], to: &mut [f64]| {
            for (&group, value) in typed.layout.slots.iter().zip(from) {
                to[group as usize] = value * inverse_scales[group as usize];
            }
        };
        spread(&typed.results.values, &mut self.values);
        if order >= Order::Gradient {
            spread(&typed.results.slot_gradients, &mut self.slopes);
        }
        if order == Order::Hessian {
            spread(&typed.results.hessians, &mut self.curvatures);
        }
    }

    /// The sum of the objective groups' values.
    pub fn objective(&self) -> f64 {
        self.objective_groups.iter().fold(0.0, |sum, &group| sum + self.values[group as usize])
    }

    /// Each group's argument.
    pub fn group_arguments(&self) -> &[f64] {
        &self.arguments
    }

    /// Each group's `g(argument) / scale`.
    pub fn group_values(&self) -> &[f64] {
        &self.values
    }

    /// Each group's `g'(argument) / scale`.
    pub fn group_slopes(&self) -> &[f64] {
        &self.slopes
    }

    /// Each group's `g''(argument) / scale`.
    pub fn group_curvatures(&self) -> &[f64] {
        &self.curvatures
    }

    /// An element's value.
    pub fn element_value(&self, element: usize) -> f64 {
        self.elements.results.values[self.elements.layout.position(element) as usize]
    }

    /// Writes an element's gradient, in its internal variables, to the start of `out`.
    pub fn element_gradient(&self, element: usize, out: &mut [f64]) {
        let gradient = self.elements.gradient(element);
        out[..gradient.len()].copy_from_slice(gradient);
    }

    /// Writes an element's Hessian, in its internal variables, to the start of `out`: the lower
    /// triangle row by row, so that entry `(i, j)` is at `i (i + 1) / 2 + j`.
    ///
    /// # Panics
    ///
    /// If no point has been evaluated to [`Order::Hessian`].
    pub fn element_hessian(&self, element: usize, out: &mut [f64]) {
        let hessian = self.elements.hessian(element);
        out[..hessian.len()].copy_from_slice(hessian);
    }

    /// Replaces an element's Hessian by an approximation, laid out as in
    /// [`Evaluator::element_hessian`]. It stays until elements are evaluated to [`Order::Hessian`].
    pub fn set_element_hessian(&mut self, element: usize, packed: &[f64]) {
        let hessian = self.elements.hessian_mut(element);
        hessian.copy_from_slice(&packed[..hessian.len()]);
    }
}

fn element_batch(problem: &Problem, derivatives: Derivatives) -> Batch<'_> {
    let elements = &problem.elements;
    let shapes = problem.element_types.iter().map(Shape::of_element).collect();
    let member =
        |element: usize| (elements.variables[element].iter().copied(), &elements.parameters[element]);
    let members = elements.types.iter().zip(0..).map(|(&shape, index)| Member { index, shape });
    Batch::new(Layout::new(shapes, members.collect(), member), derivatives)
}

fn group_batch(problem: &Problem, derivatives: Derivatives) -> Batch<'_> {
    let groups = &problem.groups;
    let shapes = problem.group_types.iter().map(Shape::of_group).collect();
    let member = |group: usize| ([group as u32], &groups.parameters[group]);
    let members =
        groups.types.iter().zip(0..).filter_map(|(&shape, index)| Some(Member { index, shape: shape? }));
    Batch::new(Layout::new(shapes, members.collect(), member), derivatives)
}
