//! Writes all the cards of a function that is given operation by operation.

use foldhash::{HashMap, HashSet};
use sif_expr::{Binary, Entry, Graph, Id, Node, Notation, Order, Shaping, Simplifier, Unary};
use sif_fortran::is_intrinsic;
use sif_syntax::{Field, PartKind, lay_out};

use super::passage::{Passage, Printer};

/// The most entries times nodes that are written out.
const MOST_WORK: usize = 2_000_000_000;
/// A larger graph is printed in one way only.
const LARGEST_COMPARED: usize = 2_000;
/// Fortran's names have six characters.
const LONGEST_NAME: usize = 6;

/// Builds the function of an element type or a group type, to write it with its derivatives.
///
/// ```
/// use sif_model::calculus::Composer;
/// use sif_syntax::PartKind;
///
/// let mut composer = Composer::new(&["V"], &[]);
/// let variable = composer.input(0);
/// let value = composer.unary(sif_expr::Unary::Exp, variable);
/// let cards = composer.cards(value, PartKind::Elements).unwrap();
/// assert_eq!(cards.lines[0], " A  EXPV                EXP(V)");
/// ```
#[derive(Clone, Debug)]
pub struct Composer {
    graph: Graph,
    /// The variables, and then the parameters.
    names: Vec<String>,
    dimension: usize,
}

/// A value in a [`Composer`].
#[derive(Clone, Copy, Debug)]
pub struct Operand(Id);

/// A function on cards.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FunctionCards {
    /// The cards that TEMPORARIES needs.
    pub declarations: Vec<String>,
    /// The assignments, and the `F`, `G` and `H` cards.
    pub lines: Vec<String>,
}

impl Composer {
    /// No name may be `T` or an intrinsic function followed by digits, since temporaries are named so.
    pub fn new(variables: &[impl AsRef<str>], parameters: &[String]) -> Self {
        let names: Vec<_> =
            variables.iter().map(|it| it.as_ref().to_owned()).chain(parameters.iter().cloned()).collect();
        let mut graph = Graph::default();
        (0..names.len()).for_each(|index| _ = graph.add(Node::Input(index)));
        Self { graph, names, dimension: variables.len() }
    }

    /// A variable or, counting on after them, a parameter.
    pub fn input(&mut self, index: usize) -> Operand {
        Operand(self.graph.add(Node::Input(index)))
    }

    /// A constant.
    pub fn number(&mut self, value: f64) -> Operand {
        Operand(self.graph.constant(value))
    }

    /// An operator applied to a value.
    pub fn unary(&mut self, operator: Unary, a: Operand) -> Operand {
        Operand(self.graph.unary(operator, a.0))
    }

    /// An operator applied to two values.
    pub fn binary(&mut self, operator: Binary, a: Operand, b: Operand) -> Operand {
        Operand(self.graph.binary(operator, a.0, b.0))
    }

    /// `then` where `test` holds, and else `otherwise`.
    pub fn select(&mut self, test: Operand, then: Operand, otherwise: Operand) -> Operand {
        Operand(self.graph.select(test.0, then.0, otherwise.0))
    }

    /// An operator by its name in Fortran, or `MERGE`; `None` if it is not known here.
    pub fn apply(&mut self, name: &str, operands: &[Operand]) -> Option<Operand> {
        match *operands {
            [then, otherwise, test] if name == "MERGE" => Some(self.select(test, then, otherwise)),
            [a] => Some(self.unary(Unary::find(|it| it.fortran().any(|own| own == name))?, a)),
            _ => {
                let binary = Binary::find(|it| it.fortran().any(|own| own == name))?;
                operands.iter().copied().reduce(|a, b| self.binary(binary, a, b))
            }
        }
    }

    /// The cards of a value, for the ELEMENTS or the GROUPS part; `None` if its derivatives are too long.
    pub fn cards(mut self, value: Operand, part: PartKind) -> Option<FunctionCards> {
        let dimension = self.dimension;
        let variables: Vec<_> = (0..dimension).collect();
        let exact = sif_expr::differentiate(&mut self.graph, value.0, &variables, Order::Hessian)?;
        let node = |entry: Entry| exact[entry.index(dimension)];
        let upper = (0..dimension).flat_map(|j| (j..dimension).map(move |i| Entry::Hessian(i, j)));
        let mut hessian: Vec<_> = upper.filter(|&entry| !self.graph.is_zero(node(entry))).collect();
        hessian.extend(hessian.is_empty().then_some(Entry::Hessian(0, 0)));
        let entries: Vec<_> =
            [Entry::Value].into_iter().chain((0..dimension).map(Entry::Gradient)).chain(hessian).collect();
        let entries: Vec<_> = entries.into_iter().map(|entry| (entry, node(entry))).collect();
        (entries.len() * self.graph.len() <= MOST_WORK).then_some(())?;
        let ways = [(Shaping::Factored, true), (Shaping::Factored, false), (Shaping::Expanded, false)];
        let ways = &ways[..if self.graph.len() > LARGEST_COMPARED { 1 } else { ways.len() }];
        let drafts =
            ways.iter().filter_map(|&(shaping, names_all)| self.draft(&entries, part, shaping, names_all));
        let Passage { lines, declarations, calls, .. } = drafts.min_by_key(|draft| draft.cost)?;
        let declarations = declarations.into_iter().chain(calls.into_iter().map(|name| ("M", name)));
        let declarations = declarations.map(|(code, name)| lay_out([(Field::F1, code), (Field::F2, &name)]));
        Some(FunctionCards { declarations: declarations.collect::<Option<_>>()?, lines })
    }

