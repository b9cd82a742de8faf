//! Carries out steps: holds the parameters, runs the loops and counts the work.

use foldhash::HashMap;
use sif_syntax::{CardId, Field, Namespace, Operator, Severity, Tree};

use super::step::{
    Action, Data, Integer, IntegerFormula, Loop, Real, RealFormula, RealPlace, Slot, Step, Template,
};
use super::{Instance, Sink};
use crate::cards::reporter::Reporter;
use crate::{Activity, DecodeOptions, Name, Origin, rules};

const LONGEST_NAME: usize = 10;

/// Parameters by name. One that is known but has no value yet is `None`.
type Table<T> = indexmap::IndexMap<Name, Option<T>, foldhash::fast::RandomState>;

/// The value of an integer parameter. It is put into names more often than it is set, so its digits are kept.
#[derive(Clone, Copy)]
pub(super) struct Index {
    value: i32,
    digits: Name,
}

impl Index {
    #[inline]
    pub(super) fn new(value: i32) -> Self {
        Self { value, digits: Name::of_integer(value) }
    }
}

/// Why the run ends early.
pub(super) enum Halt {
    /// A limit was reached, or the sink has seen enough.
    Stopped,
    Cancelled,
}

/// Why one step could not be carried out.
pub(super) enum Fault {
    UnsetInteger(Slot),
    UnsetReal(Field, Name),
    NameTooLong(Field),
    Overflow,
    DivisionByZero,
    Domain(&'static str, f64),
}

/// The fault is boxed, so that the usual outcome stays small.
type Outcome<T> = Result<T, Box<Fault>>;

pub(super) struct Machine<'t, 'r> {
    pub(super) integers: Table<Index>,
    pub(super) reals: Table<f64>,
    pub(super) overrides: HashMap<CardId, f64>,
    pub(super) reporter: &'r mut Reporter<'t>,
    pub(super) activity: Vec<Activity>,
    pub(super) options: &'r DecodeOptions,
    /// The card being carried out. It is filled in place, since copying it costs more than making it.
    current: Instance,
    executed: u64,
}

impl<'t, 'r> Machine<'t, 'r> {
    pub(super) fn new(
        tree: &'t Tree,
        options: &'r DecodeOptions,
        overrides: HashMap<CardId, f64>,
        reporter: &'r mut Reporter<'t>,
    ) -> Self {
        Self {
            integers: Table::default(),
            reals: Table::default(),
            overrides,
            reporter,
            activity: vec![Activity::NONE; tree.cards().len()],
            options,
            current: Instance::blank(),
            executed: 0,
        }
    }

    #[inline]
    pub(super) fn execute<S: Sink<'t>>(&mut self, step: &Step, sink: &mut S) -> Result<(), Halt> {
        self.current.origin.card = step.card;
        let outcome = match &step.action {
            Action::Loop(body) => return self.run_loop(step, body, sink),
            Action::Data(data) => self.fill_in(data),
            Action::SetInteger(slot, formula) => self.compute_integer(formula).map(|value| {
                self.integers[*slot] = Some(Index::new(value));
                self.note_result::<S>(
                    |machine| *machine.integers.get_index(*slot).expect("a slot").0,
                    value.into(),
                );
            }),
            Action::SetReal(place, formula) => self.compute_real(formula).and_then(|value| {
                let slot = self.store_real(place, value)?;
                self.note_result::<S>(|machine| *machine.reals.get_index(slot).expect("a slot").0, value);
                Ok(())
            }),
        };
        match outcome {
            Ok(()) if !S::SEES_PARAMETERS && !matches!(step.action, Action::Data(_)) => {}
            Ok(()) if sink.accept(&self.current, self.reporter).is_break() => return Err(Halt::Stopped),
            Ok(()) => {}
            Err(fault) => self.report(step, &fault),
        }
        Ok(())
    }

