//! The functions of strings, of ordered sets and of decimal digits.

use std::sync::Arc;

use regex_lite::Regex;
use sif_syntax::Span;

use super::evaluate::Evaluator;
use super::format::{cut, sprintf};
use crate::graph::{Id, Op};
use crate::rules::{self, Outcome, fail};
use crate::syntax::token::{number, number_length};
use crate::value::Value;
use crate::vocabulary::{Builtin, RANDOM_FUNCTIONS};

/// Compiling a regular expression takes about as long as so many steps.
const STEPS_OF_PATTERN: usize = 1000;

impl Evaluator<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, operands: &[Id], span: Span) -> Outcome<Value> {
        Ok(Value::Number(match builtin {
            Builtin::Member | Builtin::Ord | Builtin::Ord0 | Builtin::Next { .. } => {
                return self.of_ordered_set(builtin, operands, span);
            }
            Builtin::Precision | Builtin::RoundTo | Builtin::TruncTo => {
                cut(builtin, self.operand(operands[0], span)?, self.operand(operands[1], span)?)
            }
            Builtin::Nth => {
                let place = self.number(operands[1])? as usize;
                self.list(operands[0])?.get(place.wrapping_sub(1)).copied().unwrap_or(0.0)
            }
            Builtin::Breakpoints => {
                let (breakpoints, slopes) = (self.list(operands[0])?, self.list(operands[1])?.len());
                if slopes != breakpoints.len() + 1 {
                    let message =
                        format!("{} breakpoints need one slope more, not {slopes} slopes", breakpoints.len());
                    return fail(&rules::VALUE, span, message);
                }
                if !breakpoints.is_sorted() {
                    return fail(&rules::VALUE, span, "these breakpoints are not in rising order");
                }
                breakpoints.len() as f64
            }
            Builtin::Random(at) => {
                let message =
                    format!("`{}` is not supported: cards have no random numbers", RANDOM_FUNCTIONS[at]);
                return fail(&rules::UNSUPPORTED, span, message);
            }
            Builtin::Input => {
                return self
                    .store
                    .input
                    .next()
                    .map_or_else(|| fail(&rules::VALUE, span, "`read` has no value left for this"), Ok);
            }
            Builtin::Clock => return fail(&rules::UNSUPPORTED, span, "times and dates are not supported"),
            _ => return self.of_strings(builtin, operands, span),
        }))
    }

    /// What a tuple of generators yields.
    fn list(&mut self, generators: Id) -> Outcome<Vec<f64>> {
        let mut values = Vec::new();
        for &generator in self.graph[generators].operands.iter() {
            self.each(generator, &mut |this, yielded| {
                this.number(yielded[0]).map(|value| values.push(value))
            })?;
        }
        Ok(values)
    }

    fn of_ordered_set(&mut self, builtin: Builtin, operands: &[Id], span: Span) -> Outcome<Value> {
        let (members, value) = (self.set(operands[0])?, self.value(operands[1])?);
        let (count, position) =
            (members.len() as f64, members.get_index_of(&[value][..]).map(|at| at as f64 + 1.0));
        let text = self.program.strings.text(value);
        let wanted = match (builtin, position) {
            (Builtin::Member, _) => self.operand(operands[1], span)?,
            (Builtin::Ord0, None) => return Ok(Value::Number(0.0)),
            (_, None) => return fail(&rules::VALUE, span, format!("`{text}` is not in the set")),
            (Builtin::Next { wraps }, Some(position)) => {
                let wanted = position + self.operand(operands[2], span)?;
                if !wraps && !(1.0..=count).contains(&wanted) {
                    return fail(
                        &rules::VALUE,
                        span,
                        format!("from `{text}` this goes past the end of the set"),
                    );
                }
                (wanted - 1.0).rem_euclid(count) + 1.0
            }
            (_, Some(position)) => return Ok(Value::Number(position)),
        };
        if wanted.fract() != 0.0 || !(1.0..=count).contains(&wanted) {
            return fail(
                &rules::VALUE,
                span,
                format!("a set of {count} members has no member number {wanted}"),
            );
        }
        Ok(members[wanted as usize - 1][0])
    }

    fn of_strings(&mut self, builtin: Builtin, operands: &[Id], span: Span) -> Outcome<Value> {
        let (values, strings) = (self.key(operands)?, &self.program.strings);
        let texts: Vec<Arc<str>> = values.iter().map(|&value| strings.text(value)).collect();
        self.store.spend(texts.iter().map(|text| text.len()).sum(), span)?;
        let Some(first) = texts.first() else { return fail(&rules::NAME, span, "a number is needed here") };
        let found = |number: f64| Ok(Value::Number(number));
        let text = match builtin {
            Builtin::Length => return found(first.chars().count() as f64),
            Builtin::Ichar => return found(first.chars().next().map_or(0, u32::from).into()),
            Builtin::Num => return self.converted(strings.intern(first.trim()), span).and_then(found),
            Builtin::Num0 => {
                let text = first.trim_start();
                let sign = usize::from(text.starts_with(['+', '-']));
                return found(number(&text[..sign + number_length(&text.as_bytes()[sign..])]).unwrap_or(0.0));
            }
            Builtin::Match => {
                let start = self.pattern(&texts[1], span)?.find(first).map(|found| found.start());
                return found(start.map_or(0, |start| first[..start].chars().count() + 1) as f64);
            }
            Builtin::Char => char::from_u32(self.operand(operands[0], span)? as u32).into_iter().collect(),
            Builtin::Substr => {
                let start = self.operand(operands[1], span)?;
                let length =
                    operands.get(2).map_or(Ok(f64::INFINITY), |&length| self.operand(length, span))?;
                if start < 1.0 || length < 0.0 {
                    return fail(
                        &rules::VALUE,
                        span,
                        "`substr` needs a start of at least 1, and no negative length",
                    );
                }
                first.chars().skip(start as usize - 1).take(length as usize).collect()
            }
            Builtin::Sub | Builtin::Gsub => {
                self.store.require_steps(((first.len() + 1) * texts[2].len()) as f64, span)?;
                let most = usize::from(builtin == Builtin::Sub);
                self.pattern(&texts[1], span)?.replacen(first, most, replacement(&texts[2])).into_owned()
            }
            Builtin::Sprintf => {
                let arguments =
                    values.iter().map(|value| value.number()).zip(texts.iter().map(|text| &**text));
                sprintf(first, arguments.skip(1)).or_else(|message| fail(&rules::VALUE, span, message))?
            }
            _ => texts.concat(),
        };
        self.store.spend(text.len(), span)?;
        Ok(strings.intern(&text))
    }

    fn pattern(&mut self, text: &str, span: Span) -> Outcome<Regex> {
        self.store.spend(STEPS_OF_PATTERN, span)?;
        Regex::new(text)
            .or_else(|error| fail(&rules::VALUE, span, format!("`{text}` is no regular expression: {error}")))
    }

    /// Whether a set that cannot be listed holds a value.
    pub(super) fn is_in_infinite_set(&mut self, set: Id, value: Value) -> Outcome<bool> {
        let node = &self.graph[set];
        let Op::Builtin(Builtin::Interval { is_integer, closed }) = node.op else { return Ok(true) };
        let (low, high) = (self.number(node.operands[0])?, self.number(node.operands[1])?);
        let is_inside =
            |it: f64| (low < it || closed[0] && low == it) && (it < high || closed[1] && it == high);
        Ok(value.number().is_some_and(|it| is_inside(it) && (!is_integer || it.fract() == 0.0)))
    }
}

/// AMPL's `&` and `\1` as `regex` writes them.
fn replacement(text: &str) -> String {
    let (mut result, mut letters) = (String::new(), text.chars());
    while let Some(letter) = letters.next() {
        match (letter, if letter == '\\' { letters.next() } else { None }) {
            ('&', _) => result.push_str("${0}"),
            (_, Some(digit @ '0'..='9')) => result.push_str(&format!("${{{digit}}}")),
            ('$', _) | (_, Some('$')) => result.push_str("$$"),
            (letter, escaped) => result.push(escaped.unwrap_or(letter)),
        }
    }
    result
}
