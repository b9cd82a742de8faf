//! Writes `G` and `H` cards with exact derivatives.

use foldhash::HashSet;
use sif_expr::Notation::Fortran;
use sif_expr::{Entry, Id, Node, Order, Piece, Shaping, Simplifier};
use sif_fortran::{Cards, Class};
use sif_syntax::fortran::Type;
use sif_syntax::{Card, CardId, Edit, PartKind, Span, Tree};

use super::passage::Printer;
use crate::function::{Lowered, declare_temporaries};

/// A new temporary is one of these letters, a line number and any letter, so that those of two fixes differ.
const PREFIXES: [char; 4] = ['T', 'U', 'V', 'W'];

/// The most entries times nodes that are written out.
const MOST_WORK: usize = 20_000_000;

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
        let names = PREFIXES
            .map(|prefix| ('A'..='Z').map(move |last| format!("{prefix}{}{last}", (line + 1) % 10_000)));
        let names: Vec<_> = names.into_iter().flatten().filter(is_free).collect();
        let Cards { part, definition, .. } = self.cards;
        let is_group = self.tree.card(definition.heading).context().part == PartKind::Groups;
        let variables = if is_group { &[] } else { &definition.variable_names[..] };
        let is_hidden = |name: &str| {
            part.scope.find(name).is_some_and(|it| !matches!(part.scope[it].class, Class::Intrinsic))
        };
        let attempt = |shaping| {
            let mut simplifier = Simplifier::new(&self.lowered.graph, Fortran, shaping);
            let inputs = self.bind_names(&mut simplifier, position);
            let simplify = |&entry: &Entry| {
                Some((entry, simplifier.simplify(self.exact[entry.index(definition.dimension())])?))
            };
            let (entries, mut names) =
                (entries.iter().map(simplify).collect::<Option<Vec<_>>>()?, names.iter());
            Printer { simplifier: &simplifier, inputs: &inputs, variables, is_hidden: &is_hidden }
                .passage(&entries, |_| names.next().cloned())
        };
        let passages = [Shaping::Factored, Shaping::Expanded].into_iter().filter_map(attempt);
        let passage = passages.min_by_key(|passage| passage.cost)?;
        self.declarations.extend(passage.declarations);
        Some(passage.lines)
    }

    /// Binds the nodes that have a name once the cards up to `position` have run, and returns those names.
    fn bind_names(&self, simplifier: &mut Simplifier, position: CardId) -> Vec<Piece> {
        let (graph, mut seen, mut names) = (&self.lowered.graph, HashSet::default(), Vec::new());
        let bindings =
            self.lowered.bindings.iter().rev().filter(|it| it.0.is_none_or(|card| card <= position));
        // Going backwards, the first name that a value was given prevails.
        for &(_, symbol, node) in bindings.filter(|binding| seen.insert(binding.1)) {
            let symbol = &self.cards.part.scope[symbol];
            let inner =
                Some(graph.unaliased(node)).filter(|&inner| graph.node(inner).operands().next().is_some());
            for id in [node].into_iter().chain(inner) {
                simplifier.bind(id, Node::Input(names.len()), symbol.kind == Type::Logical);
            }
            names.push(match symbol.kind {
                Type::Integer => Fortran.call("DBLE", [Fortran.name(&symbol.name)]),
                // `I` and `E` cards must spell a logical as its declaration does.
                Type::Logical => Fortran.name(self.tree.slice(symbol.span)),
                _ => Fortran.name(&symbol.name),
            });
        }
        names
    }
}
