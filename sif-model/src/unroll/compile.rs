//! From cards to steps. A card with a mistake gives a finding and no step.

use std::iter::Peekable;

use sif_syntax::{Card, CardKind, CardSpec, Field, Form, Namespace, Operation, Role, SCALE, Span};

use super::machine::Machine;
use super::step::{
    Action, Data, Integer, IntegerFormula, Loop, Real, RealFormula, RealPlace, Slot, Step, Template,
};
use crate::Name;
use crate::fields::{self, MOST_INDICES};

/// Why a card has no step: a mistake to report, or one that has been reported.
type Mistake = Option<Box<sif_syntax::Finding>>;

impl<'t> Machine<'t, '_> {
    /// Compiles a card. For a `DO` card, that takes the rest of the loop from `rest`.
    pub(super) fn compile(
        &mut self,
        card: Card<'t>,
        rest: &mut Peekable<impl Iterator<Item = Card<'t>>>,
    ) -> Option<Step> {
        let Some(spec) = card.spec() else {
            if card.is_broken() {
                self.reporter.skip(card);
            }
            return None;
        };
        let action = match spec.kind {
            CardKind::Loop => self.compile_loop(card, rest).map(Action::Loop),
            CardKind::LoopStep | CardKind::EndLoop | CardKind::EndLoops => return None,
            CardKind::Integer(operation) => self.set_integer(card, operation),
            CardKind::Real(operation) => self.set_real(card, operation),
            _ => self.data(card, spec).map(Action::Data),
        };
        match action {
            Ok(action) => Some(Step { card: card.id(), action }),
            Err(mistake) => {
                mistake.into_iter().for_each(|finding| self.reporter.push(*finding));
                self.reporter.skip(card);
                None
            }
        }
    }

    fn compile_loop(
        &mut self,
        card: Card<'t>,
        rest: &mut Peekable<impl Iterator<Item = Card<'t>>>,
    ) -> Result<Loop, Mistake> {
        let loops = card.tree().loops();
        let shape = loops[loops.partition_point(|other| other.open < card.id())];
        let limits =
            self.integer(card, Field::F3).and_then(|first| Ok((first, self.integer(card, Field::F5)?)));
        let index = fields::name(card, Field::F2).map(|name| self.integer_slot(name));
        let (mut body, mut stride) = (Vec::new(), Ok(Integer::Literal(1)));
        while let Some(inner) = rest.next_if(|next| next.id() <= shape.last) {
            if shape.depth >= MOST_INDICES {
                self.reporter.skip(inner);
            } else if Some(inner.id()) == shape.step {
                stride = self.integer(inner, Field::F3);
            } else {
                body.extend(self.compile(inner, rest));
            }
        }
        let header = || -> Result<_, Mistake> { Ok((index?, limits?, stride?)) };
        let inner_loops =
            body.iter().map(|step| if let Action::Loop(inner) = &step.action { inner.loop_count } else { 0 });
        let loop_count = 1 + inner_loops.sum::<usize>();
        match header().and_then(|header| if shape.depth < MOST_INDICES { Ok(header) } else { Err(None) }) {
            Ok((index, (first, last), stride)) => {
                Ok(Loop { index, first, last, stride, depth: shape.depth, loop_count, body })
            }
            Err(mistake) => {
                self.skip_steps(&body);
                Err(mistake)
            }
        }
    }

    fn set_integer(&mut self, card: Card<'t>, operation: Operation) -> Result<Action, Mistake> {
        let number = |machine: &Self| -> Result<Integer, Mistake> {
            Ok(Integer::Literal(match machine.overrides.get(&card.id()) {
                Some(&value) => value as i32,
                None => fields::integer(card, Field::F4)?,
            }))
        };
        let formula = match operation {
            Operation::Convert => IntegerFormula::Truncate(self.real(card, Field::F3)?),
            Operation::Copy => IntegerFormula::Value(self.integer(card, Field::F3)?),
            Operation::WithNumber(operator) => {
                IntegerFormula::Arithmetic(number(self)?, operator, self.integer(card, Field::F3)?)
            }
            Operation::WithParameter(operator) => IntegerFormula::Arithmetic(
                self.integer(card, Field::F3)?,
                operator,
                self.integer(card, Field::F5)?,
            ),
            Operation::Number | Operation::FunctionOfNumber | Operation::FunctionOfParameter => {
                IntegerFormula::Value(number(self)?)
            }
        };
        Ok(Action::SetInteger(self.integer_slot(fields::name(card, Field::F2)?), formula))
    }

    fn set_real(&mut self, card: Card<'t>, operation: Operation) -> Result<Action, Mistake> {
        let number = |machine: &Self| -> Result<Real, Mistake> {
            Ok(Real::Literal(match machine.overrides.get(&card.id()) {
                Some(&value) => value,
                None => fields::real(card, Field::F4)?,
            }))
        };
        let formula = match operation {
            Operation::Number => RealFormula::Value(number(self)?),
            Operation::Convert => RealFormula::Widen(self.integer(card, Field::F3)?),
            Operation::Copy => RealFormula::Value(self.real(card, Field::F3)?),
            Operation::WithNumber(operator) => {
                RealFormula::Arithmetic(number(self)?, operator, self.real(card, Field::F3)?)
            }
            Operation::WithParameter(operator) => {
                RealFormula::Arithmetic(self.real(card, Field::F3)?, operator, self.real(card, Field::F5)?)
            }
            Operation::FunctionOfNumber => RealFormula::Function(fields::function(card)?, number(self)?),
            Operation::FunctionOfParameter => {
                RealFormula::Function(fields::function(card)?, self.real(card, Field::F5)?)
            }
        };
        let target = self.template(card, Field::F2)?;
        Ok(Action::SetReal(self.real_place(target), formula))
    }

    fn data(&mut self, card: Card<'t>, spec: &CardSpec) -> Result<Data, Mistake> {
        let reads = |field| spec.field(field).role != Role::Unused;
        let subject = self.template(card, Field::F2)?;
        let mut data = Data { kind: spec.kind, form: spec.form, subject, first: None, second: None };
        let name = if reads(Field::F3) { self.template(card, Field::F3)? } else { Template::default() };
        let text = if reads(Field::F3) { card.text(Field::F3) } else { "" };
        let is_keyword = text.starts_with('\'') && spec.field(Field::F3).keywords.contains(&text);
        let is_flag = is_keyword && spec.kind == CardKind::Variable && text != SCALE;
        if reads(Field::F3) && text.is_empty() || spec.field(Field::F3).role == Role::Keyword && !is_keyword {
            return Ok(data);
        }
        let value = match spec.form {
            _ if is_flag => Real::Literal(0.0),
            Form::Parameter => self.real(card, Field::F5)?,
            _ => Real::Literal(if reads(Field::F4) { number(card, spec, Field::F4)? } else { 0.0 }),
        };
        data.first = Some((name, value));
        let has_second = spec.form != Form::Parameter && reads(Field::F5) && !is_keyword;
        if has_second && !(spec.field(Field::F5).optional && card.text(Field::F5).is_empty()) {
            let value = if reads(Field::F6) { number(card, spec, Field::F6)? } else { 0.0 };
            data.second = Some((self.template(card, Field::F5)?, value));
        }
        Ok(data)
    }

    fn template(&mut self, card: Card<'t>, field: Field) -> Result<Template, Mistake> {
        let is_optional = card.spec().is_some_and(|spec| spec.field(field).optional);
        let text = if is_optional { card.text(field) } else { fields::name(card, field)? };
        let Some(array) = fields::array_name(card, field, text)? else {
            return Ok(Template { stem: Name::truncated(text), ..Template::default() });
        };
        let mut template = Template { stem: Name::truncated(array.stem), ..Template::default() };
        for (index, span) in array.indices.into_iter().flatten() {
            template.indices[usize::from(template.index_count)] =
                self.known_integer(card, index, span)? as u32;
            template.index_count += 1;
        }
        Ok(template)
    }

    fn integer(&mut self, card: Card<'t>, field: Field) -> Result<Integer, Mistake> {
        self.known_integer(card, fields::name(card, field)?, card.blame(field)).map(Integer::Parameter)
    }

    fn known_integer(&mut self, card: Card<'t>, name: &str, span: Span) -> Result<Slot, Mistake> {
        self.integers
            .get_index_of(&Name::truncated(name))
            .ok_or_else(|| self.unknown(card, span, Namespace::Integer, name))
    }

    fn integer_slot(&mut self, name: &str) -> Slot {
        let entry = self.integers.entry(Name::truncated(name));
        let slot = entry.index();
        entry.or_insert(None);
        slot
    }

    /// A real parameter. Plain cards resolve it now; array cards may name one that a later trip sets.
    fn real(&mut self, card: Card<'t>, field: Field) -> Result<Real, Mistake> {
        let name = fields::name(card, field)?;
        let template = self.template(card, field)?;
        let is_plain = card.spec().is_some_and(|spec| spec.form == Form::Plain);
        if is_plain && !self.reals.contains_key(&template.stem) {
            return Err(self.unknown(card, card.blame(field), Namespace::Real, name));
        }
        Ok(Real::Parameter(field, self.real_place(template)))
    }

    fn real_place(&mut self, template: Template) -> RealPlace {
        if template.index_count > 0 {
            return RealPlace::Array(template);
        }
        let entry = self.reals.entry(template.stem);
        let slot = entry.index();
        entry.or_insert(None);
        RealPlace::Scalar(slot)
    }

    fn unknown(&mut self, card: Card<'t>, span: Span, namespace: Namespace, name: &str) -> Mistake {
        if self.reporter.is_on_skipped_card(name) {
            return None;
        }
        let (close, is_other_type) = match namespace {
            Namespace::Integer => (
                self.reporter.suggest(name, self.integers.keys()),
                self.reals.contains_key(&Name::truncated(name)),
            ),
            _ => (
                self.reporter.suggest(name, self.reals.keys()),
                self.integers.contains_key(&Name::truncated(name)),
            ),
        };
        let finding = fields::unknown(card, span, namespace, name, close.filter(|_| !is_other_type));
        Some(Box::new(if is_other_type { fields::with_conversion_help(finding, namespace) } else { finding }))
    }
}

/// A number of a data card. A blank is 0, but as an element's weight it is 1.
fn number(card: Card, spec: &CardSpec, field: Field) -> fields::Read<f64> {
    match card.text(field) {
        "" if spec.kind == CardKind::GroupElements => Ok(1.0),
        "" => Ok(0.0),
        _ => fields::real(card, field),
    }
}
