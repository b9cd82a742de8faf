//! The parameter cards before the first section: which are needed, in which order, and with which comments.

use foldhash::HashSet;
use indexmap::IndexMap;
use sif_syntax::Field;

use super::lowering::Definition;
use super::offers::{Annotations, LONGEST_ON_CARD};
use super::page::Page;
use super::printer::Printer;
use super::statement::Block;
use crate::graph::{Graph, Id, Op, Visit};
use crate::model::Program;

/// The definitions that the sections read, in the order of their declarations.
pub(super) fn needed(
    graph: &Graph,
    mut definitions: Vec<Definition>,
    sections: &[Vec<Block>],
) -> Vec<Definition> {
    let (mut read, mut seen) = (HashSet::default(), HashSet::default());
    let mut note = |read: &mut HashSet<Op>, blocks: &[Block]| {
        let mut roots = Vec::new();
        blocks.iter().for_each(|block| block.expressions(&mut roots));
        for root in roots {
            if graph[root].operands.iter().all(|&it| graph.as_constant(it).is_some()) {
                read.insert(graph[root].op);
                continue;
            }
            graph.search::<()>(root, |id, node| {
                read.insert(node.op);
                if seen.insert(id) { Visit::Enter } else { Visit::Skip }
            });
        }
    };
    sections.iter().filter(|_| !definitions.is_empty()).for_each(|blocks| note(&mut read, blocks));
    // Each definition was added after those that it reads, so one pass backwards finds them all.
    definitions.reverse();
    definitions.retain(|definition| {
        let is_read = read.contains(&definition.target);
        note(&mut read, if is_read { &definition.blocks } else { &[] });
        is_read
    });
    definitions.reverse();
    definitions.sort_by_key(|definition| definition.after);
    definitions
}

/// Definitions that are printed together: one alone, or tables with the same subscripts.
pub(super) struct Batch {
    definitions: Vec<Definition>,
    /// The name and the comment of each that has one.
    remarks: Vec<(String, String)>,
}

/// The subscripts of a definition that is a table of numbers.
fn table_subscripts(graph: &Graph, definition: &Definition) -> Option<Vec<Id>> {
    let mut subscripts = Vec::new();
    for block in &definition.blocks {
        let Block::Card(card) = block else { return None };
        graph.literal(card.value?)?;
        subscripts.extend(graph[card.members().next()?].operands.iter());
    }
    (definition.blocks.len() > 1 && !subscripts.is_empty()).then_some(subscripts)
}

/// A table reads no other parameter, so it can move up to the first with the same subscripts.
pub(super) fn batches(
    program: &Program,
    definitions: Vec<Definition>,
    annotations: &Annotations,
) -> Vec<Batch> {
    let mut batches = IndexMap::new();
    for (at, definition) in definitions.into_iter().enumerate() {
        let key =
            table_subscripts(&program.graph, &definition).map(|it| (it, definition.blocks.len())).ok_or(at);
        let batch =
            batches.entry(key).or_insert_with(|| Batch { definitions: Vec::new(), remarks: Vec::new() });
        let entity = definition.target.entity().filter(|&entity| !annotations.remark(entity).is_empty());
        batch
            .remarks
            .extend(entity.map(|it| (program.entities[it].name.clone(), annotations.remark(it).to_owned())));
        batch.definitions.push(definition);
    }
    batches.into_values().collect()
}

impl Batch {
    pub(super) fn print(&self, printer: &mut Printer) {
        let mut cards = Page::default();
        if let [only] = &self.definitions[..] {
            cards = printer.print(&only.blocks);
        } else {
            for member in 0..self.definitions[0].blocks.len() {
                let record: Vec<_> = self.definitions.iter().map(|it| it.blocks[member].clone()).collect();
                cards.append(printer.print(&record));
                cards.gap();
            }
        }
        let (mut comments, column) = (Page::default(), Field::F5.columns().start);
        match (&mut cards.lines[..], &self.remarks[..]) {
            ([(card, _)], [(_, text)]) if card.len() < column && text.len() <= LONGEST_ON_CARD => {
                *card = format!("{card:column$}$ {text}");
            }
            _ => self.remarks.iter().for_each(|(name, text)| comments.remark(name, text)),
        }
        let is_long = !comments.lines.is_empty()
            || cards.lines.len() > 1 && self.definitions[0].blocks.len() + cards.lines.len() > 4;
        if is_long && !printer.preamble.lines.is_empty() {
            printer.preamble.gap();
        }
        comments.append(cards);
        printer.add_to_preamble(comments);
        if is_long {
            printer.preamble.gap();
        }
    }
}
