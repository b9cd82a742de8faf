//! Turns a function's cards into a graph.

use foldhash::HashMap;
use sif_expr::{Binary, Entry, Graph, Id, Node, Unary};
use sif_fortran::{Cards, Definition, Effect, Formula, INTEGER_RANGE, Statement, Step, SymbolId};
use sif_syntax::{CardId, Span};

use crate::Order;

/// Where derivatives come from. A type built from a closure always supplies its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Derivatives {
    /// The `G` and `H` cards, right or wrong; exact derivatives where a type has none.
    #[default]
    AsWritten,
    /// The `G` cards, and exact second derivatives of `F`.
    ExactHessians,
    /// Exact derivatives of `F`.
    Exact,
}

impl Derivatives {
    /// The highest order that is to be taken from the cards.
    pub(crate) fn trusted_order(self, definition: &Definition) -> Order {
        definition.written_order().min(match self {
            Self::AsWritten => Order::Hessian,
            Self::ExactHessians => Order::Gradient,
            Self::Exact => Order::Value,
        })
    }
}

/// A function as a graph of its elemental variables and parameters.
pub(crate) struct Lowered {
    pub(crate) graph: Graph,
    /// The nodes of the variables that derivatives are taken in.
    pub(crate) variables: Vec<Id>,
    /// The entries that have cards.
    pub(crate) written: HashMap<Entry, Id>,
    /// Each value that a name takes, in order, with the card that gives it unless it is an input.
    pub(crate) bindings: Vec<(Option<CardId>, SymbolId, Id)>,
    /// The reals that assignments cut to integers, with the targets.
    pub(crate) truncations: Vec<(Span, SymbolId, Id)>,
    current: HashMap<SymbolId, Id>,
    /// Whether the graph is for people to read: temporaries stay apart, and nothing is guarded.
    keeps_names: bool,
}

impl Lowered {
    /// `None` if the function needs the machine.
    pub(crate) fn new(cards: Cards) -> Option<Self> {
        Self::build(cards, false)
    }

    /// As [`Lowered::new`], for printing.
    pub(crate) fn with_names(cards: Cards) -> Option<Self> {
        Self::build(cards, true)
    }

    fn build(Cards { part, definition, .. }: Cards, keeps_names: bool) -> Option<Self> {
        let (graph, variables, written, bindings, truncations, current) = Default::default();
        let mut lowered = Self { graph, variables, written, bindings, truncations, current, keeps_names };
        let inputs = definition.variables.iter().chain(&definition.parameters);
        let nodes: Vec<_> =
            (0..inputs.clone().count()).map(|index| lowered.graph.add(Node::Input(index))).collect();
        part.globals.iter().try_for_each(|statement| lowered.statement(statement))?;
        inputs.zip(&nodes).for_each(|(&symbol, &node)| lowered.bind(None, symbol, node));
        for (&symbol, row) in
            definition.internal.iter().zip(definition.range.chunks(definition.variables.len().max(1)))
        {
            let sum = lowered.combination(row.iter().copied().zip(nodes.iter().copied()));
            let node = lowered.alias(sum);
            lowered.bind(None, symbol, node);
        }
        lowered.variables = definition.own_variables().iter().map(|symbol| lowered.current[symbol]).collect();
        definition.statements.iter().try_for_each(|statement| lowered.statement(statement))?;
        Some(lowered)
    }

    /// `Σ factor · node`
    pub(crate) fn combination(&mut self, terms: impl Iterator<Item = (f64, Id)>) -> Id {
        let graph = &mut self.graph;
        let zero = graph.constant(0.0);
        terms.filter(|term| term.0 != 0.0).fold(zero, |sum, (factor, node)| {
            let size = graph.constant(factor.abs());
            let term = graph.binary(Binary::Multiply, size, node);
            graph.binary(if factor < 0.0 { Binary::Subtract } else { Binary::Add }, sum, term)
        })
    }

    fn alias(&mut self, node: Id) -> Id {
        self.graph.add(Node::Alias(self.bindings.len(), node))
    }

    fn bind(&mut self, card: Option<CardId>, symbol: SymbolId, node: Id) {
        self.current.insert(symbol, node);
        self.bindings.push((card, symbol, node));
    }

