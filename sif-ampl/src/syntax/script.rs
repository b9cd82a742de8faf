//! Splits tokens into statements, and finds the blocks of `for`, `if` and `repeat`.
//!
//! Nothing inside a statement is parsed here, so commands that only report can hold anything.

use foldhash::HashSet;
use sif_syntax::{Finding, Span};

use super::token::{Class, Token, Tokens, span_of, unquoted};
use crate::rules;
use crate::vocabulary::{DECLARING, PASSED_OVER, STARTS_DECLARATION};

/// Commands in which a colon may follow the keyword or its braces. After any other word it starts a constraint.
const WITH_COLON: [&str; 8] =
    ["check", "read", "display", "print", "printf", "_display", "csvdisplay", "param"];

#[derive(Clone, Debug)]
pub(crate) struct Statement<'t> {
    /// Its first word; `subject` for every constraint.
    pub(crate) keyword: &'t str,
    /// With the `;` or the `}` that ends it.
    pub(crate) tokens: Tokens<'t>,
    pub(crate) shape: Shape<'t>,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape<'t> {
    /// A declaration, or a command with no others inside it.
    Plain,
    Data,
    /// `read`, with the number of its own tokens. The rest are values.
    Read(usize),
    /// `model`, `data`, `include` or `commands` with the name of a file, and whether that starts with data.
    File(FileName, bool),
    Block(Vec<Statement<'t>>),
    For {
        label: &'t str,
        indexing: Tokens<'t>,
        body: Box<Statement<'t>>,
    },
    /// The test with its `then`, and one or two branches.
    If(Tokens<'t>, Vec<Statement<'t>>),
    /// A test is empty, or starts with `while` or `until`.
    Repeat {
        label: &'t str,
        before: Tokens<'t>,
        body: Box<Statement<'t>>,
        after: Tokens<'t>,
    },
    Broken(Box<Finding>),
}

#[derive(Clone, Debug)]
pub(crate) struct FileName {
    /// `None` if it is computed.
    pub(crate) text: Option<String>,
    pub(crate) span: Span,
}

impl<'t> Statement<'t> {
    pub(crate) fn span(&self) -> Span {
        span_of(self.tokens)
    }

    /// The text of a token; empty past the end.
    pub(crate) fn word(&self, at: usize) -> &'t str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    pub(crate) fn children(&self) -> &[Self] {
        match &self.shape {
            Shape::Block(all) | Shape::If(_, all) => all,
            Shape::For { body, .. } | Shape::Repeat { body, .. } => std::slice::from_ref(body),
            _ => &[],
        }
    }

    /// Whether it is one of these commands, or has one inside it.
    pub(crate) fn has(&self, keywords: &[&str]) -> bool {
        keywords.contains(&self.keyword) || self.children().iter().any(|inner| inner.has(keywords))
    }

    /// The names that a statement of data gives values to.
    pub(crate) fn receivers(&self) -> Vec<&'t str> {
        let start = if self.word(1) == "default" && self.keyword != "set" {
            self.tokens.iter().position(|token| token.text == ":").unwrap_or(1)
        } else {
            1
        };
        if self.word(start) != ":" {
            return vec![self.word(1)];
        }
        let heading = self.tokens[start..].iter().take_while(|token| token.text != ":=");
        heading.filter(|token| token.class == Class::Word).map(|token| token.text).collect()
    }
}

/// The statements up to `end`, which is the last of them. `tokens` has no comments.
pub(crate) fn split(tokens: Tokens<'_>, is_data: bool, nesting: usize) -> Vec<Statement<'_>> {
    let mut splitter =
        Splitter { tokens, at: 0, is_data, has_data: is_data, declared: HashSet::default(), nesting };
    let mut statements: Vec<Statement> = Vec::new();
    while splitter.at < tokens.len() && statements.last().is_none_or(|last| last.keyword != "end") {
        statements.push(splitter.statement(0));
    }
    statements
}

/// The name of a file at the start of some tokens, and the number of tokens that it takes.
pub(crate) fn file_name(tokens: &[Token]) -> (FileName, usize) {
    let touch = |a: &Token, b: &Token| a.span.end == b.span.start && ![";", "}"].contains(&b.text);
    let (text, length) = match tokens {
        [Token { class: Class::Text, text, .. }, ..] => (Some(unquoted(text).into_owned()), 1),
        [Token { text: "(", .. }, Token { class: Class::Text, text, .. }, Token { text: ")", .. }, ..] => {
            (Some(unquoted(text).into_owned()), 3)
        }
        [Token { text: "(", .. }, ..] => (None, group_length(tokens)),
        _ => {
            let run = tokens.chunk_by(touch).next().unwrap_or_default();
            (Some(run.iter().map(|token| token.text).collect()), run.len())
        }
    };
    (FileName { text, span: span_of(&tokens[..length]) }, length)
}

/// The place of the `<` in `read ... < FILE;`.
pub(crate) fn redirection(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += depth_change(token);
        depth == 0 && token.text == "<"
    })
}

