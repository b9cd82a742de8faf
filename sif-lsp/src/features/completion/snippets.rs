//! Whole problems, parts, loops and types, with their cards laid out.

use sif_model::{Names, Scope, Symbol, SymbolId};
use sif_syntax::Field::{self, F1, F2, F3, F5, F7};
use sif_syntax::{Context, Namespace, PartKind, SectionKind, Span};

use super::candidate::{Candidate, Text};
use crate::document::Snapshot;
use crate::features::folding::definitions;
use crate::lsp::CompletionItemKind;
use crate::words;

const OUTLINE: &str = include_str!("outline.snippet");
const FORMULAS: &str = include_str!("formulas.snippet");
const PROBLEM: &str = include_str!("problem.snippet");

/// What can stand outside the parts: a new problem, or the next part of this one.
pub(super) fn parts(snapshot: &Snapshot, line: Span) -> Vec<Candidate> {
    let tree = snapshot.tree();
    let others = || tree.parts().iter().filter(|part| !line.touches(part.keyword.start));
    let lacks = |kind| others().all(|part| part.kind != kind);
    if lacks(PartKind::Data) {
        let stem = snapshot.path().and_then(|path| Some(words::file_name(path.file_stem()?.to_str()?)));
        let name = stem.unwrap_or_else(|| "PROBLEM".to_owned()).to_uppercase();
        let named = |text: &str| text.replace("@NAME@", &name[..name.len().min(F3.width())]);
        return vec![
            snippet("NAME: new problem", "The sections that most problems need", named(OUTLINE)),
            snippet(
                "NAME: example problem",
                "A whole problem with loops and an element, ready to run",
                named(PROBLEM),
            ),
            snippet(
                "NAME: formulas",
                "A problem in AMPL's notation, whose cards are written for you",
                named(FORMULAS),
            ),
        ];
    }
    let part = |kind: PartKind| {
        let mut writer = Writer::default();
        writer.line(&[(None, kind.keyword()), (Some(F3), tree.name())]);
        writer.text.push_str("\nINDIVIDUALS\n");
        undefined_types(snapshot, kind)
            .for_each(|(id, symbol)| writer.function(snapshot.names(), id, symbol));
        snippet(
            kind.keyword(),
            "The part, with cards to fill in for each declared type",
            writer.text + "\nENDATA\n",
        )
    };
    [PartKind::Elements, PartKind::Groups].into_iter().filter(|&kind| lacks(kind)).map(part).collect()
}

pub(super) fn in_section(snapshot: &Snapshot, context: Context, line: Span) -> Vec<Candidate> {
    let mut snippets = match context.section {
        SectionKind::ElementType => vec![declaration("EV", "element", ["PRODUCT", "V1", "V2"])],
        SectionKind::GroupType => vec![declaration("GV", "group", ["SQUARE", "T", ""])],
        SectionKind::Individuals => {
            let function = |(id, symbol): (SymbolId, &Symbol)| {
                let mut writer = Writer::default();
                writer.function(snapshot.names(), id, symbol);
                snippet(
                    &format!("T {}", symbol.name),
                    "The type's function; a quick fix then writes its derivatives",
                    writer.text,
                )
            };
            undefined_types(snapshot, context.part).map(function).collect()
        }
        _ => Vec::new(),
    };
    if context.part == PartKind::Data {
        snippets.push(new_loop(snapshot, line));
    }
    snippets
}

fn declaration(code: &str, owner: &str, [name, first, second]: [&str; 3]) -> Candidate {
    let mut writer = Writer::default();
    writer.form(code, &[(F2, name), (F3, first), (F5, second)]);
    snippet(&format!("{code}: {owner} type"), "Declares a type and its variables", writer.text)
}

