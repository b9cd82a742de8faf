//! Reads statements in their order, up to the first `solve`.

use sif_syntax::Finding;

use super::later::{Later, only_reports};
use super::resolver::{Context, Resolver};
use crate::graph::{Id, Op};
use crate::model::entities::{Command, Control, Program};
use crate::outline::Symbol;
use crate::rules::{self, Outcome, fail};
use crate::syntax::script::{Shape, Statement};
use crate::syntax::token::{Tokens, number};
use crate::syntax::{Grammar, Parsed, Word};
use crate::vocabulary::{DECLARATIONS, REFUSED};

/// `a*b*c` nests without brackets, so operations may go this many times deeper than brackets.
const OPERATIONS_IN_BRACKET: usize = 10;

/// Each statement gives at most one finding, and is left out if it does.
pub(crate) fn resolve(statements: &[Statement], nesting: usize) -> (Program, Vec<Symbol>, Vec<Finding>) {
    let is_mathprog = statements.last().is_some_and(|last| last.keyword == "end");
    let end = statements
        .iter()
        .position(|it| ["quit", "exit", "end"].contains(&it.keyword))
        .unwrap_or(statements.len());
    let solve = statements[..end].iter().position(|it| it.has(&["solve"])).map_or(end, |at| at + 1);
    let start = statements[..solve]
        .iter()
        .rposition(|it| it.keyword == "reset" && it.word(1) == ";")
        .map_or(0, |at| at + 1);
    let (mut later, grammar) = (Later::new(&statements[solve..end]), Grammar::new(nesting));
    let most_depth = nesting * OPERATIONS_IN_BRACKET;
    let mut resolver = Resolver { most_depth, is_mathprog, late_names: later.names(), ..Resolver::default() };
    for statement in &statements[start..solve] {
        resolver.outermost(&grammar, statement);
    }
    if let Some(last) = statements[..solve].last().filter(|last| last.has(&["solve"])) {
        later.read(&mut resolver, &grammar, last);
    }
    resolver.close_columns();
    resolver.program.commands.splice(..0, resolver.first_data);
    (resolver.program, resolver.symbols, resolver.findings)
}

impl<'t> Resolver<'t> {
    /// A statement that stands in no other.
    pub(super) fn outermost(&mut self, grammar: &Grammar<'t>, statement: &Statement<'t>) {
        let (mut commands, is_data) = (Vec::new(), matches!(statement.shape, Shape::Data));
        match self.statement(grammar, statement, true, &mut commands) {
            Ok(()) if is_data => {
                let is_first = |datum: &Command| datum.target().is_none_or(|at| !self.assigned.contains(&at));
                let (first, later): (Vec<_>, Vec<_>) = commands.into_iter().partition(is_first);
                self.first_data.extend(first);
                self.program.commands.extend(later);
            }
            Ok(()) => self.program.commands.append(&mut commands),
            Err(finding) => {
                // A mistyped keyword may have been that of a declaration.
                if !is_data && !["let", "fix", "unfix", "drop", "restore"].contains(&statement.keyword) {
                    self.broken.insert(statement.word(1));
                }
                self.findings.extend((!self.is_excused).then_some(*finding));
            }
        }
        self.is_excused = false;
    }

    fn statement(
        &mut self,
        grammar: &Grammar<'t>,
        statement: &Statement<'t>,
        is_outermost: bool,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        if only_reports(statement) {
            self.note_mentions(statement);
            return Ok(());
        }
        let (scope, loops, may_be_skipped) = (self.scope.len(), self.loops.len(), self.may_be_solved);
        self.context = Context::Command;
        let result = match &statement.shape {
            Shape::Plain => self.plain(grammar, statement, is_outermost, commands),
            Shape::Data => self.data(statement, commands),
            Shape::Read(own) => self.read(grammar, statement.tokens.split_at(*own), is_outermost, commands),
            _ => self.compound(grammar, statement, commands),
        };
        self.scope.truncate(scope);
        self.loops.truncate(loops);
        match result {
            // After a `solve`, a mistake counts only if the command is reached.
            Err(finding) if may_be_skipped && !(is_outermost && matches!(statement.shape, Shape::Data)) => {
                commands.push(Command::Control(Control::Fail(finding)));
                Ok(())
            }
            result => result,
        }
    }

