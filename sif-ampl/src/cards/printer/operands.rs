//! Gives each value a parameter that holds it, and prints the cards that compute it.

use super::derived::{Binding, Name, joined, plain, prefixed};
use super::state::{Printer, Type};
use crate::graph::{Id, Op};
use crate::names::{Spelling, WIDTH};
use crate::structure::affine::{Affine, shifted};
use crate::value::{INFINITE, is_short, rounded, spelled};
use crate::vocabulary::Function;

/// One parameter card without its target: the second letter of the code, fields 3 to 5, and a name for the result.
struct Operation {
    letter: char,
    fields: [String; 3],
    result: Option<Name>,
}

impl Printer<'_> {
    /// The text of a number that a field can hold.
    pub(super) fn short(&self, id: Id, kind: Type) -> Option<String> {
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
    pub(super) fn member(&mut self, id: Id) -> String {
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
        // Within one trip of a loop, a copy stays right.
        if self.depth == 0 || self.copied.insert(alias.clone()) {
            self.page.card(["I=", &alias, &name, "", "", ""], Some(self.span));
        }
        alias
    }

    /// The type in which a leaf holds its value; `None` if it must be computed.
    fn own_type(&mut self, id: Id) -> Option<Type> {
        let is_leaf = matches!(self.work[id].op, Op::Index(_) | Op::Param(_) | Op::Total(_) | Op::Var(_));
        is_leaf.then(|| if self.work.is_integral(id) { Type::Integer } else { Type::Real })
    }

    /// The name of a parameter that holds the value, after the cards that compute it.
    pub(super) fn operand(&mut self, id: Id, kind: Type) -> Name {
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
            let is_atom =
                text.chars().all(|letter| letter.is_ascii_alphanumeric() || "_(,)".contains(letter));
            return Name { binding: if is_atom { Binding::Atom } else { Binding::None }, text };
        }
        let key = (id, kind);
        if self.hoisted.contains(&key) || self.computed.contains(&key) {
            return self.names[&key].clone();
        }
        // A value that no index or sum bears on is computed once, in the preamble.
        let is_steady = self.work[id].free.is_empty()
            && (self.depth > 0 || kind == Type::Integer)
            && !self.work.contains(id, |node| {
                matches!(node.op, Op::Total(_)) || node.op.entity().is_some() && !node.operands.is_empty()
            });
        let here = is_steady.then(|| (std::mem::take(&mut self.page), std::mem::take(&mut self.computed)));
        let operation = self.operation(id, kind);
        let name = self.names.get(&key).cloned().unwrap_or_else(|| self.new_name(operation.result.clone()));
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

    /// The name that reads as the value if that fits, and else a numbered one such as `COST.2`.
    fn new_name(&mut self, wanted: Option<Name>) -> Name {
        if let Some(name) =
            wanted.filter(|name| name.text.len() <= WIDTH && self.registry.take(&name.text, false))
        {
            return name;
        }
        let subject = self.subject.map(|id| match self.work[id].op {
            Op::Index(_) => self.work.index_name(id).to_owned(),
            op => match &self.spellings[&op] {
                Spelling::Indexed(stem) | Spelling::Packed(stem, _) => stem.clone(),
                Spelling::Listed(_) => self.member(id),
            },
        });
        Name {
            text: self.registry.claim_numbered(subject.as_deref().unwrap_or("DEFAULT")),
            binding: Binding::None,
        }
    }

    /// Prints the cards that set a parameter.
    pub(super) fn set(&mut self, target: Id, value: Id) {
        let kind = if self.work.is_integral(target) { Type::Integer } else { Type::Real };
        let (operation, target) = (self.operation(value, kind), self.member(target));
        self.assign(&target, kind, &operation);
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
            (Type::Integer, Op::Function(Function::Truncate), &[inner]) => self.operation(inner, kind),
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
                    let copy = self.new_name(Some(real.inside()).filter(|it| it.binding == Binding::Atom));
                    self.assign(&copy.text, Type::Real, &of('=', [&real.text, "", ""], None));
                    real = copy;
                }
                of('R', [&real.text, "", ""], prefixed("I", &real))
            }
            (
                Type::Real,
                Op::Index(_) | Op::Param(_) | Op::Min | Op::Max | Op::Function(Function::Truncate),
                _,
            ) => {
                let integer = self.operand(id, Type::Integer);
                of('I', [&integer.text, "", ""], prefixed("R", &integer))
            }
            (_, Op::Function(function), &[a]) => {
                let name = function.on_cards().unwrap_or_default();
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
                    .then(|| Name { text: format!("-{}", inner.inside().text), binding: Binding::Sum });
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
        self.page.quote(&format!("{}({a}, {b})", word.to_lowercase()));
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
        // No card divides a parameter by a number, but the reciprocal of a power of two is exact.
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

/// Splits a number that no field holds into two whose sum is exactly that number. The second fits a field.
fn parted(value: f64) -> (f64, f64) {
    let leading = rounded(value);
    let rest = value - leading;
    // The rest needs about as many digits as it has above the last bit of the number.
    let fewest = (rest / (f64::EPSILON * value)).abs().log10().max(1.0) as usize;
    let mut shortened = (fewest..=WIDTH).map(|digits| sif_expr::rounded(rest, digits));
    let exact = shortened.find(|&rest| leading + rest == value).filter(|&rest| is_short(rest));
    exact.map_or((rest, leading), |rest| (leading, rest))
}
