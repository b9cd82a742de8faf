//! Brings a model to the state in which it would first be solved.

use sif_model::DecodeOptions;
use sif_syntax::{Finding, Span};

use super::commands::Flow;
use super::evaluate::Evaluator;
use super::linearise::linearise;
use super::parts::choose_parts;
use super::store::Store;
use crate::graph::{Graph, Id};
use crate::model::entities::{Command, Program};
use crate::rules::{self, Outcome};
use crate::value::Value;

/// Afterwards the program has only the rows that count and the commands that were reached.
pub(crate) fn instantiate(program: &mut Program, options: &DecodeOptions) -> Outcome<Store> {
    let mut store = Store::new(program, options);
    let (flow, reached) = Evaluator::new(program, &mut store).run(&program.commands)?;
    program.commands.truncate(reached);
    if let Flow::Solve(span) = flow {
        warn_of_later_changes(program, span);
    }
    for command in program.commands.iter().filter(|command| !is_regular(&program.graph, command)) {
        let changed = store.values.iter_mut().enumerate().filter(|(at, _)| command.changes(*at));
        changed.for_each(|(_, values)| values.cannot_replay = true);
    }
    Evaluator::new(program, &mut store).validate_data()?;
    for (variable, start) in std::mem::take(&mut program.late_starts) {
        Evaluator::new(program, &mut store).set_starts(variable, start)?;
        program.evaluated.push(start);
    }
    choose_parts(program, &mut store)?;
    Evaluator::new(program, &mut store).validate_problem()?;
    linearise(program, &mut store)?;
    if let Some(span) = store.signed_remainder {
        let finding =
            Finding::new(&rules::AMBIGUOUS, span, "this `mod` has the sign of its left side, as in AMPL");
        let help = "in MathProg it has that of its right side; a model that ends with `end;` is read so";
        program.warnings.push(finding.with_help(help));
    }
    // The writer reads only the data of variables from the commands, and copies them often.
    let entities = &program.entities;
    program.commands.retain(
        |command| !matches!(command, Command::Datum { entity, .. } if !entities[*entity].is_unknown()),
    );
    Ok(store)
}

/// The value of the scalar that is declared last, as text.
pub(crate) fn last_value(program: &Program, options: &DecodeOptions) -> Option<String> {
    let mut store = Store::new(program, options);
    let mut evaluator = Evaluator::new(program, &mut store);
    evaluator.run(&program.commands).ok()?;
    let value = evaluator.member_value(program.entities.len().checked_sub(1)?, &[], Span::default()).ok()?;
    Some(program.strings.text(value).to_string())
}

fn warn_of_later_changes(program: &mut Program, solve: Span) {
    let mut later = program.later_changes.iter().filter(|span| span.start > solve.start);
    let finding = match (later.next(), program.commands.last()) {
        (Some(&span), _) => {
            let others = match later.count() {
                0 => String::new(),
                count => format!(", and so are {count} more changes"),
            };
            let message = format!("this is passed over{others}: the problem is the one at the first `solve`");
            Finding::new(&rules::PASSED_OVER, span, message).with_related(solve, "the first `solve`")
        }
        (None, Some(Command::For(..) | Command::Repeat { .. })) => {
            let message =
                "later trips of this loop are passed over: the problem is the one at the first `solve`";
            Finding::new(&rules::PASSED_OVER, solve, message)
        }
        _ => return,
    };
    program.warnings.push(finding);
}

/// Whether a command runs to its end, over trips that no variable decides.
fn is_regular(graph: &Graph, command: &Command) -> bool {
    let is_steady = |generator: Id| {
        graph
            .levels(generator)
            .iter()
            .map(|level| level.0)
            .chain(graph.conditions(generator))
            .all(|it| !graph[it].varies)
    };
    match command {
        Command::Assign(assignment) => {
            let target = graph.yielded(assignment.generator).first().map(|&target| graph.operands(target));
            is_steady(assignment.generator)
                && target.is_none_or(|all| all.iter().all(|&it| !graph[it].varies))
        }
        Command::For(generator, body) => {
            !graph[*generator].varies && body.iter().all(|it| is_regular(graph, it))
        }
        Command::If(_, then, otherwise) => then.iter().chain(otherwise).all(|it| is_regular(graph, it)),
        Command::Repeat { .. } | Command::Control(_) => false,
        Command::Datum { .. } | Command::SetData { .. } => true,
    }
}

impl Evaluator<'_> {
    /// Gives the members that have no start value that of a formula in other variables.
    pub(super) fn set_starts(&mut self, variable: usize, formula: Id) -> Outcome<()> {
        let span = self.program.entities[variable].name_span;
        for key in self.members(variable)?.iter() {
            let start = self.at(variable, key, |this| this.number(formula))?;
            let values = &mut self.store.values[variable];
            if start.is_finite() && start != 0.0 && !values.given.contains_key(key) {
                values.given.insert(key.clone(), Value::Number(start));
                (values.is_assigned, values.cannot_replay) = (true, true);
                self.forget_users(variable, span)?;
            }
        }
        Ok(())
    }
}