    fn block(&mut self, grammar: &Grammar<'t>, statements: &[Statement<'t>]) -> Outcome<Vec<Command>> {
        let mut commands = Vec::new();
        statements
            .iter()
            .try_for_each(|statement| self.statement(grammar, statement, false, &mut commands))?;
        // Data in a block are given when it is reached, so later data must keep their place too.
        self.assigned.extend(commands.iter().filter_map(Command::target));
        Ok(commands)
    }

    fn test(&mut self, grammar: &Grammar<'t>, tokens: Tokens<'t>) -> Outcome<Id> {
        self.context = Context::Command;
        if tokens.is_empty() {
            Ok(self.program.graph.leaf(Op::Truth(true)))
        } else {
            self.condition(&grammar.test(tokens)?)
        }
    }

    fn compound(
        &mut self,
        grammar: &Grammar<'t>,
        statement: &Statement<'t>,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        let (children, span) =
            (statement.children(), statement.tokens.first().map(|it| it.span).unwrap_or_default());
        match &statement.shape {
            Shape::Broken(finding) => return Err(finding.clone()),
            Shape::File(name, _) => {
                let finding = Finding::new(&rules::FILE, name.span, "these formulas cannot read other files");
                return Err(Box::new(
                    finding.with_help("`sif-check import` joins the files of a model into one"),
                ));
            }
            Shape::For { label, indexing, .. } => {
                let generator = self.indexing(&grammar.indexing(indexing)?)?.0;
                self.loops.push(label);
                commands.push(Command::For(generator, self.block(grammar, children)?));
            }
            Shape::If(test, _) => {
                let (test, then) = (self.test(grammar, test)?, self.block(grammar, &children[..1])?);
                commands.push(Command::If(test, then, self.block(grammar, &children[1..])?));
            }
            Shape::Repeat { before: [], after: [], .. }
                if !statement.has(&["break", "solve", "quit", "exit"]) =>
            {
                return fail(
                    &rules::SYNTAX,
                    span,
                    "this `repeat` has no `while`, `until` or `break`, and never ends",
                );
            }
            Shape::Repeat { label, before, after, .. } => {
                self.loops.push(label);
                let (before, mut body) = (self.test(grammar, before)?, self.block(grammar, children)?);
                let after = match self.test(grammar, after) {
                    Err(finding) if self.may_be_solved => {
                        body.push(Command::Control(Control::Fail(finding)));
                        self.test(grammar, &[])?
                    }
                    after => after?,
                };
                commands.push(Command::Repeat { before, body, after });
            }
            _ => commands.extend(self.block(grammar, children)?),
        }
        Ok(())
    }

    fn plain(
        &mut self,
        grammar: &Grammar<'t>,
        statement: &Statement<'t>,
        is_outermost: bool,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        let (keyword, second, span) = (statement.keyword, statement.word(1), statement.tokens[0].span);
        let is_bare = [";", "}", ""].contains(&second);
        let control = match keyword {
            _ if let Some((_, why)) = REFUSED.iter().find(|refused| refused.0 == keyword) => {
                return fail(&rules::UNSUPPORTED, span, format!("`{keyword}` is not supported: {why}"));
            }
            _ if !is_outermost
                && (DECLARATIONS.contains(&keyword) || ["delete", "purge"].contains(&keyword)) =>
            {
                return fail(&rules::SYNTAX, span, "a declaration cannot stand inside a command");
            }
            "solve" => {
                if self.problems.contains_key(second) {
                    commands.push(self.choose_problem(second, span)?);
                }
                self.may_be_solved = true;
                Control::Solve(span)
            }
            "quit" | "exit" | "end" => Control::Quit,
            "break" if ["all", "commands"].contains(&second) => Control::Quit,
            "break" | "continue" => {
                let Some(loops) = self.loops.iter().rev().position(|&label| is_bare || label == second)
                else {
                    return fail(&rules::SYNTAX, span, format!("this `{keyword}` is in no such loop"));
                };
                if keyword == "break" { Control::Break(loops) } else { Control::Continue(loops) }
            }
            "option" | "options" => {
                let at =
                    statement.tokens.iter().position(|token| token.text == "relax_integrality").unwrap_or(0);
                let Some(value) = number(statement.word(at + 1).trim_matches(['\'', '"'])) else {
                    return Ok(());
                };
                Control::Relax(value != 0.0)
            }
            "read" => {
                let message =
                    "`read table` is supported only by `sif-check import`, for CSV and outside loops";
                return fail(&rules::UNSUPPORTED, span, message);
            }
            "shell" => {
                self.warn(span, "`shell` is passed over: no program is run");
                return Ok(());
            }
            "defaultsym" | "nodefaultsym" => {
                match (keyword, is_bare) {
                    ("defaultsym", true) => drop(self.missing_marks.pop()),
                    _ => self.missing_marks.push(if is_bare { ";" } else { second }),
                }
                return Ok(());
            }
            "reset" | "update" if second == "data" => return self.reset_data(statement, commands),
            "reset" | "update" => {
                return fail(
                    &rules::UNSUPPORTED,
                    statement.span(),
                    format!("this form of `{keyword}` is not supported here"),
                );
            }
            "delete" | "purge" => return self.delete(statement),
            "problem" if statement.word(2) == ";" => {
                // A new name starts a problem that has the declarations which follow.
                if second != "Initial" && !self.problems.contains_key(second) {
                    return self
                        .declare_problem(Word { text: second, span }, &[])
                        .map(|it| commands.push(it));
                }
                return self.choose_problem(second, span).map(|it| commands.push(it));
            }
            _ => return self.parsed(grammar, statement, is_outermost, commands),
        };
        commands.push(Command::Control(control));
        Ok(())
    }

    fn parsed(
        &mut self,
        grammar: &Grammar<'t>,
        statement: &Statement<'t>,
        is_outermost: bool,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        let is_again = statement.keyword == "redeclare";
        match grammar.statement(&statement.tokens[usize::from(is_again)..])? {
            Parsed::Declaration(declaration) => {
                if is_again {
                    self.entity(declaration.name).and_then(|at| self.remove_row(at, statement))?;
                }
                self.context = Context::Declaration;
                self.declare(&declaration).inspect_err(|_| _ = self.broken.insert(declaration.name.text))?;
            }
            _ if is_again => {
                return fail(
                    &rules::UNSUPPORTED,
                    statement.span(),
                    "`redeclare` is supported only for objectives and constraints",
                );
            }
            Parsed::Assignment(keyword, target, value) => {
                self.assignment(keyword, &target, value.as_ref(), commands)?
            }
            Parsed::Check(indexing, test) => match self.check(&indexing, &test)? {
                Some(check) if is_outermost => self.program.checks.push(check),
                check => commands.extend(check.map(|check| Command::Control(Control::Check(check)))),
            },
            Parsed::Read(_) => {}
            Parsed::Problem(name, items) => commands.push(self.declare_problem(name, &items)?),
        }
        Ok(())
    }
}
