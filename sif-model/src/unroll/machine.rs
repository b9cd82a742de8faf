//! Carries out steps: holds the parameters, runs the loops and counts the work.

use foldhash::HashMap;
use sif_syntax::{CardId, CardKind, Field, Form, Namespace, Operator, Severity, Tree};

use super::step::{
    Action, Data, Integer, IntegerFormula, Loop, Real, RealFormula, RealPlace, Slot, Step, Template,
};
use super::{Entry, Instance, Sink};
use crate::reporter::Reporter;
use crate::{Activity, DecodeOptions, Name, Origin, rules};

const LONGEST_NAME: usize = 10;

type Table<T> = indexmap::IndexMap<Name, Cell<T>, foldhash::fast::RandomState>;

#[derive(Clone, Copy)]
pub(super) enum Cell<T> {
    Unset,
    Set(T),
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

pub(super) struct Machine<'t, 'r> {
    pub(super) integers: Table<i32>,
    pub(super) reals: Table<f64>,
    pub(super) overrides: HashMap<CardId, f64>,
    pub(super) reporter: &'r mut Reporter<'t>,
    pub(super) activity: Vec<Activity>,
    pub(super) options: &'r DecodeOptions,
    /// The card being carried out, and the indices of the open loops.
    at: Origin,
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
            at: Origin::default(),
            executed: 0,
        }
    }

    #[inline]
    pub(super) fn execute<S: Sink<'t>>(&mut self, step: &Step, sink: &mut S) -> Result<(), Halt> {
        self.at.card = step.card;
        let outcome = match &step.action {
            Action::Loop(body) => return self.run_loop(step, body, sink),
            Action::Data(data) => self.instance(data).map(Some),
            Action::SetInteger(slot, formula) => self.compute_integer(formula).map(|value| {
                self.integers[*slot] = Cell::Set(value);
                self.assigned::<S>(
                    |machine| *machine.integers.get_index(*slot).expect("a slot").0,
                    value.into(),
                )
            }),
            Action::SetReal(place, formula) => self.compute_real(formula).and_then(|value| {
                let slot = self.store_real(place, value)?;
                Ok(self.assigned::<S>(|machine| *machine.reals.get_index(slot).expect("a slot").0, value))
            }),
        };
        match outcome {
            Ok(Some(instance)) if sink.accept(&instance, self.reporter).is_break() => {
                return Err(Halt::Stopped);
            }
            Ok(_) => {}
            Err(fault) => self.report(step, &fault),
        }
        Ok(())
    }

    /// Records a parameter's new value, and makes an instance of it if the sink wants one.
    #[inline]
    fn assigned<S: Sink<'t>>(&mut self, name: impl FnOnce(&Self) -> Name, value: f64) -> Option<Instance> {
        self.activity[self.at.card.index()].record(value);
        let kind = S::SEES_PARAMETERS.then(|| self.reporter.tree.card(self.at.card).kind()).flatten()?;
        let entries = [Entry { field: Field::F3, name: Name::default(), value }; 2];
        Some(Instance {
            origin: self.at,
            kind,
            form: Form::Plain,
            subject: name(self),
            entries,
            entry_count: 1,
        })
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
            self.reporter.report(&rules::DECODER_DEFECT, self.at, Field::F2, |site| {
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
            self.integers[body.index] = Cell::Set(index);
            self.at.indices[body.depth] = index;
            self.activity[step.card.index()].record(index.into());
            self.executed += cards_in_trip;
            self.check_budget(step, 0, self.reals.len() as u64)?;
            body.body.iter().try_for_each(|step| self.execute(step, sink))?;
        }
        Ok(())
    }

    /// A loop's first index, its step, and how many trips it makes.
    pub(super) fn trips(&self, body: &Loop) -> Result<(i32, i32, u64), Fault> {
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
        self.reporter.report(&rules::TOO_LARGE, Origin { card: step.card, ..self.at }, Field::F2, |site| {
            site.finding(format!("with this loop, the file {what} more than {limit} {flag} raises the limit"))
        });
        self.reporter.abandon();
        Err(Halt::Stopped)
    }

    #[inline]
    fn instance(&mut self, data: &Data) -> Result<Instance, Fault> {
        let blank = Entry { field: Field::F3, name: Name::default(), value: 0.0 };
        let subject = self.expand(&data.subject, Field::F2)?;
        let (kind, form): (CardKind, Form) = (data.kind, data.form);
        let mut instance =
            Instance { origin: self.at, kind, form, subject, entries: [blank; 2], entry_count: 0 };
        if let Some((name, value)) = &data.first {
            instance.entries[0] =
                Entry { name: self.expand(name, Field::F3)?, value: self.real_value(value)?, ..blank };
            instance.entry_count = 1;
        }
        if let Some((name, value)) = &data.second {
            instance.entries[1] =
                Entry { field: Field::F5, name: self.expand(name, Field::F5)?, value: *value };
            instance.entry_count = 2;
        }
        self.activity[self.at.card.index()].record(instance.entries[0].value);
        Ok(instance)
    }

    #[inline]
    fn expand(&self, template: &Template, field: Field) -> Result<Name, Fault> {
        let mut name = template.stem;
        for (position, &slot) in template.indices[..usize::from(template.index_count)].iter().enumerate() {
            let index = self.integer_value(Integer::Parameter(slot as Slot))?;
            let longer = name.with_index(index, position > 0).filter(|name| name.len() <= LONGEST_NAME);
            name = longer.ok_or(Fault::NameTooLong(field))?;
        }
        Ok(name)
    }

    #[inline]
    fn integer_value(&self, integer: Integer) -> Result<i32, Fault> {
        match integer {
            Integer::Literal(value) => Ok(value),
            Integer::Parameter(slot) => match self.integers[slot] {
                Cell::Set(value) => Ok(value),
                Cell::Unset => Err(Fault::UnsetInteger(slot)),
            },
        }
    }

    #[inline]
    fn real_value(&self, real: &Real) -> Result<f64, Fault> {
        match *real {
            Real::Literal(value) => Ok(value),
            Real::Parameter(field, RealPlace::Scalar(slot)) => {
                match self.reals.get_index(slot).expect("a slot") {
                    (_, Cell::Set(value)) => Ok(*value),
                    (name, Cell::Unset) => Err(Fault::UnsetReal(field, *name)),
                }
            }
            Real::Parameter(field, RealPlace::Array(ref template)) => {
                let name = self.expand(template, field)?;
                match self.reals.get(&name) {
                    Some(Cell::Set(value)) => Ok(*value),
                    _ => Err(Fault::UnsetReal(field, name)),
                }
            }
        }
    }

    #[inline]
    fn store_real(&mut self, place: &RealPlace, value: f64) -> Result<Slot, Fault> {
        match place {
            RealPlace::Scalar(slot) => {
                self.reals[*slot] = Cell::Set(value);
                Ok(*slot)
            }
            RealPlace::Array(template) => {
                Ok(self.reals.insert_full(self.expand(template, Field::F2)?, Cell::Set(value)).0)
            }
        }
    }

    #[inline]
    pub(super) fn compute_integer(&self, formula: &IntegerFormula) -> Result<i32, Fault> {
        match formula {
            IntegerFormula::Value(value) => self.integer_value(*value),
            IntegerFormula::Truncate(real) => {
                let value = self.real_value(real)?.trunc();
                if value == f64::from(value as i32) { Ok(value as i32) } else { Err(Fault::Overflow) }
            }
            IntegerFormula::Arithmetic(left, operator, right) => {
                let (left, right) = (self.integer_value(*left)?, self.integer_value(*right)?);
                match operator {
                    Operator::Add => left.checked_add(right),
                    Operator::Subtract => left.checked_sub(right),
                    Operator::Multiply => left.checked_mul(right),
                    Operator::Divide if right == 0 => return Err(Fault::DivisionByZero),
                    Operator::Divide => left.checked_div(right),
                }
                .ok_or(Fault::Overflow)
            }
        }
    }

    #[inline]
    fn compute_real(&mut self, formula: &RealFormula) -> Result<f64, Fault> {
        match formula {
            RealFormula::Value(value) => self.real_value(value),
            RealFormula::Widen(integer) => {
                let value = f64::from(self.integer_value(*integer)?);
                if f64::from(value as f32) != value {
                    self.reporter.report(&rules::DECODER_DEFECT, self.at, Field::F3, |site| {
                        site.finding(format!("SIFDecode turns {value} into {}", f64::from(value as f32)))
                    });
                }
                Ok(value)
            }
            RealFormula::Arithmetic(left, operator, right) => {
                let (left, right) = (self.real_value(left)?, self.real_value(right)?);
                if *operator == Operator::Divide && right == 0.0 {
                    self.reporter.report(&rules::ARITHMETIC, self.at, Field::F2, |site| {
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
                function.apply(argument).ok_or(Fault::Domain(function.name(), argument))
            }
        }
    }

    #[cold]
    fn report(&mut self, step: &Step, fault: &Fault) {
        let at = self.at;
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
                if !self.reporter.is_in_doubt(name.as_str()) {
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
