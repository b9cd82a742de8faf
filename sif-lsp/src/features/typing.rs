//! A card as it is being typed: which field each word is meant for, whatever column it stands in.

use sif_syntax::{
    CardKind, CardSpec, Context, Dialect, Edit, Field, LineKind, Operation, Role, SectionKind, Span, Tree,
    format_real, lay_out, nearest, parse_real,
};

/// The line under the cursor, read leniently.
pub(crate) struct Typing<'t> {
    tree: &'t Tree,
    pub(crate) line: Span,
    pub(crate) cursor: u32,
    /// `None` outside the parts.
    pub(crate) context: Option<Context>,
    /// The card that the code names; `None` while the cursor is on the code.
    pub(crate) spec: Option<&'static CardSpec>,
    /// In order. A cursor among blanks has an empty word of its own.
    words: Vec<(Field, Span)>,
    /// Whether the word under the cursor is taken as it stands, and not as the start of one.
    is_finished: bool,
}

impl<'t> Typing<'t> {
    /// `None` on a line that cannot become a card or a keyword, and in MPS, whose fields need no columns.
    pub(crate) fn at(tree: &'t Tree, cursor: u32) -> Option<Self> {
        Self::read(tree, cursor, false)
    }

    /// Likewise, when the cursor is about to leave its word.
    pub(crate) fn finished(tree: &'t Tree, cursor: u32) -> Option<Self> {
        Self::read(tree, cursor, true)
    }

    fn read(tree: &'t Tree, cursor: u32, is_finished: bool) -> Option<Self> {
        let line = tree.lines()[tree.line_of(cursor)];
        let is_first_word = !tree.slice(line.span).trim().contains(' ');
        let is_excluded = match line.kind {
            LineKind::Comment | LineKind::Free => true,
            LineKind::Fortran => !is_first_word || tree.fortran()?.start < line.span.start,
            _ => false,
        };
        if is_excluded || tree.dialect() != Dialect::Sif || !line.span.touches(cursor) {
            return None;
        }
        // The line itself may be half a keyword, so the section is that of the text before it.
        let context = line.span.start.checked_sub(1).and_then(|before| tree.section_at(before));
        let context = context.map(|section| section.context);
        let mut typing =
            Self { tree, line: line.span, cursor, context, spec: None, words: Vec::new(), is_finished };
        typing.read_words();
        Some(typing)
    }

    /// The field that the cursor is in or about to fill, and what is there so far.
    pub(crate) fn current(&self) -> Option<(Field, Span)> {
        self.words.iter().rfind(|(_, word)| word.touches(self.cursor)).copied()
    }

