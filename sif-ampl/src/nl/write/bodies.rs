//! The objective and each constraint as the format wants them: an expression plus linear terms.

use std::collections::BTreeMap;

use foldhash::HashMap;
use sif_model::expression::{Expression, NoExpression, Step};
use sif_model::{Name, Problem};

use super::Unwritable;
use super::layout::Layout;
use super::prefix::{self, Definitions};

pub(super) struct Body {
    pub(super) expression: String,
    /// A coefficient for each column that occurs, which is 0 if it does in the expression alone.
    pub(super) linear: Vec<(usize, f64)>,
    /// The constant that was left out, for the bounds to take.
    pub(super) offset: f64,
}

pub(super) struct Bodies {
    /// In the file's order.
    pub(super) constraints: Vec<Body>,
    pub(super) objective: Body,
    pub(super) definitions: Definitions,
    /// How many of the definitions serve the constraints. The others serve the objective.
    pub(super) constraint_definitions: usize,
}

impl Bodies {
    pub(super) fn new(problem: &Problem, layout: &Layout) -> Result<Self, Unwritable> {
        let mut uses = vec![0; problem.element_count()];
        problem.groups().elements.entries().iter().for_each(|term| uses[term.index as usize] += 1);
        let mut writer = Writer {
            problem,
            columns: &layout.columns,
            element_types: problem.element_types().iter().map(|kind| kind.expression()).collect(),
            group_types: problem.group_types().iter().map(|kind| kind.expression()).collect(),
            uses,
            shared: HashMap::default(),
            definitions: Definitions::new(problem.variable_count()),
        };
        let constraint = |(row, &constraint): (usize, &usize)| {
            writer.body(&[problem.constraints().groups[constraint] as usize], row < layout.nonlinear_rows)
        };
        let constraints = layout.constraints.iter().enumerate().map(constraint).collect::<Result<_, _>>()?;
        let constraint_definitions = writer.definitions.count;
        writer.shared.clear();
        let objective = writer.body(&layout.objective_groups, true)?;
        Ok(Self { constraints, objective, definitions: writer.definitions, constraint_definitions })
    }
}

struct Writer<'a> {
    problem: &'a Problem,
    columns: &'a [usize],
    /// A type without an expression does no harm until it is used.
    element_types: Vec<Result<Expression, NoExpression>>,
    group_types: Vec<Result<Expression, NoExpression>>,
    /// By element.
    uses: Vec<usize>,
    /// What stands for each element that has several uses.
    shared: HashMap<usize, String>,
    definitions: Definitions,
}

impl Writer<'_> {
    /// The sum of some groups' values.
    fn body(&mut self, members: &[usize], keeps_constant: bool) -> Result<Body, Unwritable> {
        let groups = self.problem.groups();
        let (mut terms, mut linear, mut constant) = (Vec::new(), BTreeMap::new(), 0.0);
        for &group in members {
            let scale = groups.scales[group];
            for variable in self.problem.nonlinear_variables(group) {
                linear.entry(self.columns[variable]).or_insert(0.0);
            }
            if let Some(kind) = groups.types[group] {
                terms.push(prefix::scaled(scale.recip(), self.typed_group(group, kind as usize)?));
                continue;
            }
            for term in &groups.linear[group] {
                *linear.entry(self.columns[term.index as usize]).or_insert(0.0) += term.factor / scale;
            }
            for term in &groups.elements[group] {
                terms.push(prefix::scaled(term.factor / scale, self.element(term.index as usize)?));
            }
            constant -= groups.constants[group] / scale;
        }
        if keeps_constant && constant != 0.0 {
            terms.push(prefix::constant(std::mem::take(&mut constant)));
        }
        Ok(Body { expression: prefix::sum(&terms), linear: linear.into_iter().collect(), offset: constant })
    }

    fn typed_group(&mut self, group: usize, kind: usize) -> Result<String, Unwritable> {
        let groups = self.problem.groups();
        let name = self.problem.group_types()[kind].name;
        let steps = steps("group", name, &self.group_types[kind], &groups.parameters[group])?;
        let mut terms = Vec::new();
        for term in &groups.linear[group] {
            terms.push(prefix::scaled(term.factor, prefix::variable(self.columns[term.index as usize])));
        }
        for term in &groups.elements[group] {
            terms.push(prefix::scaled(term.factor, self.element(term.index as usize)?));
        }
        if groups.constants[group] != 0.0 {
            terms.push(prefix::constant(-groups.constants[group]));
        }
        Ok(self.definitions.write(&steps, |_| prefix::sum(&terms)))
    }

    fn element(&mut self, element: usize) -> Result<String, Unwritable> {
        if let Some(text) = self.shared.get(&element) {
            return Ok(text.clone());
        }
        let elements = self.problem.elements();
        let kind = elements.types[element] as usize;
        let name = self.problem.element_types()[kind].name;
        let steps = steps("element", name, &self.element_types[kind], &elements.parameters[element])?;
        let input = |slot: usize| prefix::variable(self.columns[elements.variables[element][slot] as usize]);
        let mut text = self.definitions.write(&steps, input);
        if self.uses[element] > 1 {
            text = self.definitions.share(text);
            self.shared.insert(element, text.clone());
        }
        Ok(text)
    }
}

fn steps(
    kind: &'static str,
    name: Name,
    expression: &Result<Expression, NoExpression>,
    parameters: &[f64],
) -> Result<Vec<Step>, Unwritable> {
    let steps = expression.as_ref().map_err(Clone::clone).and_then(|expression| expression.steps(parameters));
    steps.map_err(|reason| Unwritable { kind, name: name.to_string(), reason })
}
