//! `DATA` statements.

use std::ops::Range;

use sif_syntax::fortran::{Constant, DataSet, Expression, Node, NodeKind, Type};

use super::program::Storage;
use super::{Cell, Checked, Class, Emitter, Formula, Step, SymbolId, refuse, rules};

impl Emitter<'_> {
    /// Records the first values that one `targets / values /` gives.
    pub(super) fn data(&mut self, set: &DataSet) -> Checked<()> {
        let mut values = set.values.iter();
        let (mut left, mut value) = (0, 0.0);
        for target in &set.targets {
            let (mut cells, kind) = self.data_cells(target)?;
            while !cells.is_empty() {
                if left == 0 {
                    let Some(constant) = values.next() else { return Ok(()) };
                    (left, value) = self.data_run(constant)?;
                }
                let count = left.min(cells.end - cells.start);
                self.program.data.push((
                    cells.start,
                    count,
                    if kind == Type::Integer { value.trunc() } else { value },
                ));
                cells.start += count;
                left -= count;
            }
        }
        let surplus = |extra: &Constant| {
            refuse(&rules::ROUTINE, extra.value.span, "this value has no variable to go to")
        };
        values.next().map_or(Ok(()), surplus)
    }

    fn data_run(&self, constant: &Constant) -> Checked<(u32, f64)> {
        let count = constant.repeat.as_deref().map_or(Ok(1.0), |count| self.data_value(count))?;
        let value = self.data_value(&constant.value)?;
        Ok((count as u32, if constant.is_negated { -value } else { value }))
    }

    fn data_value(&self, node: &Node) -> Checked<f64> {
        match &node.kind {
            NodeKind::Integer(value) => Ok(f64::from(*value)),
            NodeKind::Real { value, .. } => Ok(*value),
            NodeKind::Logical(value) => Ok(f64::from(*value)),
            NodeKind::Name(name) => match self.scope.find(name).map(|symbol| &self.scope[symbol].class) {
                Some(Class::Constant(value)) => Ok(*value),
                _ => refuse(&rules::ROUTINE, node.span, format!("`{name}` is not a PARAMETER")),
            },
            _ => Ok(0.0),
        }
    }

    fn data_cells(&self, target: &Expression) -> Checked<(Range<Cell>, Type)> {
        let root = target.root();
        let cells = match &root.kind {
            NodeKind::Name(name) => self.scope.find(name).and_then(|symbol| self.whole(symbol)),
            _ => self.element(&Formula::resolve(target, self.scope)?),
        };
        let message = "DATA takes the routine's own variables, with constant subscripts within their bounds";
        cells.map_or_else(|| refuse(&rules::ROUTINE, root.span, message), Ok)
    }

    fn whole(&self, symbol: SymbolId) -> Option<(Range<Cell>, Type)> {
        let Storage::Cells(first, end) = self.storage[symbol]? else { return None };
        Some((first..end, self.scope[symbol].kind))
    }

    fn element(&self, target: &Formula) -> Option<(Range<Cell>, Type)> {
        let Step::Element(symbol, subscripts) = target.last() else { return None };
        let mut offset = 0.0;
        for (&step, (lower, upper)) in subscripts.iter().zip(self.scope[*symbol].fixed_bounds()?).rev() {
            let Step::Constant(subscript) = target.steps[step].0 else { return None };
            (lower..=upper).contains(&subscript).then_some(())?;
            offset = offset * (upper - lower + 1.0) + subscript.trunc() - lower;
        }
        let (cells, kind) = self.whole(*symbol)?;
        let cell = cells.start + offset as Cell;
        Some((cell..cell + 1, kind))
    }
}
