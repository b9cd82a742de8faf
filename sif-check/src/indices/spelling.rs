//! The cards that give a name such as `1`, `N-1` or `2I+1` the value that it spells.

use sif_model::Names;
use sif_syntax::{Card, Edit, Field, Namespace, lay_out};

use super::placement;
use crate::source::cards::{self, insert_lines, parameter_set};

/// The edits that define an integer parameter for a card, and in each later loop that needs it too.
pub(crate) fn define(reader: Card, names: &Names, name: &str) -> Option<Vec<Edit>> {
    let tree = reader.tree();
    let integers = || names.symbols().filter(|(_, symbol)| symbol.namespace == Namespace::Integer);
    let is_known = |name: &str| {
        let is_earlier = |definition: sif_syntax::Span| definition.start < reader.content_span().start;
        integers().any(|(_, symbol)| symbol.name == name && symbol.definition.is_some_and(is_earlier))
    };
    let mut speller = Speller { is_known: &is_known, cards: Vec::new(), operands: Vec::new() };
    speller.spell(name).filter(|()| !reader.is_free())?;
    let Speller { cards, operands, .. } = speller;
    if cards.is_empty() {
        return Some(Vec::new());
    }
    let first = placement::before(reader, &operands);
    let mut lines = vec![first.line];
    let mut served = first.within.map(|around| around.open);
    let symbol = integers().find(|(_, symbol)| symbol.name == name).filter(|_| served.is_some());
    let reads = symbol.into_iter().flat_map(|(symbol, _)| names.occurrences_of(symbol));
    for later in
        reads.filter(|read| !read.is_definition && read.card > reader.id()).map(|read| tree.card(read.card))
    {
        let placement = placement::before(later, &operands);
        let Some(around) = placement.within.filter(|around| Some(around.open) != served && !later.is_free())
        else {
            continue;
        };
        served = Some(around.open);
        let mut earlier = cards::from(tree.card(around.open)).take_while(|card| card.id() < later.id());
        lines.extend((!earlier.any(|card| parameter_set(card) == Some(name))).then_some(placement.line));
    }
    lines.sort_unstable();
    lines.dedup();
    Some(lines.into_iter().map(|line| insert_lines(tree, line, &cards)).collect())
}

struct Speller<'s> {
    is_known: &'s dyn Fn(&str) -> bool,
    cards: Vec<String>,
    /// The known parameters that the cards read.
    operands: Vec<&'s str>,
}

impl<'s> Speller<'s> {
    fn spell(&mut self, name: &'s str) -> Option<()> {
        if (self.is_known)(name) {
            self.operands.push(name);
            return Some(());
        }
        let literal = |text: &str| text.parse::<i32>().ok();
        if let Some(value) = literal(name) {
            return self.card("IE", name, "", (Field::F4, &value.to_string()));
        }
        let (left, operator, right) = split(name)?;
        let (code, operand, number) = match (literal(left), operator, literal(right)) {
            (_, '+', Some(number)) => ("IA", left, number),
            (_, '-', Some(number)) => ("IA", left, number.checked_neg()?),
            (_, '*', Some(number)) => ("IM", left, number),
            (Some(number), '+', _) => ("IA", right, number),
            (Some(number), '-', _) => ("IS", right, number),
            (Some(number), '*', _) => ("IM", right, number),
            (Some(number), '/', None) => ("ID", right, number),
            _ => {
                self.spell(left)?;
                self.spell(right)?;
                return self.card(&format!("I{operator}"), name, left, (Field::F5, right));
            }
        };
        self.spell(operand)?;
        self.card(code, name, operand, (Field::F4, &number.to_string()))
    }

    fn card(&mut self, code: &str, name: &str, operand: &str, last: (Field, &str)) -> Option<()> {
        self.cards.push(lay_out([(Field::F1, code), (Field::F2, name), (Field::F3, operand), last])?);
        Some(())
    }
}

/// The last operation that a name spells. `2N` is a product, and `-N` a difference from 0.
fn split(name: &str) -> Option<(&str, char, &str)> {
    let at = |operators: [char; 2]| name.rfind(operators).filter(|&at| at > 0);
    if let Some(at) = at(['+', '-']).or_else(|| at(['*', '/'])) {
        return Some((&name[..at], name[at..].chars().next()?, &name[at + 1..]));
    }
    if let Some(negated) = name.strip_prefix('-') {
        return Some(("0", '-', negated));
    }
    let digits = name.find(|character: char| !character.is_ascii_digit()).filter(|&digits| digits > 0)?;
    Some((&name[..digits], '*', &name[digits..]))
}
