//! Writes `G` and `H` cards with exact derivatives.

use foldhash::{HashMap, HashSet};
use sif_expr::{Entry, Id};
use sif_fortran::Cards;
use sif_syntax::fortran::Type;
use sif_syntax::{Card, CardId, Edit, PartKind, Span, Tree};

use super::algebra::{Algebra, Shaping};
use super::notation::Notation;
use super::printer::{Printer, Temporary, Value};
use super::sum::{Binding, Sum};
use crate::Order;
use crate::function::{Lowered, add_statement, declare_temporaries};

/// New temporaries are `T`, a line number, and one of these, so that those of two fixes differ.
const SUFFIXES: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

/// The most entries times nodes that are written out.
const MOST_WORK: usize = 20_000_000;

/// Cards to be put at one place.
#[derive(Default)]
struct Passage {
    lines: Vec<String>,
    /// The codes and names of the temporaries that they need.
    declarations: Vec<(&'static str, String)>,
}

struct Writer<'w> {
    tree: &'w Tree,
    cards: Cards<'w>,
    lowered: Lowered,
    exact: Vec<Id>,
    declarations: Vec<(&'static str, String)>,
}

/// The edits that give entries their exact formulas, in place of their cards or on new ones.
pub(crate) fn write_cards(tree: &Tree, cards: Cards, entries: &[Entry]) -> Option<Vec<Edit>> {
    let (definition, heading) = (cards.definition, tree.card(cards.definition.heading));
    let mut lowered = Lowered::with_names(cards).filter(|_| !heading.is_free())?;
    let exact = lowered.exact(entries.iter().map(|entry| entry.order()).max()?)?;
    if entries.len() * lowered.graph.len() > MOST_WORK {
        return None;
    }
    let mut writer = Writer { tree, cards, lowered, exact, declarations: Vec::new() };
    let (mut edits, mut absent) = (Vec::new(), Vec::new());
    for &entry in entries {
        match definition.card(entry) {
            Some(card) => edits.push(writer.replace(tree.card(card), entry)?),
            None => absent.push(entry),
        }
    }
    for order in [Order::Gradient, Order::Hessian] {
        let own: Vec<_> = absent.iter().copied().filter(|entry| entry.order() == order).collect();
        let Some(edit) = (!own.is_empty()).then(|| writer.append(order, &own)) else { continue };
        match (edits.last_mut(), edit?) {
            (Some(last), edit) if last.span.end == edit.span.start => last.text += &edit.text,
            (_, edit) => edits.push(edit),
        }
    }
    if !writer.declarations.is_empty() {
        edits.push(declare_temporaries(
            heading,
            writer.declarations.iter().map(|(code, name)| (*code, name.as_str())),
        )?);
    }
    edits.sort_by_key(|edit| edit.span);
    Some(edits)
}

/// The end of a statement's last card.
fn end_of(card: Card) -> Option<u32> {
    card.with_continuations().last().filter(|last| !last.is_free()).map(|last| last.whole_span().end)
}

impl Writer<'_> {
    fn replace(&mut self, card: Card, entry: Entry) -> Option<Edit> {
        let lines = self.lines(&[entry], card.id(), card.line())?;
        Some(Edit::new(
            Span { start: card.whole_span().start, end: end_of(card)? },
            lines.join(self.tree.newline()),
        ))
    }

    /// Adds cards after the last one of their order or below. Zeros are left out where the format allows.
    fn append(&mut self, order: Order, entries: &[Entry]) -> Option<Edit> {
        let definition = self.cards.definition;
        let is_before = |entry: Entry| entry.order() <= order;
        let last = definition
            .statements
            .iter()
            .rfind(|statement| order == Order::Hessian || statement.entry().is_some_and(is_before))?;
        let (last, end) = (self.tree.card(last.card), end_of(self.tree.card(last.card))?);
        let is_zero =
            |entry: &Entry| self.lowered.graph.is_zero(self.exact[entry.index(definition.dimension())]);
        let mut needed: Vec<_> =
            entries.iter().copied().filter(|entry| order == Order::Gradient || !is_zero(entry)).collect();
        needed.extend(needed.is_empty().then_some(entries[0]));
        needed.sort_by_key(|entry| if let Entry::Hessian(i, j) = *entry { (j, i) } else { (0, 0) });
        let lines = self.lines(&needed, last.id(), self.tree.card(definition.heading).line())?;
        Some(Edit::new(
            Span { start: end, end },
            lines.iter().flat_map(|line| [self.tree.newline(), line]).collect::<String>(),
        ))
    }

