//! Gives functions of one shape one type, with parameters for the constants that differ.
//!
//! A type gets internal variables if it has fewer linear combinations than variables.

use foldhash::HashMap;
use indexmap::{IndexMap, IndexSet};
use sif_syntax::Span;

use crate::graph::{Graph, Id, Op};
use crate::workspace::Workspace;

/// SIFDecode rounds `R` coefficients to five decimals and single precision. Small multiples of this survive both.
const FINEST_ON_R_CARD: f64 = 1.0 / 32.0;
const LARGEST_ON_R_CARD: f64 = 9_999.0;

/// A combination of elemental variables, by their numbers.
pub(crate) type Combination = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub(crate) struct Type {
    /// In [`Op::Input`], which are the internal variables if there are any, and [`Op::Slot`].
    pub(crate) function: Id,
    pub(crate) variables: usize,
    pub(crate) internal: Vec<Combination>,
    pub(crate) parameters: usize,
    pub(crate) span: Span,
}

/// How an element or a group uses its type.
#[derive(Clone, Debug, Default)]
pub(crate) struct Use {
    pub(crate) kind: usize,
    pub(crate) variables: Vec<Id>,
    pub(crate) parameters: Vec<Id>,
}

/// The types of some functions, and the use that each function makes of one.
pub(super) fn find(work: &mut Workspace, functions: &[(Id, Span)]) -> (Vec<Type>, Vec<Use>) {
    let (mut uses, mut users) = (Vec::new(), IndexMap::<Id, Vec<usize>>::new());
    for (at, &(function, _)) in functions.iter().enumerate() {
        let mut shaper = Shaper { graph: work, done: HashMap::default(), found: Use::default() };
        users.entry(shaper.shape(function)).or_default().push(at);
        uses.push(shaper.found);
    }
    let mut types = IndexMap::new();
    for (shape, users) in users {
        let (mut columns, mut pairs) = (IndexSet::<Vec<Id>>::new(), Vec::new());
        // A slot with one number for all users becomes that number, and slots that always agree become one.
        for slot in 0..uses[users[0]].parameters.len() {
            let column: Vec<_> = users.iter().map(|&user| uses[user].parameters[slot]).collect();
            let is_fixed = work[column[0]].is_numeric && column.iter().all(|&value| value == column[0]);
            let new = match is_fixed.then(|| work.known(column[0])).flatten() {
                Some(value) => work.number(value),
                None => work.leaf(Op::Slot(columns.insert_full(column).0)),
            };
            pairs.push((work.leaf(Op::Slot(slot)), new));
        }
        let (function, variables) = (work.replace(shape, &pairs), uses[users[0]].variables.len());
        let entry = types.entry((function, variables, columns.len()));
        for (place, &user) in users.iter().enumerate() {
            (uses[user].kind, uses[user].parameters) =
                (entry.index(), columns.iter().map(|it| it[place]).collect());
        }
        let plain = Type {
            function,
            variables,
            internal: Vec::new(),
            parameters: columns.len(),
            span: functions[users[0]].1,
        };
        entry.or_insert_with(|| with_internal_variables(work, plain));
    }
    (types.into_values().collect(), uses)
}

/// A term as a multiple of a variable, if an `R` card can hold the multiple.
fn linear_term(graph: &Graph, term: Id) -> Option<(Id, f64)> {
    let (variable, multiple) = match (graph[term].op, &*graph[term].operands) {
        (Op::Neg, &[a]) => (a, -1.0),
        (Op::Mul, &[a, b]) => (b, graph.literal(a)?),
        _ => (term, 1.0),
    };
    let fits = (multiple / FINEST_ON_R_CARD).fract() == 0.0 && multiple.abs() <= LARGEST_ON_R_CARD;
    (fits && matches!(graph[variable].op, Op::Var(_) | Op::Input(_))).then_some((variable, multiple))
}

/// The terms of a sum that can form an internal variable; none if they are fewer than two.
fn linear_part(graph: &Graph, id: Id) -> Vec<(Id, f64)> {
    let terms = graph[id].operands.iter().filter(|_| graph[id].op == Op::Add);
    let part: Vec<_> = terms.filter_map(|&term| linear_term(graph, term)).collect();
    if part.len() > 1 { part } else { Vec::new() }
}

/// Abstracts a function to its *shape*, with an input for each variable and a slot for each constant.
struct Shaper<'g> {
    graph: &'g mut Graph,
    done: HashMap<Id, Id>,
    found: Use,
}

