//! What follows the first `solve`: reports, which are passed over, data, which may count, and changes.

use foldhash::HashSet;
use sif_syntax::{Finding, Span};

use super::resolver::Resolver;
use crate::model::entities::{Command, Control, Kind};
use crate::rules;
use crate::syntax::Grammar;
use crate::syntax::script::{Shape, Statement, group_length};
use crate::vocabulary::{DECLARATIONS, PASSED_OVER};

/// Whether a statement leaves the problem as it is, whatever its expressions are.
pub(super) fn only_reports(statement: &Statement) -> bool {
    is_inert(statement, false)
}

fn is_inert(statement: &Statement, is_in_loop: bool) -> bool {
    let has = |text: &str| statement.tokens.iter().any(|token| token.text == text);
    let is_bare = [";", "}", ""].contains(&statement.word(1));
    match (&statement.shape, statement.keyword) {
        (Shape::Data | Shape::Read(_) | Shape::File(..) | Shape::Broken(_), _) => false,
        (Shape::Plain, "" | ";") => true,
        (Shape::Plain, "model" | "data" | "check" | "problem" | "objective") => is_bare,
        (Shape::Plain, "break" | "continue") => is_bare && is_in_loop,
        (Shape::Plain, "option" | "options") => !has("relax_integrality"),
        (Shape::Plain, "reset") => ["options", "function"].contains(&statement.word(1)),
        // AMPL reads a table only at `read table`, and MathProg at once.
        (Shape::Plain, "table") => !(has("IN") && (has("\"CSV\"") || has("'CSV'") || has("\"xBASE\""))),
        (Shape::Plain, keyword) => PASSED_OVER.contains(&keyword),
        (shape, _) => {
            let is_in_loop = is_in_loop || matches!(shape, Shape::For { .. } | Shape::Repeat { .. });
            statement.children().iter().all(|inner| is_inert(inner, is_in_loop))
        }
    }
}

/// The statements after the one that has the first `solve`.
pub(super) struct Later<'s, 't> {
    statements: &'s [Statement<'t>],
    /// The names that the problem depends on.
    relevant: HashSet<&'t str>,
}

impl<'s, 't> Later<'s, 't> {
    pub(super) fn new(statements: &'s [Statement<'t>]) -> Self {
        Self { statements, relevant: HashSet::default() }
    }

    /// The sets and parameters that they declare.
    pub(super) fn names(&self) -> HashSet<&'t str> {
        self.statements.iter().filter(|it| declares_value(it)).map(|it| it.word(1)).collect()
    }

    /// `first` has the first `solve`. If that is inside a loop or an `if`, later commands may yet be reached.
    pub(super) fn read(&mut self, resolver: &mut Resolver<'t>, grammar: &Grammar<'t>, first: &Statement<'t>) {
        let used = resolver.program.used_by(|entity| entity.kind == Kind::Var || entity.kind.is_row());
        self.relevant =
            resolver.declared.iter().filter(|(_, (at, _))| used[*at]).map(|(&name, _)| name).collect();
        resolver.may_be_solved = true;
        self.note_changes(first, &mut resolver.program.later_changes);
        let last_solve = self.statements.iter().rposition(|statement| statement.has(&["solve"]));
        let (mut is_reachable, mut is_reset) = (first.keyword != "solve", first.has(&["reset", "update"]));
        for (at, statement) in self.statements.iter().enumerate() {
            is_reset |= !only_reports(statement) && statement.has(&["reset", "update"]);
            let is_data = matches!(statement.shape, Shape::Data);
            if is_data && !is_reset && self.counts(resolver, statement, last_solve > Some(at)) {
                resolver.outermost(grammar, statement);
                continue;
            }
            self.note_changes(statement, &mut resolver.program.later_changes);
            if !is_reachable || declares_value(statement) {
                resolver.note_mentions(statement);
                continue;
            }
            if is_data
                || DECLARATIONS.contains(&statement.keyword)
                || ["delete", "purge", "check"].contains(&statement.keyword)
            {
                let message = "this cannot follow a `solve` that is not carried out";
                let finding = Finding::new(&rules::UNSUPPORTED, statement.tokens[0].span, message);
                resolver.program.commands.push(Command::Control(Control::Fail(Box::new(finding))));
            } else {
                resolver.outermost(grammar, statement);
            }
            is_reachable = statement.keyword != "solve";
        }
    }

    /// In MathProg the data come last. In a script, data between two solves count only if the first needs them.
    fn counts(&self, resolver: &mut Resolver<'t>, data: &Statement<'t>, has_later_solve: bool) -> bool {
        let entities: Vec<_> =
            data.receivers().iter().filter_map(|name| Some(resolver.declared.get(name)?.0)).collect();
        let is_optional = |&at: &usize| {
            let entity = &resolver.program.entities[at];
            entity.default.is_some() || entity.kind == Kind::Var
        };
        let has_values = entities.iter().any(is_optional);
        let is_given = || entities.iter().any(|at| resolver.with_data.contains(at) && data.word(2) != "[");
        if entities.iter().any(|at| resolver.assigned.contains(at))
            || has_later_solve && (has_values || is_given())
        {
            return false;
        }
        let is_told = resolver.program.warnings.iter().any(|it| it.rule == &rules::AMBIGUOUS);
        if !entities.is_empty() && !is_told && (has_later_solve || has_values && !resolver.is_mathprog) {
            let finding = Finding::new(
                &rules::AMBIGUOUS,
                data.tokens[0].span,
                "these data count, though they follow `solve`",
            );
            resolver
                .program
                .warnings
                .push(finding.with_help("put them before `solve`, or end a MathProg model with `end;`"));
        }
        true
    }

    /// Adds the places of the commands that would change the problem.
    fn note_changes(&self, statement: &Statement<'t>, changes: &mut Vec<Span>) {
        let is_change = match (&statement.shape, statement.keyword) {
            _ if only_reports(statement) || declares_value(statement) => false,
            (Shape::Data, _) => statement.receivers().iter().any(|name| self.relevant.contains(name)),
            (Shape::File(..) | Shape::Read(_), _) => true,
            (Shape::Plain, "let") => {
                let braces = if statement.word(1) == "{" { group_length(&statement.tokens[1..]) } else { 0 };
                self.relevant.contains(statement.word(1 + braces))
            }
            (Shape::Plain, keyword) => {
                let others = [
                    "fix",
                    "unfix",
                    "drop",
                    "restore",
                    "objective",
                    "problem",
                    "reset",
                    "update",
                    "delete",
                    "purge",
                    "read",
                    "option",
                ];
                DECLARATIONS.contains(&keyword) || others.contains(&keyword)
            }
            _ => false,
        };
        changes.extend(is_change.then(|| statement.tokens[0].span));
        statement.children().iter().for_each(|inner| self.note_changes(inner, changes));
    }
}

fn declares_value(statement: &Statement) -> bool {
    matches!(statement.shape, Shape::Plain) && ["param", "set"].contains(&statement.keyword)
}
