//! What CUTEst's set-up reports of a problem's structure, for `sif_tools.cutest`.

use sif_model::{ArgumentJacobian, Cancel, GroupKind, Problem, Rows};

/// For each variable, whether it is nonlinear in the objective; and whether in the constraints.
pub(crate) fn nonlinear_variables(problem: &Problem) -> [Vec<bool>; 2] {
    let mut flags = [(); 2].map(|()| vec![false; problem.variable_count()]);
    for (group, &kind) in problem.groups().kinds.iter().enumerate() {
        let flags = &mut flags[usize::from(kind != GroupKind::Objective)];
        problem.nonlinear_variables(group).for_each(|variable| flags[variable] = true);
    }
    flags
}

/// The entries of one triangle of the Hessian, with a full block for each element and each typed
/// group. Our own pattern is smaller: it leaves out what is zero at every point.
pub(crate) fn hessian_entries(problem: &Problem, cancel: &Cancel) -> usize {
    let (groups, arguments) = (problem.groups(), ArgumentJacobian::new(problem));
    let mut blocks = Rows::default();
    for (group, kind) in groups.types.iter().enumerate() {
        if kind.is_some() {
            blocks.push(arguments.pattern()[group].iter().copied());
            continue;
        }
        for term in &groups.elements[group] {
            blocks.push(problem.elements().variables[term.index as usize].iter().copied());
        }
    }
    let n = problem.variable_count();
    let members =
        blocks.iter().zip(0usize..).flat_map(|(block, index)| block.iter().map(move |&at| (at, index)));
    let blocks_of = Rows::from_pairs(n, members);
    let mut last_row = vec![usize::MAX; n];
    let entries_in_row = |row: usize| {
        let columns = blocks_of[row].iter().flat_map(|&block| &blocks[block]).map(|&column| column as usize);
        let is_new = |&column: &usize| column <= row && std::mem::replace(&mut last_row[column], row) != row;
        columns.filter(is_new).take(row + 1).count()
    };
    (0..n).take_while(|_| !cancel.is_cancelled()).map(entries_in_row).sum()
}
