//! Values of parameter expressions, for given values of the sizes.

use super::builder::Builder;
use super::domain::Domain;
use crate::graph::{Fold, Id, Op};

/// The sample that has the sizes which are asked for.
pub(crate) const REQUESTED: usize = 0;
/// An expression that takes more steps than this counts as having no value.
const MOST_STEPS: u64 = 200_000;

type Bindings = Vec<(Id, f64)>;

impl Builder {
    pub(crate) fn add_size(&mut self, size: super::builder::Size) {
        self.sizes.push(size);
        self.values.clear();
        self.choose_samples();
    }

    /// Takes as samples the sizes that are asked for, each value on offer, and larger values for all.
    pub(crate) fn choose_samples(&mut self) {
        let written: Vec<_> = self.sizes.iter().map(|size| size.written).collect();
        self.samples = vec![self.sizes.iter().map(|size| size.value).collect(), written.clone()];
        for (at, size) in self.sizes.iter().enumerate() {
            for &value in size.offered.iter().filter(|&&value| value != size.written) {
                self.samples.push([&written[..at], &[value], &written[at + 1..]].concat());
            }
        }
        // So that no proof counts on a size being small, or even.
        let largest = |size: &super::builder::Size| size.offered.iter().copied().fold(size.written, f64::max);
        self.samples.push(self.sizes.iter().map(|size| 2.0 * largest(size) + 1.0).collect());
        self.trusted = self.samples.len();
    }

    /// The number of the sample with these values for the sizes.
    pub(crate) fn sample(&mut self, values: Vec<f64>) -> usize {
        self.samples.iter().position(|sample| *sample == values).unwrap_or_else(|| {
            self.samples.push(values);
            self.samples.len() - 1
        })
    }

    pub(crate) fn value(&mut self, id: Id, sample: usize) -> Option<f64> {
        self.steps = 0;
        self.evaluate(id, sample, &mut Vec::new())
    }

    /// The value at the sizes on the live cards, whatever sizes are asked for.
    pub(crate) fn value_as_written(&mut self, id: Id) -> Option<f64> {
        self.value(id, REQUESTED + 1)
    }

    /// The value of an expression that depends on no index and on no setting.
    pub(crate) fn constant(&mut self, id: Id) -> Option<f64> {
        match self.literal(id) {
            None if self[id].varies || !self[id].free.is_empty() || !self.settings_in(id).is_empty() => None,
            None => self.value(id, REQUESTED),
            literal => literal,
        }
    }

    pub(crate) fn fixed_key(&mut self, key: &[Id]) -> Option<Vec<i64>> {
        key.iter().map(|&subscript| self.constant(subscript).map(|value| value as i64)).collect()
    }

    /// For each member of a generator in order, the values of `key`.
    pub(crate) fn members(&mut self, generator: Id, key: &[Id], sample: usize) -> Option<Vec<Vec<f64>>> {
        let mut members = Vec::new();
        self.each(generator, sample, &mut Vec::new(), &mut |this, bindings| {
            this.steps = 0;
            members.push(key.iter().map(|&id| this.evaluate(id, sample, bindings)).collect::<Option<_>>()?);
            Some(())
        })?;
        Some(members)
    }

    fn evaluate(&mut self, id: Id, sample: usize, bindings: &mut Bindings) -> Option<f64> {
        match self[id].op {
            Op::Number(bits) => return Some(f64::from_bits(bits)),
            Op::Truth(holds) => return Some(holds.into()),
            Op::Index(_) => return bindings.iter().rfind(|bound| bound.0 == id).map(|bound| bound.1),
            _ => self.steps += 1,
        }
        if self.steps > MOST_STEPS {
            return None;
        }
        if !self[id].free.is_empty() {
            return self.operation(id, sample, bindings);
        }
        if let Some(&known) = self.values.get(&(id, sample)) {
            return known;
        }
        // What is defined by itself has no value.
        self.values.insert((id, sample), None);
        let value = self.operation(id, sample, bindings);
        self.values.insert((id, sample), value);
        value
    }