    pub(crate) fn text(&self, field: Field) -> &'t str {
        self.words.iter().find(|word| word.0 == field).map_or("", |word| self.tree.slice(word.1))
    }

    pub(crate) fn column(&self, offset: u32) -> usize {
        self.tree.width_of(self.tree.slice(Span { start: self.line.start, end: offset }))
    }

    /// The last word that starts at or before the cursor.
    pub(crate) fn last_reached(&self) -> Option<(Field, Span)> {
        self.words.iter().rfind(|(_, word)| word.start <= self.cursor).copied()
    }

    /// The first word after the cursor's.
    pub(crate) fn following(&self) -> Option<(Field, Span)> {
        self.words.iter().find(|(_, word)| word.start > self.cursor).copied()
    }

    /// The edit that moves the words before `field` into their columns. It changes nothing if they are there.
    pub(crate) fn align_before(&self, field: Field) -> Option<Edit> {
        self.align(&self.words[..self.words.partition_point(|word| word.0 < field)])
    }

    /// The edit that moves all words into their columns, and a `$` remark to field 5.
    ///
    /// `None` if they are there, or if some have no field.
    pub(crate) fn align_all(&self) -> Option<Edit> {
        let words = self.align(&self.words)?;
        let edit = match self.rest().trim() {
            "" => words,
            remark if remark.starts_with('$') => {
                Edit::new(self.line, format!("{:1$} {remark}", words.text, Field::F5.columns().start - 1))
            }
            _ => return None,
        };
        (edit.text != self.tree.slice(edit.span)).then_some(edit)
    }

    /// What follows the last word that has a field.
    pub(crate) fn rest(&self) -> &'t str {
        self.tree.slice(Span {
            start: self.words.last().map_or(self.line.start, |word| word.1.end),
            end: self.line.end,
        })
    }

    /// Whether this is an `IE` or `RE` card, which can be marked `$-PARAMETER`.
    pub(crate) fn takes_mark(&self) -> bool {
        let kind = self.spec.map(|spec| spec.kind);
        matches!(kind, Some(CardKind::Integer(Operation::Number) | CardKind::Real(Operation::Number)))
    }

    fn align(&self, words: &[(Field, Span)]) -> Option<Edit> {
        let span = Span { start: self.line.start, end: words.last().map_or(self.line.start, |w| w.1.end) };
        if words.iter().all(|&(field, word)| self.is_in_place(field, word)) {
            return Some(Edit::new(span, self.tree.slice(span)));
        }
        let code = (Field::F1, self.spec?.code);
        let rest = words.iter().filter(|word| word.0 != Field::F1);
        let rest: Vec<_> = rest.map(|&(field, word)| (field, self.fitted(field, word))).collect();
        let rest = rest.iter().map(|(field, text)| (*field, text.as_str()));
        Some(Edit::new(span, lay_out([code].into_iter().chain(rest))?))
    }

    /// The word, rounded if it is a finished number that is too long for its field.
    fn fitted(&self, field: Field, word: Span) -> String {
        let text = self.tree.slice(word);
        let is_number =
            self.is_finished && self.spec.is_some_and(|spec| spec.field(field).role == Role::Real);
        let too_long = parse_real(text).filter(|_| is_number && text.len() > field.width());
        too_long.map_or_else(|| text.to_owned(), |value| format_real(value, field.width()))
    }

    fn is_in_place(&self, field: Field, word: Span) -> bool {
        let (start, end, columns) = (self.column(word.start), self.column(word.end), field.columns());
        let may_be_indented = matches!(field, Field::F1 | Field::F4 | Field::F6 | Field::F7);
        let is_lower_case_code = field == Field::F1 && self.tree.slice(word).contains(char::is_lowercase);
        !is_lower_case_code
            && end <= columns.end
            && (start == columns.start || may_be_indented && start > columns.start)
    }

    fn read_words(&mut self) {
        let first = self.word_from(self.line.start);
        let blank_code = self.context.and_then(|context| context.card(""));
        let mut from = self.line.start;
        if let Some(spec) = blank_code.filter(|_| self.lacks_code(first)) {
            self.spec = Some(spec);
        } else if let Some(code) = first {
            self.words.push((Field::F1, code));
            self.spec = self.card_named(code).filter(|_| !self.is_growing(code));
            from = code.end;
        }
        let Some(spec) = self.spec else { return };
        let mut fields: Vec<Field> = spec.used_fields().map(|(field, _)| field).collect();
        while let Some(word) = self.word_from(from).filter(|_| !fields.is_empty()) {
            if self.tree.slice(word).starts_with('$') {
                return;
            }
            // Words typed with single blanks fall short of their columns, so one that does reach a later field is
            // meant for it.
            let column = self.column(word.start);
            let index = fields.iter().rposition(|field| field.columns().start <= column).unwrap_or(0);
            let field = fields.drain(..=index).next_back().unwrap_or(Field::F7);
            let word = self.cut(word, field, fields.first().copied());
            self.words.push((field, word));
            from = word.end;
        }
    }

    /// Whether the first word is a name on a card with a blank code.
    fn lacks_code(&self, first: Option<Span>) -> bool {
        first.is_some_and(|word| match self.column(word.start) {
            0 => self.is_finished && self.card_named(word).is_none() && self.is_name_in_first_column(word),
            column if column >= Field::F2.columns().start => !self.is_indented_code(word),
            _ => word.end - word.start > 2 || !self.is_growing(word) && self.card_named(word).is_none(),
        })
    }

    /// Whether a word in field 2 is a code, typed loosely on a line that the editor has indented.
    fn is_indented_code(&self, word: Span) -> bool {
        let rest = self.tree.slice(Span { start: word.end, end: self.line.end });
        let is_loose = rest.starts_with(' ') && !rest.starts_with("  ");
        // `X` and `Z` are likely names too.
        is_loose && self.card_named(word).is_some_and(|spec| spec.code.len() == 2 || rest.contains('('))
    }

    /// Whether a word in column 1 is clearly a name: neither a keyword, a slip for one, nor a remark's mark.
    fn is_name_in_first_column(&self, word: Span) -> bool {
        let (first, line) = (self.tree.slice(word).to_ascii_uppercase(), self.tree.slice(self.line).trim());
        let keywords =
            SectionKind::ALL.iter().flat_map(|kind| kind.keywords()).chain(&["ENDATA", "NAME", "ELEMENTS"]);
        let starts = keywords.map(|keyword| keyword.split(' ').next().unwrap_or(keyword));
        let is_vector = first == "RHS" && line.contains(' ');
        let is_keyword = starts.clone().any(|start| start == first) || nearest(&first, starts).is_some();
        first.starts_with(char::is_alphanumeric) && (is_vector || !is_keyword)
    }

    fn is_growing(&self, word: Span) -> bool {
        !self.is_finished && word.touches(self.cursor)
    }

    fn card_named(&self, code: Span) -> Option<&'static CardSpec> {
        let code = self.tree.slice(code);
        self.context?.card(&code.to_ascii_uppercase()).filter(|_| !code.is_empty())
    }

    /// The next run of characters that are not blank, or the cursor if it stands alone before that.
    fn word_from(&self, from: u32) -> Option<Span> {
        let rest = self.tree.slice(Span { start: from, end: self.line.end });
        let start = self.line.end - rest.trim_start().len() as u32;
        let length = rest.split_whitespace().next().map_or(0, str::len) as u32;
        let is_unseen = self.cursor > from || self.cursor == self.line.start && self.words.is_empty();
        let is_alone = is_unseen && !self.is_finished && (self.cursor < start || length == 0);
        if is_alone && !self.precedes_placed_word(from, start, length) {
            return Some(Span { start: self.cursor, end: self.cursor });
        }
        (length > 0).then_some(Span { start, end: start + length })
    }

    /// Whether the cursor is only in the padding between two words, with no empty field under it.
    fn precedes_placed_word(&self, from: u32, start: u32, length: u32) -> bool {
        let (after, cursor) = (self.column(from), self.column(self.cursor));
        let opens_here = |field: &Field| (after..=cursor).contains(&field.columns().start);
        let has_room = self.column(start) > cursor + 1 && Field::OF_DATA[1..].iter().any(opens_here);
        length > 0 && !has_room
    }

    /// An expression takes the rest of the line. A word that fills its field ends where the next starts.
    fn cut(&self, word: Span, field: Field, next: Option<Field>) -> Span {
        if field == Field::F7 {
            let rest = self.tree.slice(Span { start: word.start, end: self.line.end }).trim_end();
            return Span { start: word.start, end: (word.start + rest.len() as u32).max(self.cursor) };
        }
        let columns = field.columns();
        let is_joined = next.is_some_and(|next| next.columns().start == columns.end);
        if is_joined && self.column(word.start) == columns.start {
            Span { start: word.start, end: word.end.min(self.tree.offset_of_column(self.line, columns.end)) }
        } else {
            word
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The field and the word at the `|` of a card in GROUPS, or in VARIABLES if it has no code.
    fn current(section: &str, card: &str) -> Option<(Field, String)> {
        let text = format!("NAME          T\nVARIABLES\n{section}\n{card}\nENDATA\n");
        let tree = Tree::parse(text.replace('|', ""));
        let (field, word) = Typing::at(&tree, text.find('|')? as u32)?.current()?;
        Some((field, tree.slice(word).to_owned()))
    }

    #[test]
    fn loose_words_fill_the_cards_fields_in_order() {
        assert_eq!(current("GROUPS", " X|"), Some((Field::F1, "X".into())));
        assert_eq!(current("GROUPS", " XN |"), Some((Field::F2, String::new())));
        assert_eq!(current("GROUPS", "n OBJ X|"), Some((Field::F3, "X".into())));
        assert_eq!(current("GROUPS", " DO I 1 |"), Some((Field::F5, String::new())));
        assert_eq!(current("GROUPS", " ND |"), None);
    }

    #[test]
    fn words_in_their_columns_stay_in_their_fields() {
        assert_eq!(current("GROUPS", " N  ABCDEFGHIJX|1"), Some((Field::F3, "X1".into())));
        assert_eq!(current("BOUNDS", " LO           X|"), Some((Field::F3, "X".into())));
        assert_eq!(current("GROUPS", " N  |          X1"), Some((Field::F2, String::new())));
        assert_eq!(current("GROUPS", " N  OBJ   |    X1"), None);
    }

    #[test]
    fn a_card_may_have_no_code() {
        assert_eq!(current("CONSTANTS", "    |"), Some((Field::F2, String::new())));
        assert_eq!(current("CONSTANTS", " RHS C|"), Some((Field::F3, "C".into())));
        assert_eq!(current("CONSTANTS", "    DO I 1 |"), Some((Field::F5, String::new())));
        assert_eq!(current("CONSTANTS", "|"), Some((Field::F1, String::new())));
    }
}
