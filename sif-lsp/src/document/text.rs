//! A document's text, and the translation between the protocol's positions and byte offsets.

use ropey::{Rope, RopeSlice};
use sif_syntax::{Dialect, Edit, Span, Tree};

use super::disk::parse;
use crate::lsp::{Position, Range, TextDocumentContentChangeEvent, TextEdit};
use crate::peer::Encoding;

/// Stands for a byte of the client's text that is no UTF-8. It is ASCII's "substitute".
pub(crate) const BAD_BYTE: char = '\u{1a}';
const STAND_INS: [char; 2] = [BAD_BYTE, char::REPLACEMENT_CHARACTER];

/// Text that is cheap to clone and to edit. Positions beyond a line or the text stand for its end.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    rope: Rope,
    encoding: Encoding,
    /// How the file is saved, which decides how many columns `é` takes. UTF-8 if unknown.
    pub(crate) saved_as: Option<sif_syntax::Encoding>,
    pub(crate) dialect: Dialect,
}

impl Text {
    pub(crate) fn new(text: &str, encoding: Encoding) -> Self {
        Self { rope: Rope::from_str(text), encoding, saved_as: None, dialect: Dialect::Sif }
    }

    pub(crate) fn parse(&self) -> Tree {
        parse(self.contents(), self.saved_as, self.dialect)
    }

    /// In bytes.
    pub(crate) fn len(&self) -> usize {
        self.rope.len_bytes()
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.encoding
    }

    pub(crate) fn contents(&self) -> String {
        String::from(&self.rope)
    }

    pub(crate) fn apply(&mut self, change: &TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.rope = Rope::from_str(&change.text);
            return;
        };
        let [from, to] = [range.start, range.end].map(|position| self.character_index(position));
        self.rope.remove(from.min(to)..from.max(to));
        self.rope.insert(from.min(to), &change.text);
    }

    pub(crate) fn offset(&self, position: Position) -> u32 {
        self.rope.char_to_byte(self.character_index(position)) as u32
    }

    pub(crate) fn span(&self, range: Range) -> Span {
        let [from, to] = [range.start, range.end].map(|position| self.offset(position));
        Span { start: from.min(to), end: from.max(to) }
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let index = self.rope.byte_to_char((offset as usize).min(self.rope.len_bytes()));
        let line = self.rope.char_to_line(index);
        let units = |index| match self.encoding {
            Encoding::Utf8 => self.rope.char_to_byte(index),
            Encoding::Utf16 => self.rope.char_to_utf16_cu(index),
        };
        Position::new(line as u32, (units(index) - units(self.rope.line_to_char(line))) as u32)
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub(crate) fn edit(&self, edit: &Edit) -> TextEdit {
        TextEdit::new(self.range(edit.span), edit.text.clone())
    }

    /// The edits for the client; none at all if one would write [`BAD_BYTE`] over the client's own character.
    pub(crate) fn edits<'e>(&self, edits: impl IntoIterator<Item = &'e Edit>) -> Vec<TextEdit> {
        let parts = edits.into_iter().map(|edit| self.around_stand_ins(edit));
        parts.collect::<Option<Vec<_>>>().unwrap_or_default().concat()
    }

    /// Splits an edit so that it leaves each [`BAD_BYTE`] untouched.
    fn around_stand_ins(&self, edit: &Edit) -> Option<Vec<TextEdit>> {
        if !edit.text.contains(STAND_INS) {
            return Some(vec![self.edit(edit)]);
        }
        let old = self.rope.get_byte_slice(edit.span.range())?.to_string();
        let (mut start, mut marks) = (edit.span.start as usize, old.matches(STAND_INS));
        let pieces = old.split(STAND_INS).zip(edit.text.split(STAND_INS)).map(|(before, after)| {
            let span = Span::new(start, start + before.len());
            start += before.len() + marks.next().map_or(0, str::len);
            self.edit(&Edit::new(span, after))
        });
        old.matches(STAND_INS).eq(edit.text.matches(STAND_INS)).then(|| pieces.collect())
    }

    fn character_index(&self, position: Position) -> usize {
        let Some(line) = self.rope.get_line(position.line as usize) else { return self.rope.len_chars() };
        let (line, units) = (without_line_end(line), position.character as usize);
        let within = match self.encoding {
            Encoding::Utf8 => line.byte_to_char(units.min(line.len_bytes())),
            Encoding::Utf16 => line.utf16_cu_to_char(units.min(line.len_utf16_cu())),
        };
        self.rope.line_to_char(position.line as usize) + within
    }
}

fn without_line_end(line: RopeSlice<'_>) -> RopeSlice<'_> {
    let backwards = line.chars_at(line.len_chars()).reversed();
    let ending = backwards.take_while(|character| matches!(character, '\r' | '\n')).count();
    line.slice(..line.len_chars() - ending)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_the_agreed_units() {
        let contents = "* é😀x\r\nNAME";
        let x = contents.find('x').unwrap() as u32;
        for (encoding, character) in [(Encoding::Utf8, 8), (Encoding::Utf16, 5)] {
            let text = Text::new(contents, encoding);
            assert_eq!(text.position(x), Position::new(0, character));
            assert_eq!(text.offset(Position::new(0, character)), x);
            assert_eq!(text.position(x + 3), Position::new(1, 0));
        }
    }

    #[test]
    fn positions_out_of_range_stand_for_the_end() {
        let text = Text::new("AB\r\nC", Encoding::Utf16);
        assert_eq!(text.offset(Position::new(0, u32::MAX)), 2);
        assert_eq!(text.offset(Position::new(7, 0)), 5);
    }

    #[test]
    fn only_the_protocols_line_ends_end_a_line() {
        let text = Text::new("A\u{c}\u{2028}\rB", Encoding::Utf16);
        assert_eq!(text.position(6), Position::new(1, 0));
    }
}