/// The number of tokens up to the bracket that closes the first.
pub(crate) fn group_length(tokens: &[Token]) -> usize {
    let mut open = 0_isize;
    let closes = |token: &Token| {
        open += depth_change(token);
        open <= 0 || token.text == ";"
    };
    tokens.iter().position(closes).map_or(tokens.len(), |last| last + 1)
}

fn depth_change(token: &Token) -> isize {
    match token.text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

struct Splitter<'t> {
    tokens: Tokens<'t>,
    at: usize,
    is_data: bool,
    /// Whether there were data since the last `model;`. After a command, declared names can take more.
    has_data: bool,
    declared: HashSet<&'t str>,
    nesting: usize,
}

impl<'t> Splitter<'t> {
    fn peek(&self, ahead: usize) -> &'t str {
        self.tokens.get(self.at + ahead).map_or("", |token| token.text)
    }

    fn take(&mut self, text: &str) -> bool {
        let is_next = self.peek(0) == text;
        self.at += usize::from(is_next);
        is_next
    }

    fn rest(&self) -> Tokens<'t> {
        &self.tokens[self.at..]
    }

    fn advance(&mut self, count: usize) -> Tokens<'t> {
        self.at += count;
        &self.tokens[self.at - count..self.at]
    }

    fn statement(&mut self, depth: usize) -> Statement<'t> {
        let (start, keyword) = (self.at, self.keyword());
        let is_data = DECLARING.contains(&keyword)
            && (self.is_data
                || self.has_data && (self.peek(1) == ":" || self.declared.contains(self.peek(1))));
        let was_data = self.is_data;
        self.is_data &= is_data || [";", "include", "defaultsym", "nodefaultsym"].contains(&keyword);
        let shape = match keyword {
            _ if depth > self.nesting => self.too_deep(),
            _ if is_data => self.data(),
            "model" | "data" if [";", ""].contains(&self.peek(1)) => {
                (self.is_data, self.has_data) = (keyword == "data", keyword == "data");
                self.plain(keyword, depth)
            }
            "model" | "data" | "include" | "commands" if self.peek(1) != ";" => {
                self.at += 1;
                let (name, length) = file_name(self.rest());
                self.at += length;
                self.take(";");
                Shape::File(name, keyword == "data" || keyword == "include" && was_data)
            }
            "end" => {
                self.at += 1;
                self.take(";");
                Shape::Plain
            }
            "read" if self.peek(1) != "table" => {
                self.plain(keyword, depth);
                let is_value =
                    |token: &&Token| token.class != Class::Word && ![";", "{", "}"].contains(&token.text);
                let own = self.at - start;
                self.at += self.rest().iter().take_while(is_value).count();
                Shape::Read(own)
            }
            "{" => self.block(depth),
            "for" => self.for_loop(depth),
            "if" => self.choice(depth),
            "repeat" => self.repeat(depth),
            _ => self.plain(keyword, depth),
        };
        let is_closed_by_block = matches!(shape, Shape::Plain)
            && depth > 0
            && self.peek(0) == "}"
            && self.tokens[start..self.at].last().is_some_and(|last| last.text != ";");
        Statement { keyword, tokens: &self.tokens[start..self.at + usize::from(is_closed_by_block)], shape }
    }

    fn keyword(&self) -> &'t str {
        let (first, rest) = (self.peek(0), self.rest());
        if ["s.t.", "subj"].contains(&first) {
            return "subject";
        }
        if rest.first().is_none_or(|it| it.class != Class::Word)
            || WITH_COLON.contains(&first)
            || first == "var"
        {
            return first;
        }
        let mut at = 1 + usize::from(rest.get(1).is_some_and(|alias| alias.class == Class::Text));
        if self.peek(at) == "{" {
            at += group_length(&rest[at..]);
        }
        if self.peek(at) == ":" { "subject" } else { first }
    }

    fn broken(&mut self, token: Token, message: &str) -> Shape<'t> {
        Shape::Broken(Box::new(Finding::new(&rules::SYNTAX, token.span, message)))
    }

    fn too_deep(&mut self) -> Shape<'t> {
        let span = self.tokens[self.at.min(self.tokens.len() - 1)].span;
        self.at = self.tokens.len();
        Shape::Broken(Box::new(Finding::new(
            &rules::LIMIT,
            span,
            format!("this is nested more than {} deep", self.nesting),
        )))
    }

    /// Up to `;`, or to the next declaration if that is missing.
    fn plain(&mut self, keyword: &str, depth: usize) -> Shape<'t> {
        if DECLARING.contains(&keyword) {
            self.declared.insert(self.peek(1));
        }
        let (start, is_report) = (self.at, PASSED_OVER.contains(&keyword));
        let (mut braces, mut in_piecewise) = (0_usize, false);
        while let Some(token) = self.rest().first() {
            match token.text {
                "}" if braces == 0 && depth > 0 => break,
                _ if self.at > start && keyword != "redeclare" && self.is_at_next(is_report) => break,
                "{" => braces += 1,
                "}" => braces = braces.saturating_sub(1),
                "<<" => in_piecewise = true,
                ">>" => in_piecewise = false,
                _ => {}
            }
            self.at += 1;
            if token.text == ";" && !std::mem::take(&mut in_piecewise) {
                break;
            }
        }
        Shape::Plain
    }

    /// Whether the next statement must start here. A report is not parsed, and would swallow it unseen.
    fn is_at_next(&self, is_in_report: bool) -> bool {
        let is_declaration = STARTS_DECLARATION.contains(&self.peek(0));
        let has_name =
            || self.peek(1) == "{" || self.rest().get(1).is_some_and(|next| next.class == Class::Word);
        if is_in_report {
            (is_declaration
                || ["let", "fix"].contains(&self.peek(0)) && !self.declared.contains(self.peek(0)))
                && has_name()
        } else {
            is_declaration
        }
    }

    /// Up to `;`, or to what must be the next statement. A member may be called `set`.
    fn data(&mut self) -> Shape<'t> {
        self.at += 1;
        while self.at < self.tokens.len() && !self.take(";") {
            let is_heading = self.peek(1) == ":" || [":=", ":", "default"].contains(&self.peek(2));
            if DECLARING.contains(&self.peek(0)) && is_heading {
                break;
            }
            self.at += 1;
        }
        Shape::Data
    }

    fn block(&mut self, depth: usize) -> Shape<'t> {
        let (open, mut body) = (self.advance(1)[0], Vec::new());
        while !self.take("}") {
            if self.rest().is_empty() {
                let is_cause = |it: &Statement| matches!(it.shape, Shape::Broken(_));
                return body
                    .pop()
                    .filter(is_cause)
                    .map_or_else(|| self.broken(open, "this `{` is never closed"), |it| it.shape);
            }
            body.push(self.statement(depth + 1));
        }
        Shape::Block(body)
    }

    fn label(&mut self) -> &'t str {
        let is_label =
            |token: &Token| token.class == Class::Word && !["while", "until"].contains(&token.text);
        if self.rest().first().is_some_and(is_label) { self.advance(1)[0].text } else { "" }
    }

    fn for_loop(&mut self, depth: usize) -> Shape<'t> {
        let (keyword, label) = (self.advance(1)[0], self.label());
        if self.peek(0) != "{" {
            self.plain("", depth);
            return self.broken(keyword, "`for` needs its indices in braces");
        }
        let indexing = self.advance(group_length(self.rest()));
        Shape::For { label, indexing, body: Box::new(self.statement(depth + 1)) }
    }

    fn choice(&mut self, depth: usize) -> Shape<'t> {
        let (keyword, mut open_ifs, mut brackets) = (self.advance(1)[0], 1, 0);
        let ends = |token: &Token| {
            brackets += depth_change(token);
            if brackets == 0 {
                open_ifs += i32::from(token.text == "if") - i32::from(token.text == "then");
            }
            open_ifs == 0 || token.text == ";"
        };
        let test = self.advance(self.rest().iter().position(ends).map_or(self.rest().len(), |last| last + 1));
        if test.last().is_none_or(|last| last.text != "then") {
            return self.broken(keyword, "this `if` has no `then`");
        }
        let mut branches = vec![self.statement(depth + 1)];
        self.at += usize::from(self.peek(0) == ";" && self.peek(1) == "else");
        if self.take("else") {
            branches.push(self.statement(depth + 1));
        }
        Shape::If(test, branches)
    }

    fn repeat(&mut self, depth: usize) -> Shape<'t> {
        let (keyword, label) = (self.advance(1)[0], self.label());
        // The body is the first group in braces that has a `;`; earlier ones belong to the test.
        let (rest, mut length) = (self.rest(), 0);
        while let Some(token) = rest.get(length).filter(|token| token.text != ";") {
            let group = if token.text == "{" { group_length(&rest[length..]) } else { 1 };
            let after = rest.get(length + group).map_or(";", |token| token.text);
            if token.text == "{" && (length == 0 || after == ";" || rest[length + group - 1].text == ";") {
                break;
            }
            length += group;
        }
        let before = self.advance(length);
        if self.peek(0) != "{" {
            return self.broken(keyword, "`repeat` needs its commands in braces");
        }
        let (body, start) = (Box::new(self.statement(depth + 1)), self.at);
        if ["while", "until"].contains(&self.peek(0)) {
            self.plain("", depth);
        }
        let after = &self.tokens[start..self.at];
        let after = after.split_last().filter(|(last, _)| last.text == ";").map_or(after, |(_, test)| test);
        Shape::Repeat { label, before, body, after }
    }
}