    /// Records a parameter's new value, and makes the current instance of it if the sink wants one.
    #[inline]
    fn note_result<S: Sink<'t>>(&mut self, name: impl FnOnce(&Self) -> Name, value: f64) {
        let origin = self.current.origin;
        self.activity[origin.card.index()].record(value);
        if let Some(kind) = S::SEES_PARAMETERS.then(|| self.reporter.tree.card(origin.card).kind()).flatten()
        {
            self.current =
                Instance { origin, kind, subject: name(self), entry_count: 1, ..Instance::blank() };
            self.current.entries[0].value = value;
        }
    }

    fn run_loop(&mut self, step: &Step, body: &Loop, sink: &mut impl Sink<'t>) -> Result<(), Halt> {
        let (first, stride, trips) = match self.trips(body) {
            Ok(trips) => trips,
            Err(fault) => {
                self.report(step, &fault);
                self.skip_steps(&body.body);
                return Ok(());
            }
        };
        if stride < 0 && body.depth > 0 && trips > 0 {
            self.reporter.report(&rules::DECODER_DEFECT, self.current.origin, Field::F2, |site| {
                site.finding("SIFDecode never runs an inner loop with a negative step")
            });
        }
        let cards_in_trip = body.body.len() as u64 + 1;
        if body.depth == 0 {
            let forecast = self.forecast(body);
            self.check_budget(step, forecast.cards, forecast.names())?;
        }
        for trip in 0..trips {
            let index = Loop::index_at(first, stride, trip);
            self.integers[body.index] = Some(Index::new(index));
            self.current.origin.indices[body.depth] = index;
            self.activity[step.card.index()].record(index.into());
            self.executed += cards_in_trip;
            self.check_budget(step, 0, self.reals.len() as u64)?;
            body.body.iter().try_for_each(|step| self.execute(step, sink))?;
        }
        Ok(())
    }

    /// A loop's first index, its step, and how many trips it makes.
    pub(super) fn trips(&self, body: &Loop) -> Outcome<(i32, i32, u64)> {
        let (first, last, stride) = (
            self.integer_value(body.first)?,
            self.integer_value(body.last)?,
            self.integer_value(body.stride)?,
        );
        let span = i64::from(last) - i64::from(first) + i64::from(stride);
        Ok((first, stride, span.checked_div(stride.into()).map_or(0, |trips| trips.max(0) as u64)))
    }

    #[inline]
    fn check_budget(&mut self, step: &Step, coming_cards: u64, names: u64) -> Result<(), Halt> {
        let limits = &self.options.limits;
        if self.options.cancel.is_cancelled() {
            return Err(Halt::Cancelled);
        }
        let (what, limit, flag) = if self.executed.saturating_add(coming_cards) > limits.executed_cards {
            ("carries out", limits.executed_cards, "cards; `--max-cards`")
        } else if names > limits.entities as u64 {
            ("declares", limits.entities as u64, "names; `--max-entities`")
        } else {
            return Ok(());
        };
        self.reporter.report(
            &rules::TOO_LARGE,
            Origin { card: step.card, ..self.current.origin },
            Field::F2,
            |site| {
                site.finding(format!(
                    "with this loop, the file {what} more than {limit} {flag} raises the limit"
                ))
            },
        );
        self.reporter.abandon();
        Err(Halt::Stopped)
    }

    /// Makes the current instance of a data card.
    #[inline]
    fn fill_in(&mut self, data: &Data) -> Outcome<()> {
        (self.current.kind, self.current.form) = (data.kind, data.form);
        self.current.subject = self.expand(&data.subject, Field::F2)?;
        (self.current.entries[0].name, self.current.entries[0].value) = match &data.first {
            Some((name, value)) => (self.expand(name, Field::F3)?, self.real_value(value)?),
            None => (Name::default(), 0.0),
        };
        if let Some((name, value)) = &data.second {
            (self.current.entries[1].name, self.current.entries[1].value) =
                (self.expand(name, Field::F5)?, *value);
        }
        self.current.entry_count = u8::from(data.first.is_some()) + u8::from(data.second.is_some());
        self.activity[self.current.origin.card.index()].record(self.current.entries[0].value);
        Ok(())
    }

    #[inline(always)]
    fn expand(&self, template: &Template, field: Field) -> Outcome<Name> {
        let mut name = template.stem;
        for (position, &slot) in template.indices[..usize::from(template.index_count)].iter().enumerate() {
            let digits = self.integers[slot as Slot].ok_or(Fault::UnsetInteger(slot as Slot))?.digits;
            let before = if position == 0 { Some(name) } else { name.joined(Name::COMMA) };
            let longer =
                before.and_then(|before| before.joined(digits)).filter(|name| name.len() <= LONGEST_NAME);
            name = longer.ok_or(Fault::NameTooLong(field))?;
        }
        Ok(name)
    }

    #[inline]
    fn integer_value(&self, integer: Integer) -> Outcome<i32> {
        match integer {
            Integer::Literal(value) => Ok(value),
            Integer::Parameter(slot) => match self.integers[slot] {
                Some(index) => Ok(index.value),
                None => Err(Fault::UnsetInteger(slot).into()),
            },
        }
    }

    #[inline]
    fn real_value(&self, real: &Real) -> Outcome<f64> {
        match *real {
            Real::Literal(value) => Ok(value),
            Real::Parameter(field, RealPlace::Scalar(slot)) => {
                match self.reals.get_index(slot).expect("a slot") {
                    (_, Some(value)) => Ok(*value),
                    (name, None) => Err(Fault::UnsetReal(field, *name).into()),
                }
            }
            Real::Parameter(field, RealPlace::Array(ref template)) => {
                let name = self.expand(template, field)?;
                match self.reals.get(&name) {
                    Some(Some(value)) => Ok(*value),
                    _ => Err(Fault::UnsetReal(field, name).into()),
                }
            }
        }
    }

    #[inline]
    fn store_real(&mut self, place: &RealPlace, value: f64) -> Outcome<Slot> {
        match place {
            RealPlace::Scalar(slot) => {
                self.reals[*slot] = Some(value);
                Ok(*slot)
            }
            RealPlace::Array(template) => {
                Ok(self.reals.insert_full(self.expand(template, Field::F2)?, Some(value)).0)
            }
        }
    }

    #[inline]
    pub(super) fn compute_integer(&self, formula: &IntegerFormula) -> Outcome<i32> {
        match formula {
            IntegerFormula::Value(value) => self.integer_value(*value),
            IntegerFormula::Truncate(real) => {
                let value = self.real_value(real)?.trunc();
                if value == f64::from(value as i32) { Ok(value as i32) } else { Err(Fault::Overflow.into()) }
            }
            IntegerFormula::Arithmetic(left, operator, right) => {
                let (left, right) = (self.integer_value(*left)?, self.integer_value(*right)?);
                match operator {
                    Operator::Add => left.checked_add(right),
                    Operator::Subtract => left.checked_sub(right),
                    Operator::Multiply => left.checked_mul(right),
                    Operator::Divide if right == 0 => return Err(Fault::DivisionByZero.into()),
                    Operator::Divide => left.checked_div(right),
                }
                .ok_or_else(|| Fault::Overflow.into())
            }
        }
    }

    #[inline]
    fn compute_real(&mut self, formula: &RealFormula) -> Outcome<f64> {
        match formula {
            RealFormula::Value(value) => self.real_value(value),
            RealFormula::Widen(integer) => {
                let value = f64::from(self.integer_value(*integer)?);
                if f64::from(value as f32) != value {
                    self.reporter.report(&rules::DECODER_DEFECT, self.current.origin, Field::F3, |site| {
                        site.finding(format!("SIFDecode turns {value} into {}", f64::from(value as f32)))
                    });
                }
                Ok(value)
            }
            RealFormula::Arithmetic(left, operator, right) => {
                let (left, right) = (self.real_value(left)?, self.real_value(right)?);
                if *operator == Operator::Divide && right == 0.0 {
                    self.reporter.report(&rules::ARITHMETIC, self.current.origin, Field::F2, |site| {
                        site.finding("division by zero: the parameter is not finite")
                            .with_severity(Severity::Warning)
                    });
                }
                Ok(match operator {
                    Operator::Add => left + right,
                    Operator::Subtract => left - right,
                    Operator::Multiply => left * right,
                    Operator::Divide => left / right,
                })
            }
            RealFormula::Function(function, argument) => {
                let argument = self.real_value(argument)?;
                function.apply(argument).ok_or_else(|| Fault::Domain(function.name(), argument).into())
            }
        }
    }

    #[cold]
    fn report(&mut self, step: &Step, fault: &Fault) {
        let at = self.current.origin;
        // A fault that recurs in every trip must cost little.
        if !self.reporter.is_first_fault(step.card) {
            return;
        }
        let mut say = |rule, field, message: String| {
            self.reporter.report(rule, at, field, |site| site.finding(message))
        };
        match *fault {
            Fault::Overflow => {
                say(&rules::ARITHMETIC, Field::F2, "the result does not fit an integer of 32 bits".to_owned())
            }
            Fault::DivisionByZero => {
                say(&rules::ARITHMETIC, Field::F2, "integer division by zero".to_owned())
            }
            Fault::Domain(function, argument) => {
                say(&rules::ARITHMETIC, Field::F3, format!("{function} is not defined at {argument}"))
            }
            Fault::NameTooLong(field) => {
                say(
                    &rules::ARRAY_NAME,
                    field,
                    "with its indices put in, this name has more than ten characters".to_owned(),
                );
            }
            Fault::UnsetReal(field, name) => {
                self.reporter.unknown(at, field, (Namespace::Real, name), self.reals.keys())
            }
            Fault::UnsetInteger(slot) => {
                let name = *self.integers.get_index(slot).expect("a slot").0;
                if !self.reporter.is_on_skipped_card(name.as_str()) {
                    self.reporter.report(&rules::UNKNOWN_NAME, at, Field::F2, |site| {
                        site.finding(format!(
                            "the integer parameter `{name}` has no value: the loop that sets it makes no trip"
                        ))
                    });
                }
            }
        }
        self.reporter.skip(self.reporter.tree.card(step.card));
    }

    /// Notes steps that will not be carried out.
    pub(super) fn skip_steps(&mut self, steps: &[Step]) {
        for step in steps {
            if self.reporter.is_first_fault(step.card) {
                self.reporter.skip(self.reporter.tree.card(step.card));
                if let Action::Loop(inner) = &step.action {
                    self.skip_steps(&inner.body);
                }
            }
        }
    }
}