    /// The shortest cards for entries that follow the assignments up to `position`.
    fn lines(&mut self, entries: &[Entry], position: CardId, line: usize) -> Option<Vec<String>> {
        let is_free = |name: &String| {
            self.cards.part.scope.find(name).is_none()
                && !self.declarations.iter().any(|(_, own)| own == name)
        };
        let names = (line + 1..)
            .flat_map(|line| SUFFIXES.chars().map(move |suffix| format!("T{}{suffix}", line % 10_000)));
        let names: Vec<_> = names.filter(is_free).take(SUFFIXES.len()).collect();
        let known = self.known(position);
        let attempt = |shaping| {
            let new_name = |number: usize| names.get(number).cloned();
            let algebra = Algebra { notation: Notation::Fortran, shaping };
            self.passage(Printer::new(&self.lowered.graph, algebra, known.clone(), &new_name), entries)
        };
        let passages = [Shaping::Factored, Shaping::Expanded].into_iter().filter_map(attempt);
        let passage = passages.min_by_key(|passage| passage.lines.iter().map(String::len).sum::<usize>())?;
        self.declarations.extend(passage.declarations);
        Some(passage.lines)
    }

    /// The nodes that a name stands for once the cards up to `position` have run.
    fn known(&self, position: CardId) -> HashMap<Id, Sum> {
        let (mut known, mut seen) = (HashMap::default(), HashSet::default());
        let graph = &self.lowered.graph;
        let bindings = self
            .lowered
            .bindings
            .iter()
            .rev()
            .filter(|binding| binding.0.is_none_or(|card| card <= position));
        // Going backwards, the first name that a value was given prevails.
        for &(_, symbol, node) in bindings.filter(|binding| seen.insert(binding.1)) {
            let symbol = &self.cards.part.scope[symbol];
            let text = if symbol.kind == Type::Integer {
                format!("DBLE({})", symbol.name)
            } else {
                symbol.name.clone()
            };
            let inner =
                Some(graph.unaliased(node)).filter(|&inner| graph.node(inner).operands().next().is_some());
            known.extend([node].into_iter().chain(inner).map(|id| (id, Sum::opaque(&text, Binding::Atom))));
        }
        known
    }

    fn passage(&self, mut printer: Printer, entries: &[Entry]) -> Option<Passage> {
        let dimension = self.cards.definition.dimension();
        let texts = entries
            .iter()
            .map(|entry| printer.print(self.exact[entry.index(dimension)]))
            .collect::<Option<Vec<_>>>()?;
        let mut passage = Passage::default();
        for Temporary { name, value } in needed(printer.temporaries, &texts) {
            match &value {
                Value::Real(text) | Value::Logical(text) => {
                    add_statement(&mut passage.lines, "A", [&name, ""], text)?
                }
                Value::Choice(condition, then, otherwise) => {
                    let condition = self.spelling(condition);
                    add_statement(&mut passage.lines, "I", [condition, &name], then)?;
                    add_statement(&mut passage.lines, "E", [condition, &name], otherwise)?;
                }
            }
            passage.declarations.push((if matches!(value, Value::Logical(_)) { "L" } else { "R" }, name));
        }
        let is_group = self.tree.card(self.cards.definition.heading).context().part == PartKind::Groups;
        let variable =
            |index: usize| if is_group { "" } else { self.cards.definition.variable_names[index].as_str() };
        for (entry, text) in entries.iter().zip(&texts) {
            match *entry {
                Entry::Value => return None,
                Entry::Gradient(i) => add_statement(&mut passage.lines, "G", [variable(i), ""], text)?,
                Entry::Hessian(i, j) => {
                    add_statement(&mut passage.lines, "H", [variable(j), variable(i)], text)?
                }
            }
        }
        Some(passage)
    }

    /// A temporary's name as its declaration has it, since fields are matched exactly.
    fn spelling<'n>(&'n self, name: &'n str) -> &'n str {
        let scope = &self.cards.part.scope;
        scope.find(name).map_or(name, |symbol| self.tree.slice(scope[symbol].span))
    }
}

/// The temporaries that the texts use, directly or through each other.
fn needed(mut temporaries: Vec<Temporary>, texts: &[String]) -> Vec<Temporary> {
    let mut used = texts.join(" ");
    temporaries.reverse();
    temporaries.retain(|Temporary { name, value }| {
        let is_used = used.contains(name.as_str());
        match value {
            _ if !is_used => {}
            Value::Real(text) | Value::Logical(text) => used.extend([" ", text]),
            Value::Choice(condition, then, otherwise) => {
                used.extend([" ", condition, " ", then, " ", otherwise])
            }
        }
        is_used
    });
    temporaries.reverse();
    temporaries
}
