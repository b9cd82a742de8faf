//! Prints blocks as cards, with the parameter cards that compute their fields.

use std::collections::BTreeSet;

use foldhash::HashMap;
use indexmap::IndexSet;
use sif_syntax::Span;

use super::derived::{Binding, Name, joined, plain, prefixed};
use super::page::Page;
use super::statement::{Block, Card, Code, Word};
use crate::graph::{Id, Op};
use crate::names::{Registry, Spelling, WIDTH};
use crate::structure::affine::{Affine, shifted};
use crate::value::{INFINITE, is_integer, is_short, rounded, spelled};
use crate::vocabulary::Function;
use crate::workspace::Workspace;

/// Integer and real parameters are apart in SIF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Type {
    Integer,
    Real,
}

/// One parameter card without its target: the second letter of the code, fields 3 to 5, and a name for the result.
struct Operation {
    letter: char,
    fields: [String; 3],
    result: Option<Name>,
}

pub(super) struct Printer<'p> {
    work: &'p mut Workspace,
    spellings: HashMap<Op, Spelling>,
    registry: Registry,
    names: HashMap<(Id, Type), Name>,
    /// What the cards so far have computed. A loop takes its own values away when it ends.
    computed: IndexSet<(Id, Type), foldhash::fast::RandomState>,
    /// What is computed before the first section.
    hoisted: foldhash::HashSet<(Id, Type)>,
    aliases: HashMap<(String, usize), String>,
    /// The stem and the count of the names that say nothing, by type.
    scratch: [(Option<String>, usize); 2],
    /// The scratch parameters of `min` and `max`, and how many of those there have been.
    extreme_names: Option<[String; 2]>,
    extremes: usize,
    depth: usize,
    span: Span,
    /// The integers that are named after their values.
    pub(super) numerals: BTreeSet<i64>,
    pub(super) preamble: Page,
    page: Page,
}

impl<'p> Printer<'p> {
    pub(super) fn new(work: &'p mut Workspace, spellings: HashMap<Op, Spelling>, registry: Registry) -> Self {
        Self {
            work,
            spellings,
            registry,
            names: HashMap::default(),
            computed: IndexSet::default(),
            hoisted: foldhash::HashSet::default(),
            aliases: HashMap::default(),
            scratch: Default::default(),
            extreme_names: None,
            extremes: 0,
            depth: 0,
            span: Span::default(),
            numerals: BTreeSet::new(),
            preamble: Page::default(),
            page: Page::default(),
        }
    }

    /// The cards of some blocks. What their loops share goes to the preamble.
    pub(super) fn print(&mut self, blocks: &[Block]) -> Page {
        for (at, block) in blocks.iter().enumerate() {
            if at > 0 && matches!(blocks[at - 1], Block::Loop(..)) {
                self.page.gap();
            }
            self.block(block);
        }
        std::mem::take(&mut self.page)
    }

