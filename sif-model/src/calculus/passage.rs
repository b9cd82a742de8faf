//! Writes simplified expressions as cards, each after the temporaries that it needs.

use foldhash::HashMap;
use indexmap::IndexSet;
use sif_expr::Notation::Fortran;
use sif_expr::{Entry, Id, Node, Piece, Simplifier};

use crate::function::add_statement;

/// What a card costs to read, in characters.
const CARD_COST: usize = 10;

/// Cards to be put at one place.
#[derive(Default)]
pub(super) struct Passage {
    pub(super) lines: Vec<String>,
    /// The codes and names of the temporaries that they set.
    pub(super) declarations: Vec<(&'static str, String)>,
    /// The intrinsic functions that they call.
    pub(super) calls: IndexSet<String>,
    /// The characters to read.
    pub(super) cost: usize,
}

pub(super) struct Printer<'p> {
    pub(super) simplifier: &'p Simplifier<'p>,
    /// By `Node::Input`.
    pub(super) inputs: &'p [Piece],
    /// What `G` and `H` cards call the variables; empty for a group type.
    pub(super) variables: &'p [String],
    /// Whether the part uses the name of an intrinsic function for something else.
    pub(super) is_hidden: &'p dyn Fn(&str) -> bool,
}

impl Printer<'_> {
    /// The cards of entries, given their simplified nodes. `new_name` names the temporary for a node.
    pub(super) fn passage(
        &self,
        entries: &[(Entry, Id)],
        mut new_name: impl FnMut(Id) -> Option<String>,
    ) -> Option<Passage> {
        let (graph, mut passage, mut names) =
            (self.simplifier.result(), Passage::default(), HashMap::default());
        for id in graph.reachable(entries.iter().map(|entry| entry.1), |_| false) {
            let Node::Alias(_, value) = graph.node(id) else { continue };
            let name = new_name(value)?;
            if let Node::Select(condition, then, otherwise) = graph.node(value) {
                let condition = self.print(condition, &names).to_string();
                passage.add("I", [&condition, &name], self.print(then, &names))?;
                passage.add("E", [&condition, &name], self.print(otherwise, &names))?;
            } else {
                passage.add("A", [&name, ""], self.print(value, &names))?;
            }
            names.insert(id, Fortran.name(&name));
            passage.declarations.push((if self.simplifier.is_logical(value) { "L" } else { "R" }, name));
        }
        let variable = |index: usize| self.variables.get(index).map_or("", String::as_str);
        for &(entry, id) in entries {
            let (code, fields) = match entry {
                Entry::Value => ("F", ["", ""]),
                Entry::Gradient(i) => ("G", [variable(i), ""]),
                Entry::Hessian(i, j) => ("H", [variable(j), variable(i)]),
            };
            passage.add(code, fields, self.print(id, &names))?;
        }
        Some(passage).filter(|passage| !passage.calls.iter().any(|name| (self.is_hidden)(name)))
    }

    fn print(&self, root: Id, names: &HashMap<Id, Piece>) -> Piece {
        let graph = self.simplifier.result();
        Fortran.print(graph, root, &|id| match graph.node(id) {
            Node::Input(index) => self.inputs.get(index).cloned(),
            // A hidden function is called by its name for double precision, such as `DCOS`.
            Node::Unary(operator, a) if operator.fortran().next().is_some_and(self.is_hidden) => Some(
                Fortran.call(operator.fortran().find(|name| name.starts_with('D'))?, [self.print(a, names)]),
            ),
            _ => names.get(&id).cloned(),
        })
    }
}

impl Passage {
    fn add(&mut self, code: &str, fields: [&str; 2], expression: Piece) -> Option<()> {
        let text = expression.to_string();
        self.cost += text.len() + CARD_COST;
        self.calls.extend(expression.calls().iter().cloned());
        add_statement(&mut self.lines, code, fields, &text)
    }
}
