//! What is known while statements are read, and the lookup of names.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use sif_syntax::{Finding, Span, nearest};

use crate::graph::{Id, Op};
use crate::model::entities::{Command, Entity, Kind, Program};
use crate::outline::{Symbol, SymbolKind};
use crate::rules::{self, Outcome, fail};
use crate::syntax::Word;
use crate::syntax::script::Statement;

/// Beyond so many mistakes, no near names are looked for.
const MOST_SUGGESTIONS: usize = 20;

/// An index that is in scope.
pub(super) struct Binding<'t> {
    pub(super) name: &'t str,
    pub(super) index: Id,
    pub(super) symbol: usize,
    /// The set that it runs over.
    pub(super) set: Id,
}

/// What kind of statement is being read.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Context {
    #[default]
    Declaration,
    /// An objective or a constraint, in which `to_come` may stand.
    Row,
    /// Variables stand for their present values, so they may be used wherever a number may.
    Command,
}

#[derive(Default)]
pub(super) struct Resolver<'t> {
    pub(super) program: Program,
    pub(super) symbols: Vec<Symbol>,
    pub(super) findings: Vec<Finding>,
    /// The entity and the symbol of each declared name.
    pub(super) declared: HashMap<&'t str, (usize, usize)>,
    /// Names whose declarations have mistakes. Their uses raise nothing more.
    pub(super) broken: HashSet<&'t str>,
    /// Whether the present statement uses one of those.
    pub(super) is_excused: bool,
    pub(super) scope: Vec<Binding<'t>>,
    pub(super) context: Context,
    pub(super) most_depth: usize,
    /// Whether the text ends with `end;`. MathProg's `mod` and `round` are then meant.
    pub(super) is_mathprog: bool,
    /// By each row that has `to_come`, `net_in` or `net_out`: the terms that variables have added.
    pub(super) columns: IndexMap<usize, Vec<Id>>,
    /// The labels of the loops that are open.
    pub(super) loops: Vec<&'t str>,
    pub(super) problems: HashMap<&'t str, usize>,
    pub(super) problem: usize,
    /// Data that no command before them bears on. They are carried out first, as MathProg does.
    pub(super) first_data: Vec<Command>,
    /// The entities that commands have changed so far, and those that have data.
    pub(super) assigned: HashSet<usize>,
    pub(super) with_data: HashSet<usize>,
    /// What data have replaced, for `reset data`.
    pub(super) declared_defaults: HashMap<usize, Option<Id>>,
    /// The stack of `defaultsym`.
    pub(super) missing_marks: Vec<&'t str>,
    /// Whether a `solve` has been read.
    pub(super) may_be_solved: bool,
    /// Sets and parameters that are declared after `solve`, for reports.
    pub(super) late_names: HashSet<&'t str>,
}

impl<'t> Resolver<'t> {
    pub(super) fn make(&mut self, span: Span, op: Op, operands: &[Id]) -> Outcome<Id> {
        self.program.graph.span = span;
        let id = self.program.graph.make(op, operands);
        if self.program.graph[id].depth > self.most_depth {
            return fail(
                &rules::LIMIT,
                span,
                format!("more than {} operations are nested here", self.most_depth),
            );
        }
        Ok(id)
    }

    pub(super) fn literal(&mut self, number: f64) -> Id {
        self.program.graph.number(number)
    }

    pub(super) fn string(&mut self, text: &str) -> Id {
        let value = self.program.strings.intern(text);
        self.program.graph.constant(value)
    }

    pub(super) fn minus(&mut self, span: Span, a: Id, b: Id) -> Outcome<Id> {
        let negative = self.make(span, Op::Neg, &[b])?;
        self.make(span, Op::Add, &[a, negative])
    }

    pub(super) fn constant(&self, id: Id, span: Span, what: &str) -> Outcome<Id> {
        if self.program.graph[id].varies && self.context != Context::Command {
            return fail(&rules::NAME, span, format!("{what} cannot depend on a variable"));
        }
        Ok(id)
    }

    pub(super) fn binding(&self, name: &str) -> Option<&Binding<'t>> {
        self.scope.iter().rfind(|binding| binding.name == name)
    }

    pub(super) fn declaration(&self, name: &str) -> Option<&Entity> {
        self.declared.get(name).map(|&(at, _)| &self.program.entities[at])
    }

    /// The entity of a name, which is noted as an occurrence.
    pub(super) fn entity(&mut self, name: Word) -> Outcome<usize> {
        self.is_excused |= self.broken.contains(name.text);
        if let Some(&(entity, symbol)) = self.declared.get(name.text) {
            self.symbols[symbol].occurrences.push(name.span);
            return Ok(entity);
        }
        let mut finding = Finding::new(&rules::NAME, name.span, format!("`{}` is not declared", name.text));
        if self.findings.len() < MOST_SUGGESTIONS && !self.is_excused && !self.may_be_solved {
            let entities = self.program.entities.iter().map(|entity| entity.name.as_str());
            let known = self.scope.iter().map(|binding| binding.name).chain(entities);
            finding.help = nearest(name.text, known).map(|close| format!("did you mean `{close}`?"));
        }
        Err(Box::new(finding))
    }

    /// Notes the declared names in a statement that is not read, so that renaming finds them.
    pub(super) fn note_mentions(&mut self, statement: &Statement) {
        for token in statement.tokens.iter().skip(1) {
            if let Some(&(_, symbol)) = self.declared.get(token.text) {
                self.symbols[symbol].occurrences.push(token.span);
            }
        }
    }

    pub(super) fn add_symbol(&mut self, name: Word, kind: SymbolKind, declaration: Span) {
        self.symbols.push(Symbol {
            name: name.text.to_owned(),
            kind,
            declaration,
            occurrences: vec![name.span],
        });
    }

    /// Adds a variable or a constraint that the reformulation of `owner` needs.
    pub(super) fn add_part(&mut self, owner: usize, suffix: &str, kind: Kind) -> &mut Entity {
        let part = self.program.entities[owner].part(owner, suffix, kind);
        self.program.entities.push_mut(part)
    }

    pub(super) fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.program.warnings.push(Finding::new(&rules::PASSED_OVER, span, message));
    }
}
