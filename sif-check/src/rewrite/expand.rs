//! A problem written out with no loop or parameter.

use std::ops::ControlFlow;

use foldhash::HashMap;
use sif_model::{DecodeError, DecodeOptions, Instance, unroll};
use sif_syntax::{
    Card, CardKind, DEFAULT, Dialect, Field, Form, LineKind, Role, Tree, format_real, lay_out, parse_real,
};

/// The same problem as SIF in fixed format, with every loop unrolled and every name expanded.
///
/// A value that needs more than twelve characters is built as a sum in a parameter, so that nothing is
/// rounded. The file should have no errors. An MPS file has nothing to expand, and is returned as it is.
pub fn expand(tree: &Tree, options: &DecodeOptions) -> Result<String, DecodeError> {
    if tree.dialect() == Dialect::Mps {
        return Ok(tree.text().to_owned());
    }
    let is_free = tree.lines().iter().any(|line| line.kind == LineKind::Free);
    let fixed = is_free.then(|| tree.reparse(super::format::format(tree)));
    let tree = fixed.as_ref().unwrap_or(tree);
    let mut writer = Writer {
        tree,
        dropped: dropped_lines(tree),
        next_line: 0,
        text: String::new(),
        exact: HashMap::default(),
    };
    unroll(tree, options, |instance| {
        let card = tree.card(instance.origin.card);
        if !instance.kind.is_control() && writer.dropped[card.line()] {
            writer.copy_until(card.line());
            writer.card(card, instance);
        }
        ControlFlow::Continue(())
    })?;
    writer.copy_until(tree.lines().len());
    Ok(writer.text)
}

/// The lines that are not copied: parameters, loops, array cards, and the values on offer for parameters.
fn dropped_lines(tree: &Tree) -> Vec<bool> {
    let mut dropped = vec![false; tree.lines().len()];
    for card in tree.cards() {
        dropped[card.line()] =
            card.spec().is_some_and(|spec| spec.kind.is_control() || spec.form != Form::Plain);
    }
    tree.settings().iter().for_each(|setting| dropped[setting.line] = true);
    dropped
}

struct Writer<'t> {
    tree: &'t Tree,
    dropped: Vec<bool>,
    next_line: usize,
    text: String,
    /// The parameter that holds each long value, by the value's bits.
    exact: HashMap<u64, String>,
}

impl Writer<'_> {
    fn line(&mut self, text: &str) {
        self.text.extend([text, "\n"]);
    }

    fn copy_until(&mut self, end: usize) {
        for number in self.next_line..end {
            let line = self.tree.lines()[number];
            let is_spare =
                line.span.is_empty() && (self.text.ends_with("\n\n") || number + 1 == self.dropped.len());
            if !self.dropped[number] && !is_spare {
                self.line(self.tree.slice(line.span));
            }
        }
        self.next_line = self.next_line.max(end);
    }

    fn card(&mut self, card: Card, instance: &Instance) {
        let by_parameter = card.spec().filter(|spec| spec.form == Form::Parameter);
        let long = by_parameter
            .zip(instance.entries().first())
            .filter(|(_, entry)| parse_real(&number(entry.value)) != Some(entry.value));
        let Some((spec, entry)) = long else { return self.line(&plain_card(card, instance)) };
        let parameter = self.parameter(entry.value);
        let fields = [
            (Field::F1, spec.code),
            (Field::F2, instance.subject.as_str()),
            (Field::F3, entry.name.as_str()),
            (Field::F5, &parameter),
        ];
        self.line(&lay_out(fields).unwrap_or_default());
    }

    /// The name of a parameter with exactly this value, set here if there is none yet.
    fn parameter(&mut self, value: f64) -> String {
        if let Some(name) = self.exact.get(&value.to_bits()) {
            return name.clone();
        }
        let name = format!("V{}", self.exact.len() + 1);
        let mut set = |code: &str, operand: &str, term: &str| {
            self.line(
                &lay_out([(Field::F1, code), (Field::F2, &name), (Field::F3, operand), (Field::F4, term)])
                    .unwrap_or_default(),
            );
        };
        let first = number(if value.is_nan() { 0.0 } else { value });
        set("RE", "", &first);
        let mut sum = parse_real(&first).unwrap_or_default();
        // Each term has at least five digits, so four are enough.
        for _ in 0..3 {
            let term = number(value - sum);
            if let Some(addend) = parse_real(&term).filter(|&addend| addend != 0.0) {
                set("RA", &name, &term);
                sum += addend;
            }
        }
        if value.is_nan() {
            set("RD", &name, "0.0");
        }
        self.exact.insert(value.to_bits(), name.clone());
        name
    }
}

fn number(value: f64) -> String {
    format_real(value, Field::F4.width())
}

/// One execution of a card as a plain card, with computed values rounded to fit their field.
pub(crate) fn plain_card(card: Card, instance: &Instance) -> String {
    let Some(spec) = card.spec() else { return String::new() };
    let subject = instance.subject.as_str();
    let first = instance.entries().first();
    if let (true, Some(result)) = (spec.kind.is_control(), first) {
        let (code, value) = match spec.kind {
            CardKind::Integer(_) => ("IE", result.value.to_string()),
            _ => ("RE", number(result.value)),
        };
        return lay_out([(Field::F1, code), (Field::F2, subject), (Field::F4, &value)]).unwrap_or_default();
    }
    // SIFDecode ignores the plain form of one default card, and reads the X form of all.
    let form = if first.is_some_and(|entry| entry.name == DEFAULT) && spec.form == Form::Array {
        Form::Array
    } else {
        Form::Plain
    };
    let plain = card.context().card_for(spec.kind, form).unwrap_or(spec);
    let computed = first.filter(|_| spec.form == Form::Parameter).map(|entry| number(entry.value));
    let mut fields = vec![(Field::F1, plain.code), (Field::F2, subject)];
    for (entry, number_field) in instance.entries().iter().zip([Field::F4, Field::F6]) {
        fields.push((entry.field, entry.name.as_str()));
        if plain.field(number_field).role != Role::Unused {
            fields.push((number_field, computed.as_deref().unwrap_or(card.text(number_field).trim_start())));
        }
    }
    lay_out(fields).unwrap_or_default()
}
