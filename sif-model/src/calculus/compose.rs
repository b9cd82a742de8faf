//! Writes all the cards of a function that is given operation by operation.

use foldhash::HashMap;
use indexmap::IndexSet;
use sif_expr::{Binary, Entry, Graph, Id, Node, Unary};
use sif_fortran::is_intrinsic;
use sif_syntax::{Field, PartKind, lay_out};

use super::algebra::{Algebra, Shaping};
use super::notation::Notation;
use super::printer::{Printer, Temporary, Value};
use super::sum::{Binding, Sum};
use crate::Order;
use crate::function::add_statement;

/// The most entries times nodes that are written out.
const MOST_WORK: usize = 2_000_000_000;
/// A larger graph is printed in one way only.
const LARGEST_COMPARED: usize = 2_000;
/// A sum shorter than this is as plain as a name for it.
const SHORTEST_NAMED: usize = 10;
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

/// The temporaries of a function, and the text of each entry.
struct Draft {
    temporaries: Vec<Temporary>,
    texts: Vec<String>,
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
        let (dimension, is_group) = (self.dimension, part == PartKind::Groups);
        let variables: Vec<_> = (0..dimension).collect();
        let exact = sif_expr::differentiate(&mut self.graph, value.0, &variables, Order::Hessian)?;
        let node = |entry: Entry| exact[entry.index(dimension)];
        let upper = (0..dimension).flat_map(|j| (j..dimension).map(move |i| Entry::Hessian(i, j)));
        let mut hessian: Vec<_> = upper.filter(|&entry| !self.graph.is_zero(node(entry))).collect();
        hessian.extend(hessian.is_empty().then_some(Entry::Hessian(0, 0)));
        let entries: Vec<_> =
            [Entry::Value].into_iter().chain((0..dimension).map(Entry::Gradient)).chain(hessian).collect();
        let roots: Vec<_> = entries.iter().map(|&entry| node(entry)).collect();
        (roots.len() * self.graph.len() <= MOST_WORK).then_some(())?;
        let ways = [(Shaping::Factored, true), (Shaping::Factored, false), (Shaping::Expanded, false)];
        let ways = &ways[..if self.graph.len() > LARGEST_COMPARED { 1 } else { ways.len() }];
        let drafts = ways.iter().filter_map(|&(shaping, names_all)| self.draft(&roots, shaping, names_all));
        let (mut draft, mut cards) = (drafts.min_by_key(Draft::cost)?, FunctionCards::default());
        draft.rename(&self.names);
        let mut declared = IndexSet::new();
        for Temporary { name, value } in &draft.temporaries {
            declared.insert((if matches!(value, Value::Logical(_)) { "L" } else { "R" }, name.as_str()));
            match value {
                Value::Real(text) | Value::Logical(text) => {
                    add_statement(&mut cards.lines, "A", [name, ""], text)?
                }
                Value::Choice(test, then, otherwise) => {
                    add_statement(&mut cards.lines, "I", [test, name], then)?;
                    add_statement(&mut cards.lines, "E", [test, name], otherwise)?;
                }
            }
        }
        let variable = |index: usize| if is_group { "" } else { self.names[index].as_str() };
        for (entry, text) in entries.iter().zip(&draft.texts) {
            match *entry {
                Entry::Value => add_statement(&mut cards.lines, "F", ["", ""], text)?,
                Entry::Gradient(i) => add_statement(&mut cards.lines, "G", [variable(i), ""], text)?,
                Entry::Hessian(i, j) => {
                    add_statement(&mut cards.lines, "H", [variable(j), variable(i)], text)?
                }
            }
        }
        let called = draft
            .all_texts()
            .flat_map(|text| text.split_inclusive('('))
            .filter_map(|it| it.strip_suffix('('));
        let called =
            called.filter_map(|before| before.rsplit(is_apart).next()).filter(|name| is_intrinsic(name));
        declared.extend(called.map(|name| ("M", name)));
        let declarations =
            declared.into_iter().map(|(code, name)| lay_out([(Field::F1, code), (Field::F2, name)]));
        Some(FunctionCards { declarations: declarations.collect::<Option<_>>()?, ..cards })
    }

    /// Prints with a temporary for each call and sum that repeats; `names_all` includes the derivatives' own sums.
    fn draft(&self, roots: &[Id], shaping: Shaping, names_all: bool) -> Option<Draft> {
        let graph = &self.graph;
        let (nodes, mut users) = (graph.reachable(roots.iter().copied(), |_| false), vec![0; graph.len()]);
        nodes
            .iter()
            .flat_map(|&id| graph.node(id).operands())
            .chain(roots.iter().copied())
            .for_each(|id| users[id] += 1);
        let is_worth_a_name = |&id: &Id| match graph.node(id) {
            Node::Unary(operation, _) => !matches!(operation, Unary::Negate | Unary::Not),
            Node::Binary(Binary::Add | Binary::Subtract, ..) => id <= roots[0] || names_all && users[id] > 1,
            Node::Binary(Binary::Power, _, exponent) => graph.value(exponent).is_none() && users[id] > 1,
            Node::Binary(operation, ..) => matches!(operation, Binary::Max | Binary::Min | Binary::Atan2),
            _ => false,
        };
        let mut named: Vec<_> = nodes.into_iter().filter(is_worth_a_name).collect();
        let known: HashMap<_, _> =
            self.names.iter().map(|name| Sum::opaque(name, Binding::Atom)).enumerate().collect();
        let new_name = |number: usize| Some(format!("T{}", number + 1));
        loop {
            let mut printer = Printer::new(
                graph,
                Algebra { notation: Notation::Fortran, shaping },
                known.clone(),
                &new_name,
            );
            let names: Vec<_> =
                named.iter().map(|&id| printer.name(id, SHORTEST_NAMED)).collect::<Option<_>>()?;
            let texts = roots.iter().map(|&root| printer.print(root)).collect::<Option<_>>()?;
            let mut draft = Draft { temporaries: printer.temporaries, texts };
            let (uses, count) = (draft.drop_unused(), named.len());
            let mut stays = names
                .iter()
                .map(|name| name.as_ref().and_then(|name| uses.get(name)).is_some_and(|&uses| uses > 1));
            named.retain(|_| stays.next() == Some(true));
            if named.len() == count {
                return Some(draft);
            }
        }
    }
}

