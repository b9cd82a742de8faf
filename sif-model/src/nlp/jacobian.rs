//! The Jacobian of the constraints: each row is a group's slope times the gradient of its argument.

use sprs::CsMat;

use crate::{ArgumentJacobian, Evaluator, Problem};

pub(super) struct Jacobian {
    pub(super) matrix: CsMat<f64>,
}

impl Jacobian {
    pub(super) fn new(problem: &Problem, arguments: &ArgumentJacobian) -> Self {
        let (mut starts, mut columns) = (vec![0], Vec::new());
        for &group in &problem.constraints().groups {
            columns.extend(arguments.pattern()[group as usize].iter().map(|&column| column as usize));
            starts.push(columns.len());
        }
        let (shape, values) =
            ((problem.constraint_count(), problem.variable_count()), vec![0.0; columns.len()]);
        Self { matrix: CsMat::new(shape, starts, columns, values) }
    }

    pub(super) fn update(&mut self, evaluator: &Evaluator, arguments: &ArgumentJacobian) {
        let mut rest = self.matrix.data_mut();
        for &group in &evaluator.problem().constraints().groups {
            let gradient = &arguments.values()[arguments.pattern().range(group as usize)];
            let slope = evaluator.group_slopes()[group as usize];
            let row;
            (row, rest) = rest.split_at_mut(gradient.len());
            row.iter_mut().zip(gradient).for_each(|(out, entry)| *out = slope * entry);
        }
    }
}
