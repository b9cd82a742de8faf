//! The order of variables and constraints, by which the format says what is nonlinear or integer.

use sif_model::{GroupKind, Problem};

use super::Options;

/// Where a variable is nonlinear, in the format's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Nonlinear {
    InBoth,
    InConstraints,
    InObjective,
    Nowhere,
}

/// In the format's order. Only linear variables are declared binary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Domain {
    Real,
    Binary,
    Integer,
}

pub(super) struct Layout {
    /// The problem's variable in each column of the file.
    pub(super) variables: Vec<usize>,
    /// The file's column for each variable.
    pub(super) columns: Vec<usize>,
    /// By variable.
    pub(super) classes: Vec<(Nonlinear, Domain)>,
    /// The problem's constraint in each row of the file.
    pub(super) constraints: Vec<usize>,
    /// The rows before this one have an expression; the others have linear terms only.
    pub(super) nonlinear_rows: usize,
    pub(super) objective_groups: Vec<usize>,
}

impl Layout {
    pub(super) fn new(problem: &Problem, options: Options) -> Self {
        let groups = problem.groups();
        let is_objective = |&group: &usize| groups.kinds[group] == GroupKind::Objective;
        let group_of = |row: usize| problem.constraints().groups[row] as usize;

        let mut constraints: Vec<usize> = (0..problem.constraint_count()).collect();
        if options.linear_last {
            constraints.sort_by_key(|&row| problem.is_linear_group(group_of(row)));
        }
        // Some readers look for no constant in a row that is declared linear.
        let has_expression = |&row: &usize| {
            !problem.is_linear_group(group_of(row))
                || !options.linear_last && groups.constants[group_of(row)] != 0.0
        };
        let nonlinear_rows = constraints.iter().rposition(has_expression).map_or(0, |last| last + 1);

        let classes = classes(problem, options);
        let mut variables: Vec<usize> = (0..problem.variable_count()).collect();
        variables.sort_by_key(|&variable| classes[variable]);
        let mut columns = vec![0; variables.len()];
        variables.iter().enumerate().for_each(|(column, &variable)| columns[variable] = column);
        let objective_groups = (0..problem.group_count()).filter(is_objective).collect();
        Self { variables, columns, classes, constraints, nonlinear_rows, objective_groups }
    }
}

pub(super) fn bounds(problem: &Problem, variable: usize) -> (f64, f64) {
    (problem.variables().lower[variable], problem.variables().upper[variable])
}

fn classes(problem: &Problem, options: Options) -> Vec<(Nonlinear, Domain)> {
    let [mut in_constraints, mut in_objective] = [(); 2].map(|()| vec![false; problem.variable_count()]);
    for (group, &kind) in problem.groups().kinds.iter().enumerate() {
        let flags = if kind == GroupKind::Objective { &mut in_objective } else { &mut in_constraints };
        problem.nonlinear_variables(group).for_each(|variable| flags[variable] = true);
    }
    if !options.linear_last {
        for flags in [&mut in_constraints, &mut in_objective] {
            let count = flags.iter().rposition(|&flag| flag).map_or(0, |last| last + 1);
            flags[..count].fill(true);
        }
    }
    let class = |variable: usize| {
        let nonlinear = match (in_constraints[variable], in_objective[variable]) {
            (true, true) => Nonlinear::InBoth,
            (true, false) => Nonlinear::InConstraints,
            (false, true) => Nonlinear::InObjective,
            (false, false) => Nonlinear::Nowhere,
        };
        let domain = if !problem.variables().integer[variable] {
            Domain::Real
        } else if nonlinear == Nonlinear::Nowhere && bounds(problem, variable) == (0.0, 1.0) {
            Domain::Binary
        } else {
            Domain::Integer
        };
        (nonlinear, domain)
    };
    (0..problem.variable_count()).map(class).collect()
}