    /// Gives a temporary to each call and sum that repeats; `names_all` includes the derivatives' own sums.
    fn draft(
        &self,
        entries: &[(Entry, Id)],
        part: PartKind,
        shaping: Shaping,
        names_all: bool,
    ) -> Option<Passage> {
        let graph = &self.graph;
        let (roots, mut users) = (entries.iter().map(|entry| entry.1), vec![0; graph.len()]);
        let nodes = graph.reachable(roots.clone(), |_| false);
        nodes.iter().flat_map(|&id| graph.node(id).operands()).chain(roots).for_each(|id| users[id] += 1);
        let is_worth_a_name = |&id: &Id| match graph.node(id) {
            Node::Unary(operation, _) => operation.is_function(),
            Node::Binary(Binary::Add | Binary::Subtract, ..) => {
                id <= entries[0].1 || names_all && users[id] > 1
            }
            Node::Binary(Binary::Power, _, exponent) => graph.value(exponent).is_none() && users[id] > 1,
            Node::Binary(operation, ..) => matches!(operation, Binary::Max | Binary::Min | Binary::Atan2),
            _ => false,
        };
        let mut named: Vec<_> = nodes.into_iter().filter(is_worth_a_name).collect();
        // Simplifying can remove uses, so this repeats until every temporary is used twice or more.
        loop {
            let mut simplifier = Simplifier::new(graph, Notation::Fortran, shaping);
            (0..self.names.len()).for_each(|index| simplifier.bind(index, Node::Input(index), false));
            let aliases: Vec<_> = named.iter().map(|&id| simplifier.name(id)).collect::<Option<_>>()?;
            let simplified = entries.iter().map(|&(entry, id)| Some((entry, simplifier.simplify(id)?)));
            let entries: Vec<_> = simplified.collect::<Option<_>>()?;
            let uses = alias_uses(simplifier.result(), entries.iter().map(|entry| entry.1));
            let (mut stays, count) = (aliases.iter().map(|&alias| uses[alias] > 1), named.len());
            named.retain(|_| stays.next() == Some(true));
            if named.len() == count {
                let inputs: Vec<_> = self.names.iter().map(|name| Notation::Fortran.name(name)).collect();
                let variables = if part == PartKind::Groups { &[] } else { &self.names[..] };
                let printer =
                    Printer { simplifier: &simplifier, inputs: &inputs, variables, is_hidden: &|_| false };
                return printer.passage(&entries, self.namer(&simplifier));
            }
        }
    }

    /// Names a call after its function, as `SINV` or `EXP1`, a logical `TEST1`, and the rest `T1`.
    fn namer(&self, simplifier: &Simplifier) -> impl FnMut(Id) -> Option<String> {
        let (graph, mut counts, mut taken) = (simplifier.result(), HashMap::default(), HashSet::default());
        move |value| {
            let (function, operand) = match graph.node(value) {
                Node::Unary(it, a) if it.is_function() => {
                    (Some(it.name().to_uppercase()), Some(graph.node(a)))
                }
                Node::Binary(it, ..) if it.is_function() => (Some(it.name().to_uppercase()), None),
                _ => (None, None),
            };
            let of_input = if let Some(Node::Input(index)) = operand {
                function.clone().map(|function| function + &self.names[index])
            } else {
                None
            };
            let stem =
                function.as_deref().unwrap_or("T").trim_end_matches(|last: char| last.is_ascii_digit());
            let stems = if simplifier.is_logical(value) { ["TEST", "L"] } else { [stem, "T"] };
            let numbered = stems.into_iter().map(|stem| {
                format!(
                    "{stem}{}",
                    counts.entry(stem.to_owned()).and_modify(|count| *count += 1).or_insert(1)
                )
            });
            let mut names = of_input.into_iter().chain(numbered);
            names.find(|name| name.len() <= LONGEST_NAME && !is_intrinsic(name) && taken.insert(name.clone()))
        }
    }
}

/// By node, how often an alias appears in the text of the roots and the temporaries; 0 for other nodes.
fn alias_uses(graph: &Graph, roots: impl Iterator<Item = Id>) -> Vec<usize> {
    let mut uses = vec![0; graph.len()];
    roots.for_each(|root| uses[root] += 1);
    for id in (0..graph.len()).rev() {
        let is_alias = matches!(graph.node(id), Node::Alias(..));
        let copies = if is_alias { uses[id].min(1) } else { std::mem::take(&mut uses[id]) };
        graph.node(id).operands().for_each(|operand| uses[operand] += copies);
    }
    uses
}