fn new_loop(snapshot: &Snapshot, line: Span) -> Candidate {
    let (tree, mut writer) = (snapshot.tree(), Writer::default());
    let is_set = |(_, symbol): (_, &Symbol)| {
        symbol.namespace == Namespace::Integer
            && symbol.name == "1"
            && symbol.definition.is_some_and(|at| at < line)
    };
    // A DO card's bounds must be parameters, not literal numbers.
    if !snapshot.names().symbols().any(is_set) {
        writer.line(&[(Some(F1), "IE"), (Some(F2), "1"), (Some(Field::F4), "1")]);
    }
    let taken = super::names::open_indices(tree, line);
    let index = ["I", "J", "K"].into_iter().find(|index| !taken.contains(index)).unwrap_or("L");
    writer.form("DO", &[(F2, index), (F3, "1"), (F5, "N")]);
    snippet("DO: loop", "A loop from 1 to N", format!("{} $0\n OD ${{1:{index}}}", writer.text))
}

fn undefined_types(snapshot: &Snapshot, part: PartKind) -> impl Iterator<Item = (SymbolId, &Symbol)> {
    let namespace = if part == PartKind::Elements { Namespace::ElementType } else { Namespace::GroupType };
    let defined: Vec<_> = definitions(snapshot.tree()).filter(|card| card.context().part == part).collect();
    snapshot.names().symbols().filter(move |(_, symbol)| {
        symbol.namespace == namespace && !defined.iter().any(|card| symbol.name == card.text(F2))
    })
}

fn snippet(label: &str, detail: &str, text: String) -> Candidate {
    Candidate { text: Text::Snippet(text), ..Candidate::new(label, CompletionItemKind::SNIPPET, detail) }
}

/// Lays out cards in snippet syntax, whose marks take up no columns.
#[derive(Default)]
struct Writer {
    text: String,
    stops: usize,
    column: usize,
}

impl Writer {
    fn put(&mut self, field: Option<Field>, word: &str, is_stop: bool) {
        if word.is_empty() {
            return;
        }
        let padding = field.map_or(0, |field| field.columns().start.saturating_sub(self.column));
        self.column += padding + word.len();
        self.stops += usize::from(is_stop);
        let word = word.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}");
        let word = if is_stop { format!("${{{}:{word}}}", self.stops) } else { word };
        self.text.extend([" ".repeat(padding), word]);
    }

    fn end_line(&mut self) {
        self.text.push('\n');
        self.column = 0;
    }

    fn line(&mut self, words: &[(Option<Field>, &str)]) {
        words.iter().for_each(|&(field, word)| self.put(field, word, false));
        self.end_line();
    }

    /// A card whose fields are all to be filled in.
    fn form(&mut self, code: &str, words: &[(Field, &str)]) {
        self.put(Some(F1), code, false);
        words.iter().for_each(|&(field, word)| self.put(Some(field), word, true));
        self.end_line();
    }

    /// A card with given names, and a last field to be filled in.
    fn statement(&mut self, code: &str, [first, second]: [&str; 2], value: &str) {
        [(F1, code), (F2, first), (F3, second)]
            .into_iter()
            .for_each(|(field, word)| self.put(Some(field), word, false));
        self.put(Some(F7), value, true);
        self.end_line();
    }

    fn function(&mut self, names: &Names, id: SymbolId, symbol: &Symbol) {
        let members = |namespace| {
            let own = names
                .symbols()
                .filter(|(_, member)| member.scope == Scope::Type(id) && member.definition.is_some());
            own.filter(|(_, member)| member.namespace == namespace)
                .map(|(_, member)| member.name.as_str())
                .collect()
        };
        let (elemental, internal): (Vec<_>, Vec<_>) =
            (members(Namespace::ElementalVariable), members(Namespace::InternalVariable));
        self.line(&[(Some(F1), "T"), (Some(F2), symbol.name.as_str())]);
        for (&internal, &elemental) in internal.iter().zip(&elemental) {
            self.statement("R", [internal, elemental], "1.0");
        }
        self.statement("F", ["", ""], "0.0");
        // An element's derivatives are left to the quick fix that writes them. A group type needs its `G` and `H`
        // cards.
        if symbol.namespace == Namespace::GroupType {
            ["G", "H"].into_iter().for_each(|code| self.statement(code, ["", ""], "0.0"));
        }
    }
}
