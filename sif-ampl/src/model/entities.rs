//! What a model declares and commands.

use sif_syntax::Span;

use crate::graph::{Graph, Id, Op};
use crate::value::{Key, Strings, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Param,
    /// With the length of its tuples.
    Set(usize),
    Var,
    Minimize,
    Maximize,
    Constraint,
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
    /// Conditions that a parameter's values must meet.
    pub(crate) restrictions: Vec<(Id, Span)>,
    pub(crate) is_integer: bool,
    pub(crate) is_binary: bool,
    /// The entities that its generator names.
    pub(crate) domain_uses: Vec<usize>,
    /// The entities that its definition and its default name.
    pub(crate) value_uses: Vec<usize>,
}

impl Entity {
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
        members: Vec<Key>,
    },
}

impl Command {
    pub(crate) fn changes(&self, target: usize) -> bool {
        match self {
            Self::Assign(Assignment { entity, .. })
            | Self::Datum { entity, .. }
            | Self::SetData { entity, .. } => *entity == target,
            Self::For(_, body) | Self::Repeat { body, .. } => body.iter().any(|inner| inner.changes(target)),
            Self::If(_, then, otherwise) => then.iter().chain(otherwise).any(|inner| inner.changes(target)),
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
    pub(crate) graph: Graph,
}

impl Program {
    /// The objective that counts, which is the first.
    pub(crate) fn objective(&self) -> Option<&Entity> {
        self.entities.iter().find(|entity| matches!(entity.kind, Kind::Minimize | Kind::Maximize))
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
            Op::Range => Some(1),
            Op::List => Some(operands.first().map_or(1, |&first| graph[first].operands.len())),
            Op::Union | Op::Diff | Op::Inter => self.dimension(operands[0]),
            Op::If => self.dimension(operands[1]),
            Op::Cross => Some(self.dimension(operands[0])? + self.dimension(operands[1])?),
            Op::Collect => Some(graph.yielded(operands[0]).len().max(1)),
            _ => None,
        }
    }

    /// `x[1,2]`
    pub(crate) fn member_name(&self, entity: usize, key: &[Value]) -> String {
        let subscripts: Vec<_> = key.iter().map(|&part| self.strings.text(part)).collect();
        let name = &self.entities[entity].name;
        if key.is_empty() { name.clone() } else { format!("{name}[{}]", subscripts.join(",")) }
    }
}