impl Shaper<'_> {
    fn shape(&mut self, id: Id) -> Id {
        if let Some(&shape) = self.done.get(&id) {
            return shape;
        }
        let (op, operands) = (self.graph[id].op, self.graph.operands(id));
        let shape = match op {
            // Equal numbers get a slot each, so that `2*x + 2` has the shape of `2*x + 3`.
            Op::Number(_) => return self.slot(id),
            Op::Neg if !self.graph[id].varies => {
                let inner = self.shape(operands[0]);
                self.graph.verbatim(op, &[inner])
            }
            _ if !self.graph[id].varies && op.is_logical() => {
                let [one, zero] = [1.0, 0.0].map(|number| self.graph.number(number));
                let flag = self.graph.make(Op::If, &[id, one, zero]);
                let slot = self.slot(flag);
                self.graph.verbatim(Op::Less, &[zero, slot])
            }
            _ if !self.graph[id].varies => self.slot(id),
            Op::Var(_) | Op::Input(_) => {
                self.found.variables.push(id);
                self.graph.leaf(Op::Input(self.found.variables.len() - 1))
            }
            _ => {
                let has_linear_part = !linear_part(self.graph, id).is_empty();
                let shapes = operands.iter().enumerate().map(|(at, &operand)| {
                    let is_exponent = op == Op::Pow && at == 1 && self.graph.literal(operand).is_some();
                    match linear_term(self.graph, operand).filter(|_| has_linear_part) {
                        Some((variable, multiple)) => {
                            let factors = [self.graph.number(multiple), self.shape(variable)];
                            self.graph.make(Op::Mul, &factors)
                        }
                        None if is_exponent => operand,
                        None => self.shape(operand),
                    }
                });
                let shapes: Vec<_> = shapes.collect();
                self.graph.verbatim(op, &shapes)
            }
        };
        self.done.insert(id, shape);
        shape
    }

    fn slot(&mut self, constant: Id) -> Id {
        self.found.parameters.push(constant);
        self.graph.leaf(Op::Slot(self.found.parameters.len() - 1))
    }
}

fn with_internal_variables(graph: &mut Graph, plain: Type) -> Type {
    let mut finder = Combiner { graph, done: HashMap::default(), internal: IndexSet::new() };
    let function = finder.rewrite(plain.function);
    let unpacked =
        |all: Vec<(usize, u64)>| all.into_iter().map(|(at, bits)| (at, f64::from_bits(bits))).collect();
    if finder.internal.len() >= plain.variables {
        return plain;
    }
    Type { function, internal: finder.internal.into_iter().map(unpacked).collect(), ..plain }
}

/// Rewrites a function in the linear combinations that it is made of.
struct Combiner<'g> {
    graph: &'g mut Graph,
    done: HashMap<Id, Id>,
    internal: IndexSet<Vec<(usize, u64)>>,
}

impl Combiner<'_> {
    fn rewrite(&mut self, id: Id) -> Id {
        if let Some(&new) = self.done.get(&id) {
            return new;
        }
        let (part, mut operands) = (linear_part(self.graph, id), self.graph[id].operands.to_vec());
        let new = if matches!(self.graph[id].op, Op::Input(_)) {
            self.variable(&[(id, 1.0)])
        } else {
            operands.retain(|&term| part.is_empty() || linear_term(self.graph, term).is_none());
            let combination = (!part.is_empty()).then(|| self.variable(&part));
            let operands: Vec<_> =
                combination.into_iter().chain(operands.iter().map(|&it| self.rewrite(it))).collect();
            self.graph.rebuild(id, &operands)
        };
        self.done.insert(id, new);
        new
    }

    /// The internal variable for a combination, or the negative of one.
    fn variable(&mut self, terms: &[(Id, f64)]) -> Id {
        let number = |id: Id| if let Op::Input(number) = self.graph[id].op { number } else { 0 };
        let mut terms: Vec<_> = terms.iter().map(|&(input, multiple)| (number(input), multiple)).collect();
        terms.sort_by_key(|term| term.0);
        let sign = terms[0].1.signum();
        let at = self
            .internal
            .insert_full(terms.iter().map(|term| (term.0, (sign * term.1).to_bits())).collect())
            .0;
        let factors = [self.graph.number(sign), self.graph.leaf(Op::Input(at))];
        self.graph.make(Op::Mul, &factors)
    }
}
