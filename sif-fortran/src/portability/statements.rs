//! The executed statements of a routine, each as what it reads and what it assigns.

use sif_syntax::Span;
use sif_syntax::fortran::{
    Action, DataTarget, Expression, LoopControl, NodeKind, Routine, Statement, StatementKind,
};

use crate::resolve::declare::Declared;

pub(super) struct Executed<'r> {
    pub(super) statement: &'r Statement,
    /// The variable or array that it assigns to, a loop's index included.
    pub(super) target: Option<(&'r str, Span)>,
    /// The target with its subscripts.
    pub(super) place: Option<&'r Expression>,
    /// What it assigns.
    pub(super) values: Vec<&'r Expression>,
    /// All its expressions but `place`.
    pub(super) reads: Vec<&'r Expression>,
    /// Whether every call reaches it: no condition guards it, and no jump comes before it.
    pub(super) is_certain: bool,
}

/// Statement functions come first, as assignments.
pub(super) fn executed<'r>(routine: &'r Routine, declared: &Declared) -> Vec<Executed<'r>> {
    let (mut depth, mut has_jumped, mut all) = (0_usize, false, Vec::new());
    for (index, statement) in routine.statements.iter().enumerate() {
        let is_certain = depth == 0 && !has_jumped && index >= declared.first_executed;
        let mut own =
            Executed { statement, target: None, place: None, values: vec![], reads: vec![], is_certain };
        match &statement.kind {
            StatementKind::Declaration(_) => continue,
            StatementKind::Action(action) => has_jumped |= own.add(action),
            StatementKind::If(condition, action) => {
                own.reads.push(condition);
                own.is_certain = false;
                has_jumped |= own.add(action);
            }
            StatementKind::IfThen(condition) => {
                own.reads.push(condition);
                depth += 1;
            }
            StatementKind::ElseIf(condition) | StatementKind::Do(_, LoopControl::While(condition)) => {
                own.reads.push(condition);
            }
            StatementKind::EndIf => depth = depth.saturating_sub(1),
            StatementKind::Do(_, LoopControl::Counted { index, first, last, step }) => {
                own.target = Some((&index.name, index.span));
                own.values.extend([first, last].into_iter().chain(step));
                own.reads.clone_from(&own.values);
            }
            StatementKind::Else | StatementKind::EndDo | StatementKind::Do(_, LoopControl::Endless) => {}
        }
        all.push(own);
    }
    all
}

impl<'r> Executed<'r> {
    /// Says whether the action jumps.
    fn add(&mut self, action: &'r Action) -> bool {
        match action {
            Action::Assign(place, value) => {
                if let NodeKind::Name(name) | NodeKind::Call { name, .. } = &place.root().kind {
                    self.target = Some((name, place.root().span));
                }
                self.place = Some(place);
                self.values.push(value);
                self.reads.push(value);
            }
            Action::Call(value) | Action::ComputedGoTo(_, value) | Action::ArithmeticIf(value, _) => {
                self.reads.push(value);
            }
            _ => {}
        }
        !matches!(action, Action::Assign(..) | Action::Call(_) | Action::Nothing)
    }
}

/// The variables and elements in a list with implied loops.
pub(super) fn places(targets: &[DataTarget]) -> Vec<&Expression> {
    let own = targets.iter().map(|target| match target {
        DataTarget::Place(place) => vec![place],
        DataTarget::Loop { targets, .. } => places(targets),
        _ => Vec::new(),
    });
    own.flatten().collect()
}