    /// Notes that the cards so far stand in the preamble, so that none is repeated there.
    pub(super) fn settle(&mut self) {
        self.hoisted.extend(self.computed.drain(..));
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Comment(text) => {
                if self.depth == 0 && !self.page.lines.is_empty() {
                    self.page.gap();
                }
                self.page.comment(text);
            }
            Block::Card(card) => self.card(card),
            Block::Loop(trips, body) => {
                let [first, last] =
                    [trips.first, trips.last].map(|end| self.operand(end, Type::Integer).text);
                let step =
                    (!self.work.is(trips.step, 1.0)).then(|| self.operand(trips.step, Type::Integer).text);
                let (index, outer) = (self.work.index_name(trips.index).to_owned(), self.computed.len());
                self.page.card(["DO", &index, &first, "", &last, ""], None);
                step.inspect(|step| self.page.card(["DI", &index, step, "", "", ""], None));
                self.depth += 1;
                body.iter().for_each(|block| self.block(block));
                self.depth -= 1;
                self.computed.truncate(outer);
                while self.depth == 0 && self.page.lines.pop_if(|last| last.0.starts_with(" OD")).is_some() {}
                self.page.card(
                    if self.depth == 0 { ["ND", "", "", "", "", ""] } else { ["OD", &index, "", "", "", ""] },
                    None,
                );
            }
        }
    }

    fn card(&mut self, Card { code, words, value, span }: &Card) {
        self.span = *span;
        let Code::Data(codes, _) = code else {
            if let ([Word::Member(target), _], Some(value)) = (words, value) {
                let kind = if self.work.is_integral(*target) { Type::Integer } else { Type::Real };
                let (operation, target) = (self.operation(*value, kind), self.member(*target));
                self.assign(&target, kind, &operation);
            }
            return;
        };
        let [second, third] = [0, 1].map(|at| match &words[at] {
            Word::Text(text) => text.clone(),
            Word::Member(id) => self.member(*id),
        });
        let is_plain = self.depth == 0 && !second.contains('(') && !third.contains('(');
        let (code, span) = (codes[usize::from(!is_plain)], *span);
        match value.map(|value| (value, self.short(value, Type::Real))) {
            None => self.page.card([code, &second, &third, "", "", ""], Some(span)),
            // Bounds have one entry to a card.
            Some((_, Some(number))) if ["LO", "UP", "FX"].contains(&codes[0]) => {
                self.page.card([code, &second, &third, &number, "", ""], Some(span));
            }
            Some((value, Some(number))) => {
                let is_unit_weight = self.work.is(value, 1.0)
                    && matches!(words[1], Word::Member(it) if matches!(self.work[it].op, Op::Element(_)));
                self.page.entry([code, &second, &third, if is_unit_weight { "" } else { &number }], span);
            }
            Some((value, None)) => {
                let name = self.operand(value, Type::Real).text;
                let is_plain = is_plain && matches!(self.work[value].op, Op::Var(_)) && !name.contains('(');
                self.page
                    .card([codes[if is_plain { 0 } else { 2 }], &second, &third, "", &name, ""], Some(span));
            }
        }
    }

    /// The text of a number that a field can hold.
    fn short(&self, id: Id, kind: Type) -> Option<String> {
        let value = self
            .work
            .literal(id)
            .map(|value| if value.is_infinite() { INFINITE.copysign(value) } else { value })?;
        match kind {
            Type::Integer => Some(value.trunc().to_string()),
            Type::Real => is_short(value).then(|| spelled(value)),
        }
    }

    /// `X(I+1)`, or `X3` where the subscripts are numbers.
    fn member(&mut self, id: Id) -> String {
        let (op, mut subscripts) = (self.work[id].op, self.work[id].operands.to_vec());
        let key: Option<Vec<_>> = subscripts.iter().map(|&it| self.work.as_constant(it)).collect();
        let stem = match (&self.spellings[&op], key) {
            (spelling, _) if matches!(op, Op::Total(_)) => return spelling.name(&[]),
            (spelling, Some(key)) => return spelling.name(&key),
            (Spelling::Indexed(stem), _) => stem.clone(),
            (Spelling::Packed(stem, places), _) => {
                let mut number = Affine::default().plus(1.0);
                for (&subscript, &(least, stride)) in subscripts.iter().zip(places) {
                    number.add(self.work, stride, subscript);
                    number.constant -= stride * least;
                }
                subscripts = vec![number.node(self.work)];
                stem.clone()
            }
            (Spelling::Listed(_), _) => return String::new(),
        };
        let mut indices: Vec<_> = subscripts.iter().map(|&it| self.operand(it, Type::Integer).text).collect();
        let room = WIDTH.saturating_sub(stem.len() + indices.len() + 1);
        for _ in 0..indices.len() {
            let (length, longest) = (
                indices.iter().map(String::len).sum::<usize>(),
                indices.iter_mut().max_by_key(|it| it.len()),
            );
            if let Some(longest) = longest.filter(|_| length > room) {
                let allowed = (longest.len() + room).saturating_sub(length).clamp(1, 2);
                *longest = self.alias(longest.clone(), allowed);
            }
        }
        format!("{stem}({})", indices.join(","))
    }

    /// A short name for an integer.
    fn alias(&mut self, name: String, longest: usize) -> String {
        let claim = || self.registry.claim("K", longest, false).unwrap_or_else(|| name.clone());
        let alias = self.aliases.entry((name.clone(), longest)).or_insert_with(claim).clone();
        let card = ["I=", &alias, &name, "", "", ""];
        let start = self
            .page
            .lines
            .iter()
            .rposition(|line| [" DO", " OD", " ND"].iter().any(|it| line.0.starts_with(it)));
        self.page.card(card, Some(self.span));
        // Within one trip, a copy stays right.
        let (last, earlier) = self.page.lines[start.unwrap_or(0)..]
            .split_last()
            .map_or((None, &[][..]), |it| (Some(it.0), it.1));
        if self.depth > 0 && earlier.iter().any(|line| Some(&line.0) == last.map(|it| &it.0)) {
            self.page.lines.pop();
        }
        alias
    }

    /// The type in which a leaf holds its value; `None` if it must be computed.
    fn own_type(&mut self, id: Id) -> Option<Type> {
        let is_leaf = matches!(self.work[id].op, Op::Index(_) | Op::Param(_) | Op::Total(_) | Op::Var(_));
        is_leaf.then(|| if self.work.is_integral(id) { Type::Integer } else { Type::Real })
    }

    /// The name of a parameter that holds the value, after the cards that compute it.
    fn operand(&mut self, id: Id, kind: Type) -> Name {
        let id =
            if kind == Type::Integer && self.work.is_integral(id) { shifted(self.work, id, 0.0) } else { id };
        if let (Some(value), Type::Integer) = (self.work.literal(id), kind) {
            self.numerals.insert(value as i64);
            return Name {
                text: (value as i64).to_string(),
                binding: if value < 0.0 { Binding::Sum } else { Binding::Atom },
            };
        }
        if self.own_type(id) == Some(kind) {
            let text = if matches!(self.work[id].op, Op::Index(_)) {
                self.work.index_name(id).to_owned()
            } else {
                self.member(id)
            };
            return Name { binding: if text.contains('(') { Binding::None } else { Binding::Atom }, text };
        }
        let key = (id, kind);
        if self.hoisted.contains(&key) || self.computed.contains(&key) {
            return self.names[&key].clone();
        }
        let is_steady = self.work[id].free.is_empty()
            && (self.depth > 0 || kind == Type::Integer)
            && !self.work.contains(id, |node| {
                matches!(node.op, Op::Total(_)) || node.op.entity().is_some() && !node.operands.is_empty()
            });
        let here = is_steady.then(|| (std::mem::take(&mut self.page), std::mem::take(&mut self.computed)));
        let operation = self.operation(id, kind);
        let name =
            self.names.get(&key).cloned().unwrap_or_else(|| self.new_name(operation.result.clone(), kind));
        self.assign(&name.text, kind, &operation);
        self.names.insert(key, name.clone());
        match here {
            Some((page, computed)) => {
                self.preamble.append(std::mem::replace(&mut self.page, page));
                self.hoisted.extend(std::mem::replace(&mut self.computed, computed).into_iter().chain([key]));
            }
            None => _ = self.computed.insert(key),
        }
        name
    }

    fn new_name(&mut self, wanted: Option<Name>, kind: Type) -> Name {
        if let Some(name) =
            wanted.filter(|name| name.text.len() <= WIDTH && self.registry.take(&name.text, false))
        {
            return name;
        }
        let (stem, count) = &mut self.scratch[kind as usize];
        let stem = stem.get_or_insert_with(|| {
            self.registry.claim(["INT", "TMP"][kind as usize], 3, true).unwrap_or_default()
        });
        *count += 1;
        Name { text: format!("{stem}{count}"), binding: Binding::None }
    }

    fn assign(
        &mut self,
        target: &str,
        kind: Type,
        Operation { letter, fields: [third, number, fifth], .. }: &Operation,
    ) {
        let has_array = [target, third, fifth].iter().any(|name| name.contains('('));
        let code = format!(
            "{}{letter}",
            if kind == Type::Integer {
                'I'
            } else if has_array {
                'A'
            } else {
                'R'
            }
        );
        self.page.card([&code, target, third, number, fifth, ""], Some(self.span));
    }

    fn operation(&mut self, id: Id, kind: Type) -> Operation {
        let id =
            if kind == Type::Integer && self.work.is_integral(id) { shifted(self.work, id, 0.0) } else { id };
        let (op, operands) = (self.work[id].op, self.work.operands(id));
        let of = |letter: char, fields: [&str; 3], result: Option<Name>| Operation {
            letter,
            fields: fields.map(str::to_owned),
            result,
        };
        let is_integral = self.work.is_integral(id);
        if let Some(number) = self.short(id, kind) {
            let binding = if number.contains('-') { Binding::Sum } else { Binding::Atom };
            return of('E', ["", &number, ""], Some(Name { text: number.clone(), binding }));
        }
        match (kind, op, &*operands) {
            (_, Op::Number(bits), _) => {
                let (leading, rest) = parted(f64::from_bits(bits));
                let operands = [self.work.number(leading), self.work.number(rest)];
                Operation { result: None, ..self.arithmetic('+', operands, kind) }
            }
            _ if self.own_type(id) == Some(kind) => of('=', [&self.operand(id, kind).text, "", ""], None),
            (Type::Integer, Op::Min | Op::Max, &[a, b]) => self.extreme(op, [a, b]),
            (Type::Integer, Op::Function(Function::Trunc), &[inner]) => self.operation(inner, kind),
            (Type::Integer, Op::Div, &[a, b]) if self.work.is_integral(a) && self.work.is_integral(b) => {
                let operation = self.arithmetic('/', [a, b], kind);
                // `2*N/2` would read as `N`.
                Operation {
                    result: operation.result.map(|name| Name { binding: Binding::Sum, ..name }),
                    ..operation
                }
            }
            (Type::Integer, ..) if !is_integral || matches!(op, Op::Function(_)) => {
                let mut real = self.operand(id, Type::Real);
                if real.text.contains('(') {
                    let copy = self.new_name(None, Type::Real);
                    self.assign(&copy.text, Type::Real, &of('=', [&real.text, "", ""], None));
                    real = copy;
                }
                of('R', [&real.text, "", ""], prefixed("I", &real))
            }
            (
                Type::Real,
                Op::Index(_) | Op::Param(_) | Op::Min | Op::Max | Op::Function(Function::Trunc),
                _,
            ) => {
                let integer = self.operand(id, Type::Integer);
                of('I', [&integer.text, "", ""], prefixed("R", &integer))
            }
            (_, Op::Function(function), &[a]) => {
                let name = function.row().on_cards;
                if let Some(number) = self.short(a, kind) {
                    let argument = Name { text: plain(&number).to_owned(), binding: Binding::Atom };
                    return of('F', [name, &number, ""], prefixed(name, &argument));
                }
                let argument = self.operand(a, kind);
                of('(', [name, "", &argument.text], prefixed(name, &argument))
            }
            (_, Op::Neg, &[a]) => {
                let inner = self.operand(a, kind);
                let result = (inner.binding >= Binding::Product)
                    .then(|| Name { text: format!("-{}", inner.text), binding: Binding::Sum });
                of('M', [&inner.text, if kind == Type::Real { "-1.0" } else { "-1" }, ""], result)
            }
            (_, Op::Add, [front @ .., last]) => {
                let front = self.work.make(Op::Add, front);
                let negated = |id: Id| (self.work[id].op == Op::Neg).then(|| self.work[id].operands[0]);
                match (negated(front), negated(*last)) {
                    (_, Some(last)) => self.arithmetic('-', [front, last], kind),
                    (Some(front), None) => self.arithmetic('-', [*last, front], kind),
                    (None, None) => self.arithmetic('+', [front, *last], kind),
                }
            }
            _ => self.arithmetic(if op == Op::Mul { '*' } else { '/' }, [operands[0], operands[1]], kind),
        }
    }

    /// The lesser or greater of two integers: `(a + b ± |a - b|) / 2`.
    fn extreme(&mut self, op: Op, operands: [Id; 2]) -> Operation {
        let [a, b] = operands.map(|operand| self.operand(operand, Type::Integer).text);
        let (word, sign) = if op == Op::Max { ("MAX", "I+") } else { ("MIN", "I-") };
        let [gap, sum] = self
            .extreme_names
            .get_or_insert_with(|| ["GAP", "TWICE"].map(|it| self.registry.claim_plain(it)))
            .clone();
        self.page.comment(&format!("{}({a}, {b})", word.to_lowercase()));
        let cards = [
            ["I-", &gap, &a, &b],
            ["RI", &gap, &gap, ""],
            ["R(", &gap, "ABS", &gap],
            ["IR", &gap, &gap, ""],
            ["I+", &sum, &a, &b],
            [sign, &sum, &sum, &gap],
        ];
        for [code, target, third, fifth] in cards {
            self.page.card([code, target, third, "", fifth, ""], Some(self.span));
        }
        self.numerals.insert(2);
        self.extremes += 1;
        let result = Some(Name { text: format!("{word}{}", self.extremes), binding: Binding::Atom });
        Operation { letter: '/', fields: [sum, String::new(), "2".to_owned()], result }
    }

    fn arithmetic(&mut self, sign: char, [a, b]: [Id; 2], kind: Type) -> Operation {
        // The reciprocal of a power of two is exact.
        let exact_reciprocal =
            self.work.literal(b).map(f64::recip).filter(|it| it.abs().log2().fract() == 0.0 && is_short(*it));
        let (left, right) = (self.short(a, kind), self.short(b, kind));
        let (letter, parameter, number) = match (sign, &left, &right, exact_reciprocal) {
            ('+' | '*', _, Some(number), _) => (if sign == '+' { 'A' } else { 'M' }, a, number.clone()),
            ('/', _, _, Some(factor)) if kind == Type::Real => ('M', a, spelled(factor)),
            (_, Some(number), ..) => {
                (['A', 'S', 'M', 'D']["+-*/".find(sign).unwrap_or(0)], b, number.clone())
            }
            _ => {
                let [left, right] = [a, b].map(|operand| self.operand(operand, kind));
                let result = joined(&left, sign, &right);
                return Operation { letter: sign, fields: [left.text, String::new(), right.text], result };
            }
        };
        let name = self.operand(parameter, kind);
        let shown = Name {
            text: plain(if parameter == a { right.as_ref() } else { left.as_ref() }.unwrap_or(&number))
                .to_owned(),
            binding: Binding::Atom,
        };
        let result = match sign {
            '*' if kind == Type::Integer && name.binding == Binding::Atom => {
                Some(Name { text: format!("{}{}", shown.text, name.text), binding: Binding::Product })
            }
            '+' => joined(&name, sign, &shown),
            '/' if parameter == a => joined(&name, sign, &shown),
            _ => joined(&shown, sign, &name),
        };
        Operation { letter, fields: [name.text, number, String::new()], result }
    }
}

/// A long number as a sum: a shorter one, and a rest that a field holds.
fn parted(value: f64) -> (f64, f64) {
    let leading = rounded(value);
    let rest = value - leading;
    let shortened = (0..WIDTH).filter_map(|digits| format!("{rest:.digits$e}").parse::<f64>().ok());
    match shortened.filter(|&rest| is_short(rest) || is_integer(rest)).find(|rest| leading + rest == value) {
        Some(rest) => (leading, rest),
        None => (rest, leading),
    }
}