fn is_apart(letter: char) -> bool {
    !letter.is_ascii_alphanumeric()
}

impl Value {
    fn texts(&self) -> Vec<&String> {
        match self {
            Self::Real(text) | Self::Logical(text) => vec![text],
            Self::Choice(test, then, otherwise) => vec![test, then, otherwise],
        }
    }
}

impl Draft {
    fn all_texts(&self) -> impl Iterator<Item = &String> {
        self.temporaries.iter().flat_map(|temporary| temporary.value.texts()).chain(&self.texts)
    }

    /// The characters to read, with a card for a temporary counted as several.
    fn cost(&self) -> usize {
        self.all_texts().map(|text| text.len() + SHORTEST_NAMED).sum()
    }

    /// Tells how often each of the others is used.
    fn drop_unused(&mut self) -> HashMap<String, usize> {
        let mut uses = HashMap::default();
        let count = |uses: &mut HashMap<String, usize>, text: &String| {
            text.split(is_apart)
                .filter(|word| word.starts_with('T'))
                .for_each(|word| *uses.entry(word.to_owned()).or_default() += 1);
        };
        self.texts.iter().for_each(|text| count(&mut uses, text));
        self.temporaries.reverse();
        self.temporaries.retain(|Temporary { name, value }| {
            let is_used = uses.contains_key(name);
            value.texts().into_iter().filter(|_| is_used).for_each(|text| count(&mut uses, text));
            is_used
        });
        self.temporaries.reverse();
        uses
    }

    /// Names a call after its function, as `SINV` or `EXP1`, a logical `TEST1`, and the rest `T1`.
    fn rename(&mut self, inputs: &[String]) {
        let (mut names, mut counts) =
            (HashMap::<String, String>::default(), HashMap::<String, usize>::default());
        let rename = |names: &HashMap<String, String>, text: &mut String| {
            let pieces = text
                .split_inclusive(is_apart)
                .map(|piece| piece.split_at(piece.trim_end_matches(is_apart).len()));
            *text = pieces
                .flat_map(|(word, rest)| [names.get(word).map_or(word, String::as_str), rest])
                .collect();
        };
        for Temporary { name, value } in &mut self.temporaries {
            let call = if let Value::Real(text) = &*value { whole_call(text) } else { None };
            let of_input = call
                .filter(|call| inputs.iter().any(|it| it == call.1))
                .map(|call| [call.0, call.1].concat());
            let new = of_input
                .filter(|new| new.len() <= LONGEST_NAME && !names.values().any(|it| it == new))
                .unwrap_or_else(|| {
                    let stem = call
                        .map_or(if matches!(value, Value::Logical(_)) { "TEST" } else { "T" }, |call| call.0);
                    let stem = stem.trim_end_matches(|last: char| last.is_ascii_digit());
                    let stems = [stem, if stem == "TEST" { "L" } else { "T" }].into_iter().cycle();
                    let numbered = stems.map(|stem| {
                        let count = counts.entry(stem.to_owned()).or_default();
                        *count += 1;
                        format!("{stem}{count}")
                    });
                    numbered
                        .take(4)
                        .find(|new| new.len() <= LONGEST_NAME && !is_intrinsic(new))
                        .unwrap_or_default()
                });
            match value {
                Value::Real(text) | Value::Logical(text) => rename(&names, text),
                Value::Choice(test, then, otherwise) => {
                    [test, then, otherwise].into_iter().for_each(|it| rename(&names, it))
                }
            }
            names.insert(std::mem::replace(name, new.clone()), new);
        }
        self.texts.iter_mut().for_each(|text| rename(&names, text));
    }
}

/// The function and the arguments, if the text is one call.
fn whole_call(text: &str) -> Option<(&str, &str)> {
    let (function, arguments) = text.strip_suffix(')')?.split_once('(')?;
    let deeper = |depth: usize, letter: char| {
        (depth + usize::from(letter == '(')).checked_sub(usize::from(letter == ')'))
    };
    (is_intrinsic(function) && arguments.chars().try_fold(0, deeper).is_some())
        .then_some((function, arguments))
}
