//! What a model declares and commands.

use std::sync::Arc;

use foldhash::HashSet;
use sif_syntax::{Finding, Span};

use crate::graph::{Graph, Id, Op};
use crate::value::{Key, Members, Strings, Value};
use crate::vocabulary::Builtin;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Param,
    /// With the length of its tuples.
    Set(usize),
    Var,
    Minimize,
    Maximize,
    Constraint,
    /// A row that is dropped or deleted, an objective after the first, or a variable of another problem.
    Unused,
}

impl Kind {
    pub(crate) fn is_objective(self) -> bool {
        matches!(self, Self::Minimize | Self::Maximize)
    }

    pub(crate) fn is_row(self) -> bool {
        self.is_objective() || self == Self::Constraint
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entity {
    pub(crate) kind: Kind,
    pub(crate) name: String,
    pub(crate) name_span: Span,
    pub(crate) span: Span,
    /// Its definition or its default in the text.
    pub(crate) value_span: Option<Span>,
    /// Yields `indices`.
    pub(crate) generator: Id,
    pub(crate) indices: Vec<Id>,
    /// What it is by definition: a computed parameter or set, a defined variable, or the body of a row.
    pub(crate) definition: Option<Id>,
    /// What it is unless data or a command say otherwise; for a variable, the start value.
    pub(crate) default: Option<Id>,
    pub(crate) lower: Option<Id>,
    pub(crate) upper: Option<Id>,
    /// Conditions that a parameter's values must meet, or the sets that a set lies within.
    pub(crate) restrictions: Vec<(Id, Span)>,
    pub(crate) is_integer: bool,
    pub(crate) is_binary: bool,
    pub(crate) is_symbolic: bool,
    pub(crate) is_circular: bool,
    /// The set that it is `ordered by`, and whether in reverse.
    pub(crate) order: Option<(Id, bool)>,
    /// The entity whose reformulation it is a part of.
    pub(crate) owner: Option<usize>,
    /// The named problem that was current at its declaration, counted from 1.
    pub(crate) problem: usize,
    /// The entities that its generator names.
    pub(crate) domain_uses: Vec<usize>,
    /// The entities that its definition and its default name.
    pub(crate) value_uses: Vec<usize>,
}

impl Entity {
    pub(crate) fn new(kind: Kind, name: String, generator: Id, indices: Vec<Id>) -> Self {
        Self {
            kind,
            name,
            name_span: Span::default(),
            span: Span::default(),
            value_span: None,
            generator,
            indices,
            definition: None,
            default: None,
            lower: None,
            upper: None,
            restrictions: Vec::new(),
            is_integer: false,
            is_binary: false,
            is_symbolic: false,
            is_circular: false,
            order: None,
            owner: None,
            problem: 0,
            domain_uses: Vec::new(),
            value_uses: Vec::new(),
        }
    }

    /// A part of this entity, which is number `at`, with the same members. No name in a model has a point.
    pub(crate) fn part(&self, at: usize, suffix: &str, kind: Kind) -> Self {
        let part = Self::new(kind, format!("{}.{suffix}", self.name), self.generator, self.indices.clone());
        Self { name_span: self.name_span, span: self.span, owner: Some(at), ..part }
    }

    /// The body and the bounds of a row, or the bounds of a variable.
    pub(crate) fn formulas(&self) -> Vec<Id> {
        [self.lower, self.definition, self.upper].into_iter().flatten().collect()
    }

    /// Whether it is a variable of the problem, rather than a name for an expression.
    pub(crate) fn is_unknown(&self) -> bool {
        self.kind == Kind::Var && self.definition.is_none()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Let,
    Fix,
    Unfix,
    Drop,
    Restore,
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub(crate) action: Action,
    pub(crate) entity: usize,
    /// Yields the target, and the value if there is one.
    pub(crate) generator: Id,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    Assign(Assignment),
    /// A generator that yields its indices.
    For(Id, Vec<Command>),
    If(Id, Vec<Command>, Vec<Command>),
    Repeat {
        before: Id,
        body: Vec<Command>,
        after: Id,
    },
    /// One value of a parameter or a variable.
    Datum {
        entity: usize,
        key: Key,
        value: Value,
        span: Span,
    },
    SetData {
        entity: usize,
        key: Key,
        members: Arc<Members>,
        span: Span,
    },
    Control(Control),
}

/// A command that gives no value.
#[derive(Clone, Debug)]
pub(crate) enum Control {
    Solve(Span),
    Quit,
    /// With the number of loops that lie between it and its own.
    Break(usize),
    Continue(usize),
    /// A command with a mistake, after a `solve` that may keep it from being reached.
    Fail(Box<Finding>),
    Check(Check),
    /// `reset data`, or `update data` if it keeps the values.
    Reset {
        entity: usize,
        keeps_values: bool,
    },
    /// `drop` or `restore` for all members of a row.
    Mark {
        entity: usize,
        is_dropped: bool,
    },
    /// Values for `read`, in place of any that are left.
    Input(Vec<Value>),
    /// Makes a named problem current, counted from 1.
    Choose(usize),
    /// `option relax_integrality`
    Relax(bool),
}

#[derive(Clone, Debug)]
pub(crate) struct Check {
    /// Yields the condition.
    pub(crate) generator: Id,
    pub(crate) span: Span,
    pub(crate) message: String,
}

impl Command {
    /// The entity that it gives values to, unless it is a loop or a choice.
    pub(crate) fn target(&self) -> Option<usize> {
        match *self {
            Self::Assign(Assignment { entity, .. })
            | Self::Datum { entity, .. }
            | Self::SetData { entity, .. }
            | Self::Control(Control::Reset { entity, .. }) => Some(entity),
            _ => None,
        }
    }

    pub(crate) fn changes(&self, target: usize) -> bool {
        match self {
            Self::For(_, body) | Self::Repeat { body, .. } => body.iter().any(|inner| inner.changes(target)),
            Self::If(_, then, otherwise) => then.iter().chain(otherwise).any(|inner| inner.changes(target)),
            _ => self.target() == Some(target),
        }
    }
}

/// A whole model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(crate) entities: Vec<Entity>,
    pub(crate) commands: Vec<Command>,
    /// By the number of each index; empty if it has no name.
    pub(crate) index_names: Vec<String>,
    pub(crate) strings: Strings,
    /// What must hold when the problem is solved.
    pub(crate) checks: Vec<Check>,
    /// The named problems: each entity that one lists, with a generator of its subscripts.
    pub(crate) problems: Vec<Vec<(usize, Id)>>,
    /// The variables whose start values depend on other variables, with their formulas.
    pub(crate) late_starts: Vec<(usize, Id)>,
    /// The nodes `max(x - b, 0)` of piecewise-linear terms.
    pub(crate) hinges: HashSet<Id>,
    /// The commands after the first `solve` that would change the problem.
    pub(crate) later_changes: Vec<Span>,
    /// Expressions whose present values have shaped the problem, so that the cards hold for those only.
    pub(crate) evaluated: Vec<Id>,
    /// The reformulations that a reader of the cards should know of.
    pub(crate) notes: Vec<&'static str>,
    pub(crate) warnings: Vec<Finding>,
    pub(crate) graph: Graph,
}

impl Program {
    /// The objective that counts, which is the first.
    pub(crate) fn objective(&self) -> Option<&Entity> {
        self.entities.iter().find(|entity| entity.kind.is_objective())
    }

    pub(crate) fn note(&mut self, note: &'static str) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The entities that some expressions name, sorted.
    pub(crate) fn uses(&self, roots: impl IntoIterator<Item = Id>) -> Vec<usize> {
        let graph = &self.graph;
        let nodes = roots.into_iter().flat_map(|root| graph.all(root, |node| node.op.entity().is_some()));
        let mut entities: Vec<_> = nodes.filter_map(|id| graph[id].op.entity()).collect();
        entities.sort_unstable();
        entities.dedup();
        entities
    }

    /// Brings an entity's `domain_uses` and `value_uses` up to date.
    pub(crate) fn note_uses(&mut self, at: usize) {
        let Entity { generator, definition, default, order, .. } = self.entities[at];
        let values = [definition, default, order.map(|order| order.0)];
        let uses = (self.uses([generator]), self.uses(values.into_iter().flatten()));
        (self.entities[at].domain_uses, self.entities[at].value_uses) = uses;
    }

    /// By entity: whether it is a root, or one of those depends on it.
    pub(crate) fn used_by(&self, is_root: impl Fn(&Entity) -> bool) -> Vec<bool> {
        let mut is_used = vec![false; self.entities.len()];
        let mut pending: Vec<_> =
            (0..self.entities.len()).filter(|&at| is_root(&self.entities[at])).collect();
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut is_used[at], true) {
                let entity = &self.entities[at];
                pending.extend(entity.domain_uses.iter().chain(&entity.value_uses));
                pending.extend(self.uses(entity.lower.into_iter().chain(entity.upper)));
            }
        }
        is_used
    }

    /// Whether a node is `{}`, which has any dimension.
    pub(crate) fn is_empty_list(&self, id: Id) -> bool {
        self.graph[id].op == Op::List && self.graph[id].operands.is_empty()
    }

    /// The length of a set's tuples; `None` if the node is no set.
    pub(crate) fn dimension(&self, id: Id) -> Option<usize> {
        let graph = &self.graph;
        let operands = &graph[id].operands;
        match graph[id].op {
            Op::Set(entity) => match self.entities[entity].kind {
                Kind::Set(dimension) => Some(dimension),
                _ => None,
            },
            Op::Range
            | Op::Builtin(Builtin::Interval { .. } | Builtin::Everything | Builtin::Sorted { .. }) => Some(1),
            Op::List => Some(operands.first().map_or(1, |&first| graph[first].operands.len())),
            Op::Union | Op::Diff | Op::Inter | Op::If => {
                let [first, second] = [2, 1].map(|from_end| operands[operands.len() - from_end]);
                self.dimension(if self.is_empty_list(first) { second } else { first })
            }
            Op::Cross => Some(self.dimension(operands[0])? + self.dimension(operands[1])?),
            Op::Collect => Some(graph.yielded(operands[0]).len().max(1)),
            _ => None,
        }
    }

    /// `1,Rome`. A string that could be taken for a number has quotes.
    pub(crate) fn tuple_text(&self, key: &[Value]) -> String {
        let text = |&part: &Value| match (part, self.strings.text(part)) {
            (Value::Text(_), text) if text.is_empty() || text.parse::<f64>().is_ok() => format!("'{text}'"),
            (_, text) => text.to_string(),
        };
        key.iter().map(text).collect::<Vec<_>>().join(",")
    }

    /// `x[1,2]`
    pub(crate) fn member_name(&self, entity: usize, key: &[Value]) -> String {
        let name = &self.entities[entity].name;
        if key.is_empty() { name.clone() } else { format!("{name}[{}]", self.tuple_text(key)) }
    }
}
