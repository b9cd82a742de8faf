//! First values: `DATA` statements, and `name = value` in a type statement.

use std::ops::Range;

use sif_syntax::Span;
use sif_syntax::fortran::{
    Constant, DataTarget, Declaration, Expression, Identifier, Node, NodeKind, Routine, Specification, Type,
};

use super::emit::Emitter;
use crate::checked::{Checked, refuse};
use crate::machine::program::{Cell, Storage};
use crate::resolve::declare::declarations;
use crate::resolve::formula::{Formula, Step, SymbolId};
use crate::resolve::scope::Class;
use crate::rules;

const MISPLACED: &str =
    "DATA takes the routine's own variables, with constant subscripts within their bounds";

/// Hands out the values of one `targets / values /`.
struct Filler<'f, 'e> {
    out: &'f mut Emitter<'e>,
    values: std::slice::Iter<'f, Constant>,
    /// How often the value at hand is still to be given, and that value.
    run: (u32, f64),
    indices: Vec<(&'f str, f64)>,
    /// The trips that implied loops may still make.
    trips: &'f mut usize,
}

/// Records a routine's first values. `trips` is what the file's implied loops may still make.
pub(crate) fn compile(out: &mut Emitter, routine: &Routine, trips: &mut usize) -> Checked<()> {
    for declaration in declarations(routine) {
        let Declaration::Data(sets) = declaration else { continue };
        for set in sets {
            let mut filler = Filler::new(out, &set.values, trips);
            set.targets.iter().try_for_each(|place| filler.place(place))?;
            filler.finish()?;
        }
    }
    for specification in &routine.specifications {
        if let Specification::LoopedData(targets, values) = specification {
            let mut filler = Filler::new(out, values, trips);
            targets.iter().try_for_each(|target| filler.target(target))?;
            filler.finish()?;
        } else if let Specification::FirstValue(Identifier { name, span }, value) = specification {
            let Some((cells, kind)) = out.scope.find(name).and_then(|symbol| whole(out, symbol)) else {
                return refuse(&rules::ROUTINE, *span, format!("`{name}` cannot have a first value"));
            };
            let value = constant(Formula::resolve(value, out.scope)?.converted(kind)?)?;
            out.program.data.push((cells.start, cells.end - cells.start, value));
        }
    }
    Ok(())
}

fn constant(formula: Formula) -> Checked<f64> {
    formula.constant().map_or_else(|| refuse(&rules::ROUTINE, formula.span(), "this must be constant"), Ok)
}

fn whole(out: &Emitter, symbol: SymbolId) -> Option<(Range<Cell>, Type)> {
    let Storage::Cells(first, end) = out.storage[symbol]? else { return None };
    Some((first..end, out.scope[symbol].kind))
}

impl<'f, 'e> Filler<'f, 'e> {
    fn new(out: &'f mut Emitter<'e>, values: &'f [Constant], trips: &'f mut usize) -> Self {
        Self { out, values: values.iter(), run: (0, 0.0), indices: Vec::new(), trips }
    }

    fn finish(mut self) -> Checked<()> {
        let surplus = |extra: &Constant| {
            refuse(&rules::ROUTINE, extra.value.span, "this value has no variable to go to")
        };
        self.values.next().map_or(Ok(()), surplus)
    }

    fn target(&mut self, target: &'f DataTarget) -> Checked<()> {
        match target {
            DataTarget::Place(place) => self.place(place),
            DataTarget::Loop { targets, index, bounds } => self.implied_loop(targets, index, bounds),
            _ => refuse(&rules::UNSUPPORTED, Span::default(), "this form of DATA is not supported"),
        }
    }

    fn implied_loop(
        &mut self,
        targets: &'f [DataTarget],
        index: &'f Identifier,
        bounds: &[Expression],
    ) -> Checked<()> {
        let mut values = [1.0; 3];
        for (value, bound) in values.iter_mut().zip(bounds) {
            *value = constant(
                Formula::resolve_at(bound, self.out.scope, &self.indices)?.converted(Type::Integer)?,
            )?;
        }
        let [first, last, step] = values;
        if step == 0.0 {
            return refuse(&rules::ROUTINE, index.span, "the step of this loop is zero");
        }
        let count = ((last - first + step) / step) as usize;
        let Some(left) = self.trips.checked_sub(count.saturating_mul(targets.len())) else {
            return refuse(
                &rules::STORAGE,
                index.span,
                "this loop makes more trips than arrays may have entries",
            );
        };
        *self.trips = left;
        for trip in 0..count {
            self.indices.push((&index.name, first + step * trip as f64));
            targets.iter().try_for_each(|target| self.target(target))?;
            self.indices.pop();
        }
        Ok(())
    }

    /// Fills a variable, an array or an element, as far as the values last.
    fn place(&mut self, place: &Expression) -> Checked<()> {
        let (root, scope) = (place.root(), self.out.scope);
        let cells = match &root.kind {
            NodeKind::Name(name) => scope.find(name).and_then(|symbol| whole(self.out, symbol)),
            _ => self.element(&Formula::resolve_at(place, scope, &self.indices)?),
        };
        let Some((mut cells, kind)) = cells else { return refuse(&rules::ROUTINE, root.span, MISPLACED) };
        while !cells.is_empty() {
            if self.run.0 == 0 {
                let Some(constant) = self.values.next() else { return Ok(()) };
                let count = constant.repeat.as_deref().map_or(Ok(1.0), |count| self.value(count))?;
                let value = self.value(&constant.value)?;
                self.run = (count as u32, if constant.is_negated { -value } else { value });
            }
            let (count, value) = (self.run.0.min(cells.end - cells.start), self.run.1);
            self.out.program.data.push((
                cells.start,
                count,
                if kind == Type::Integer { value.trunc() } else { value },
            ));
            cells.start += count;
            self.run.0 -= count;
        }
        Ok(())
    }

    fn value(&self, node: &Node) -> Checked<f64> {
        let scope = self.out.scope;
        match &node.kind {
            NodeKind::Integer(value) => Ok(f64::from(*value)),
            NodeKind::Real { value, .. } => Ok(*value),
            NodeKind::Logical(value) => Ok(f64::from(*value)),
            NodeKind::Name(name) => match scope.find(name).map(|symbol| &scope[symbol].class) {
                Some(Class::Constant(value)) => Ok(*value),
                _ => refuse(&rules::ROUTINE, node.span, format!("`{name}` is not a PARAMETER")),
            },
            _ => Ok(0.0),
        }
    }

    fn element(&self, target: &Formula) -> Option<(Range<Cell>, Type)> {
        let Step::Element(symbol, subscripts) = target.last() else { return None };
        let mut offset = 0.0;
        for (&step, (lower, upper)) in subscripts.iter().zip(self.out.scope[*symbol].fixed_bounds()?).rev() {
            let Step::Constant(subscript) = target.steps[step].0 else { return None };
            (lower..=upper).contains(&subscript).then_some(())?;
            offset = offset * (upper - lower + 1.0) + subscript.trunc() - lower;
        }
        let (cells, kind) = whole(self.out, *symbol)?;
        let cell = cells.start + offset as Cell;
        Some((cell..cell + 1, kind))
    }
}