    fn operation(&mut self, id: Id, sample: usize, bindings: &mut Bindings) -> Option<f64> {
        let operands = self.graph().operands(id);
        let mut operand = |this: &mut Self, at: usize| this.evaluate(operands[at], sample, bindings);
        match self[id].op {
            Op::Param(entity) => {
                if let Some(at) = self.sizes.iter().position(|size| size.entity == entity) {
                    return Some(self.samples[sample][at]);
                }
                let key = (0..operands.len()).map(|at| operand(self, at).map(|value| self.number(value)));
                let key = key.collect::<Option<Vec<_>>>()?;
                let member = if *key == *operands {
                    self.member(entity, &key)?
                } else {
                    self.node(Op::Param(entity), &key)
                };
                self.evaluate(member, sample, &mut Vec::new())
            }
            Op::Neg => Some(-operand(self, 0)?),
            Op::Not => Some((operand(self, 0)? == 0.0).into()),
            Op::And => Some((operand(self, 0)? != 0.0 && operand(self, 1)? != 0.0).into()),
            Op::Or => Some((operand(self, 0)? != 0.0 || operand(self, 1)? != 0.0).into()),
            Op::Function(function) => Some(function.apply(operand(self, 0)?)),
            Op::If => {
                let branch = if operand(self, 0)? != 0.0 { 1 } else { 2 };
                operand(self, branch)
            }
            Op::Fold(fold) => {
                let (op, mut total) = if fold == Fold::Product { (Op::Mul, 1.0) } else { (Op::Add, 0.0) };
                let body = self.graph().yielded(operands[0])[0];
                // A sample with a huge size must cost little.
                let ranges = Domain::of(self.graph(), operands[0]).levels;
                let ends = ranges
                    .first()
                    .map(|level| [level.first, level.last].map(|end| self.evaluate(end, sample, bindings)));
                if ends.is_some_and(|[first, last]| {
                    first.zip(last).is_none_or(|(a, b)| (b - a).abs() > MOST_STEPS as f64)
                }) {
                    return None;
                }
                self.each(operands[0], sample, bindings, &mut |this, bindings| {
                    total = op.apply(total, this.evaluate(body, sample, bindings)?)?;
                    Some(())
                })?;
                Some(total)
            }
            op if operands.len() > 1 => {
                let first = operand(self, 0)?;
                (1..operands.len()).try_fold(first, |value, at| op.apply(value, operand(self, at)?))
            }
            _ => None,
        }
    }

    /// The formula of one member of a parameter.
    fn member(&mut self, entity: usize, key: &[Id]) -> Option<Id> {
        if let Some(array) = self.arrays.get(&entity).cloned() {
            let (consulted, steps) = (self.consulted.len(), self.steps);
            let formula = self.cases(&array.table, key, &Domain::default(), array.default.map(|it| it.0));
            self.consulted.truncate(consulted);
            self.steps = steps;
            return formula;
        }
        let declared = &self.program.entities[entity];
        let pairs: Vec<_> = declared.indices.iter().copied().zip(key.iter().copied()).collect();
        declared.definition.map(|definition| self.substitute(definition, &pairs))
    }

    fn range(
        &mut self,
        range: Id,
        sample: usize,
        bindings: &mut Bindings,
    ) -> Option<impl Iterator<Item = f64> + use<>> {
        let [first, last, step] =
            [0, 1, 2].map(|at| self.evaluate(self[range].operands[at], sample, bindings));
        let (first, step) = (first?, step.filter(|&step| step != 0.0)?);
        let trips = ((last? - first) / step).floor() + 1.0;
        Some((0..trips as u64).map(move |trip| first + trip as f64 * step))
    }

    /// The members of a declared set in order, with the parts of each tuple side by side.
    fn set_members(&mut self, set: Id, sample: usize, bindings: &mut Bindings) -> Option<Vec<f64>> {
        let Op::Set(entity) = self[set].op else { return None };
        let (mut pending, mut members) =
            (vec![self.program.entities[entity].definition?], indexmap::IndexSet::new());
        while let Some(part) = pending.pop() {
            let operands = self.graph().operands(part);
            let keys = match self[part].op {
                Op::Union | Op::List => {
                    pending.extend(operands.iter().rev());
                    continue;
                }
                Op::Tuple => {
                    vec![operands.iter().map(|&it| self.value(it, sample)).collect::<Option<Vec<_>>>()?]
                }
                Op::Collect => self.members(operands[0], &self.graph().yielded(operands[0]), sample)?,
                _ => self.range(part, sample, bindings)?.map(|value| vec![value]).collect(),
            };
            members
                .extend(keys.into_iter().map(|key| key.into_iter().map(|it| it as i64).collect::<Vec<_>>()));
        }
        Some(members.into_iter().flatten().map(|it| it as f64).collect())
    }

    fn each(
        &mut self,
        generator: Id,
        sample: usize,
        bindings: &mut Bindings,
        visit: &mut dyn FnMut(&mut Self, &mut Bindings) -> Option<()>,
    ) -> Option<()> {
        let operands = self.graph().operands(generator);
        let mut enter = |this: &mut Self, bindings: &mut Bindings, values: &[f64]| {
            let outer = bindings.len();
            bindings.extend(operands[2..].iter().copied().zip(values.iter().copied()));
            this.steps += 1;
            let done =
                if this.steps > MOST_STEPS { None } else { this.each(operands[1], sample, bindings, visit) };
            bindings.truncate(outer);
            done
        };
        let op = self[generator].op;
        match op {
            Op::For if self[operands[0]].op == Op::Range => self
                .range(operands[0], sample, bindings)?
                .try_for_each(|value| enter(self, bindings, &[value])),
            Op::For => {
                let members = self.set_members(operands[0], sample, bindings)?;
                members.chunks(operands.len() - 2).try_for_each(|member| enter(self, bindings, member))
            }
            Op::When => match self.evaluate(operands[0], sample, bindings)? {
                0.0 => Some(()),
                _ => self.each(operands[1], sample, bindings, visit),
            },
            _ => visit(self, bindings),
        }
    }
}