    fn read(&mut self, symbol: SymbolId) -> Id {
        self.current.get(&symbol).copied().unwrap_or_else(|| self.graph.add(Node::Unknown))
    }

    fn statement(&mut self, Statement { card, formula, effect }: &Statement) -> Option<()> {
        let nodes = self.formula(formula)?;
        let mut value = *nodes.last()?;
        let (target, guard) = match effect {
            Effect::Output(entry) => {
                self.written.insert(*entry, value);
                return Some(());
            }
            Effect::Assign { target, guard } => (target, guard),
        };
        let &Step::Symbol(symbol) = target.last() else { return None };
        if let Some(real) = formula.truncated {
            self.truncations.push((formula.span(), symbol, nodes[real]));
        }
        if let Some((condition, wanted)) = guard {
            let (condition, mut old) = (*self.formula(condition)?.last()?, self.read(symbol));
            // An `I` card and an `E` card on one condition make one choice.
            if let (true, Node::Alias(_, inner)) = (self.keeps_names, self.graph.node(old))
                && matches!(self.graph.node(inner), Node::Select(same, ..) if same == condition)
            {
                old = inner;
            }
            value = if *wanted {
                self.graph.select(condition, value, old)
            } else {
                self.graph.select(condition, old, value)
            };
        }
        let value = if self.keeps_names { self.alias(value) } else { value };
        self.bind(Some(*card), symbol, value);
        Some(())
    }

    /// The node of each step.
    fn formula(&mut self, formula: &Formula) -> Option<Vec<Id>> {
        let mut nodes: Vec<Id> = Vec::with_capacity(formula.steps.len());
        for (step, _) in &formula.steps {
            nodes.push(match *step {
                Step::Constant(value) => self.graph.constant(value),
                Step::Symbol(symbol) => self.read(symbol),
                Step::Copy(a) => nodes[a],
                Step::Unary(operation, a) => self.graph.unary(operation, nodes[a]),
                Step::Binary(operation, a, b) => self.graph.binary(operation, nodes[a], nodes[b]),
                Step::Integer(operation, a, b) => self.integer(operation, nodes[a], nodes[b]),
                Step::Select(condition, a, b) => self.graph.select(nodes[condition], nodes[a], nodes[b]),
                Step::Element(..) | Step::Call(..) => return None,
            });
        }
        Some(nodes)
    }

    /// Integer arithmetic. Where it fails, the machine is left to say so.
    fn integer(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        let graph = &mut self.graph;
        let mut result = graph.binary(operation, a, b);
        if matches!(operation, Binary::Divide | Binary::Power) {
            result = graph.unary(Unary::Truncate, result);
        }
        if self.keeps_names {
            return result;
        }
        let (size, most) = (graph.unary(Unary::Abs, result), graph.constant(*INTEGER_RANGE.end()));
        let (fits, unknown) = (graph.binary(Binary::LessOrEqual, size, most), graph.add(Node::Unknown));
        graph.select(fits, result, unknown)
    }

    /// The nodes of all entries up to an order, as the cards give them.
    pub(crate) fn as_written(&mut self, order: Order) -> Vec<Id> {
        let zero = self.graph.constant(0.0);
        Entry::all(self.variables.len(), order)
            .map(|entry| self.written.get(&entry).copied().unwrap_or(zero))
            .collect()
    }

    /// The nodes of all entries up to an order, derived from the `F` card; `None` if they grow too large.
    pub(crate) fn exact(&mut self, order: Order) -> Option<Vec<Id>> {
        sif_expr::differentiate(&mut self.graph, *self.written.get(&Entry::Value)?, &self.variables, order)
    }

    /// The nodes of all entries up to an order, each from where `derivatives` says.
    pub(crate) fn entries(
        &mut self,
        cards: Cards,
        derivatives: Derivatives,
        order: Order,
    ) -> Option<Vec<Id>> {
        let trusted = derivatives.trusted_order(cards.definition);
        let mut entries = self.as_written(trusted.min(order));
        if trusted < order {
            entries.extend(self.exact(order)?.split_off(entries.len()));
        }
        Some(entries)
    }
}
