//! What a caller must know of each routine.

use foldhash::HashMap;
use sif_syntax::fortran::{Expression, NodeKind, Routine, RoutineKind};
use sif_syntax::{Edit, Span};

use super::kind::Kind;
use super::statements::{Executed, executed};
use crate::resolve::declare::Declared;
use crate::resolve::scope::Class;

/// Writes through arguments are followed through so many calls.
const DEEPEST_CALL: usize = 16;

/// The interfaces of a file's routines.
#[derive(Debug, Default)]
pub struct Interfaces(pub(super) HashMap<String, Interface>);

#[derive(Debug)]
pub(super) struct Interface {
    pub(super) span: Span,
    pub(super) result: Option<Kind>,
    pub(super) dummies: Vec<Dummy>,
    /// The edits that make the routine's single-precision names double.
    pub(super) widening: Vec<Edit>,
}

#[derive(Debug)]
pub(super) struct Dummy {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) kind: Kind,
    pub(super) shape: Shape,
    pub(super) is_used: bool,
    pub(super) write: Write,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Scalar,
    /// With its size, if that is constant.
    Array(Option<f64>),
    Routine,
}

/// Whether a routine assigns to an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Write {
    Never,
    Sometimes,
    Always,
}

impl Interfaces {
    /// Each routine comes with its declarations and the edits that widen them.
    pub(super) fn new(
        routines: &[(&Routine, Declared)],
        widen: impl Fn(&Routine, &Declared) -> Vec<Edit>,
    ) -> Self {
        let interface = |(routine, declared): &(&Routine, Declared)| {
            (routine.identifier.name.clone(), Interface::new(routine, declared, widen(routine, declared)))
        };
        let mut all = Self(routines.iter().map(interface).collect());
        for _ in 0..DEEPEST_CALL {
            if routines.iter().filter(|(routine, declared)| all.find_writes(routine, declared)).count() == 0 {
                break;
            }
        }
        all
    }

    /// The names that an expression passes to routines, and whether they are assigned there.
    pub(super) fn passed<'e>(&self, expression: &'e Expression) -> Vec<(&'e str, Write)> {
        let calls = expression.nodes().iter().filter_map(|node| match &node.kind {
            NodeKind::Call { name, arguments, .. } => Some(arguments.iter().zip(&self.0.get(name)?.dummies)),
            _ => None,
        });
        let named = |(&argument, dummy): (&usize, &Dummy)| match &expression[argument].kind {
            NodeKind::Name(name) | NodeKind::Call { name, .. } => Some((name.as_str(), dummy.write)),
            _ => None,
        };
        calls.flatten().filter_map(named).collect()
    }

    /// Notes which arguments a routine assigns to, and says whether that is news.
    fn find_writes(&mut self, routine: &Routine, declared: &Declared) -> bool {
        let mut has_changed = false;
        for Executed { target, reads, is_certain, .. } in executed(routine, declared) {
            let passed = reads.into_iter().flat_map(|read| self.passed(read));
            let writes: Vec<_> = passed.chain(target.map(|(name, _)| (name, Write::Always))).collect();
            for (name, write) in writes {
                let place = declared.scope.find(name).and_then(|symbol| declared.scope[symbol].argument);
                let own = self.0.get_mut(&routine.identifier.name);
                let Some(dummy) = place.zip(own).and_then(|(place, own)| own.dummies.get_mut(place)) else {
                    continue;
                };
                let write = if is_certain { write } else { write.min(Write::Sometimes) };
                has_changed |= write > dummy.write;
                dummy.write = dummy.write.max(write);
            }
        }
        has_changed
    }
}

impl Interface {
    fn new(routine: &Routine, declared: &Declared, widening: Vec<Edit>) -> Self {
        let scope = &declared.scope;
        let kind = |symbol| Kind(scope[symbol].kind, declared.width(symbol));
        let dummy = |symbol| Dummy {
            name: scope[symbol].name.clone(),
            span: scope[symbol].span,
            kind: kind(symbol),
            shape: match scope[symbol].class {
                Class::Array(_) => Shape::Array(scope[symbol].size()),
                Class::Routine => Shape::Routine,
                _ => Shape::Scalar,
            },
            is_used: declared.used.contains(&symbol),
            write: Write::Never,
        };
        let is_function = matches!(routine.kind, RoutineKind::Function(_));
        Self {
            span: routine.identifier.span,
            result: scope.find(&routine.identifier.name).filter(|_| is_function).map(kind),
            dummies: routine.arguments.iter().filter_map(|own| scope.find(&own.name)).map(dummy).collect(),
            widening,
        }
    }
}
