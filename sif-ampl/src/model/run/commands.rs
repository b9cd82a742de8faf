//! Carries out data and commands.

use sif_syntax::Span;

use super::evaluate::Evaluator;
use crate::model::entities::{Action, Assignment, Command, Control, Kind};
use crate::rules::{self, Outcome, fail};
use crate::value::Value;

/// What comes after a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Next,
    /// With the number of inner loops that end as well.
    Break(usize),
    Continue(usize),
    Solve(Span),
    Quit,
}

impl Flow {
    /// After a trip of a loop: `None` to go on with it, or else what comes after the loop.
    fn out_of_loop(self) -> Option<Self> {
        match self {
            Self::Next | Self::Continue(0) => None,
            Self::Break(0) => Some(Self::Next),
            Self::Break(loops) => Some(Self::Break(loops - 1)),
            Self::Continue(loops) => Some(Self::Continue(loops - 1)),
            Self::Solve(_) | Self::Quit => Some(self),
        }
    }
}

impl Evaluator<'_> {
    /// Runs until a command leaves the block. Gives the number of those that were started, too.
    pub(super) fn run(&mut self, commands: &[Command]) -> Outcome<(Flow, usize)> {
        for (at, command) in commands.iter().enumerate() {
            let flow = self.command(command)?;
            if flow != Flow::Next {
                return Ok((flow, at + 1));
            }
        }
        Ok((Flow::Next, commands.len()))
    }

    fn command(&mut self, command: &Command) -> Outcome<Flow> {
        match *command {
            Command::Assign(ref assignment) => self.assign(assignment)?,
            Command::For(generator, ref body) => {
                let indices = self.graph.yielded(generator);
                for key in &self.collect(generator)? {
                    if let Some(flow) = self.with(&indices, key, |this| this.run(body))?.0.out_of_loop() {
                        return Ok(flow);
                    }
                }
            }
            Command::If(test, ref then, ref otherwise) => {
                let branch = if self.holds(test)? { then } else { otherwise };
                return Ok(self.run(branch)?.0);
            }
            Command::Repeat { before, ref body, after } => {
                while self.holds(before)? {
                    if let Some(flow) = self.run(body)?.0.out_of_loop() {
                        return Ok(flow);
                    }
                    if !self.holds(after)? {
                        break;
                    }
                }
            }
            Command::Datum { entity, ref key, value, span } => {
                let is_again = self.store.values[entity].given.insert(key.clone(), value).is_some();
                self.after_data(entity, key, is_again, span)?;
            }
            Command::SetData { entity, ref key, ref members, span } => {
                let is_again =
                    self.store.values[entity].given_sets.insert(key.clone(), members.clone()).is_some();
                self.after_data(entity, key, is_again, span)?;
            }
            Command::Control(ref control) => return self.control(control),
        }
        Ok(Flow::Next)
    }

    fn after_data(&mut self, entity: usize, key: &[Value], is_again: bool, span: Span) -> Outcome<()> {
        let values = &self.store.values[entity];
        if is_again && !values.is_assigned && !values.takes_updates {
            return fail(
                &rules::VALUE,
                span,
                format!("`{}` is given twice", self.program.member_name(entity, key)),
            );
        }
        if self.store.has_evaluated() { self.forget_users(entity, span) } else { Ok(()) }
    }

    fn control(&mut self, control: &Control) -> Outcome<Flow> {
        match *control {
            Control::Solve(span) => return Ok(Flow::Solve(span)),
            Control::Quit => return Ok(Flow::Quit),
            Control::Break(loops) => return Ok(Flow::Break(loops)),
            Control::Continue(loops) => return Ok(Flow::Continue(loops)),
            Control::Fail(ref finding) => return Err(finding.clone()),
            Control::Check(ref check) => self.check(check)?,
            Control::Input(ref values) => self.store.input = values.clone().into_iter(),
            Control::Choose(problem) => self.store.problem = problem,
            Control::Relax(relaxes) => self.store.relaxes_integers = relaxes,
            Control::Mark { entity, is_dropped } => {
                let marks = self.store.marks(entity);
                marks.members.clear();
                marks.whole = Some(is_dropped);
            }
            Control::Reset { entity, keeps_values } => {
                let values = &mut self.store.values[entity];
                values.takes_updates = keeps_values;
                if !keeps_values {
                    values.given.clear();
                    values.given_sets.clear();
                    self.forget_users(entity, self.program.entities[entity].name_span)?;
                }
            }
        }
        Ok(Flow::Next)
    }

    /// All values are computed before any is assigned.
    fn assign(&mut self, &Assignment { action, entity, generator, span }: &Assignment) -> Outcome<()> {
        let kind = self.program.entities[entity].kind;
        let (mut values, mut sets) = (Vec::new(), Vec::new());
        self.each(generator, &mut |this, yielded| {
            let graph = this.graph;
            let (key, value) = (this.key(&graph[yielded[0]].operands)?, yielded[yielded.len() - 1]);
            this.require_member(entity, &key, span)?;
            match kind {
                Kind::Set(_) => sets.push((key, this.set(value)?)),
                Kind::Param | Kind::Var => {
                    values.push((key, Some(this.value(value).and_then(|it| this.fitted(entity, it, span))?)));
                }
                _ => values.push((key, None)),
            }
            this.store.require_room((values.len() + sets.len()) as f64, span)
        })?;
        self.store.values[entity].is_assigned = true;
        self.store.values[entity].given_sets.extend(sets);
        for (key, value) in values {
            if kind != Kind::Param {
                let marks = &mut self.store.marks(entity).members;
                let was_left_out = match action {
                    Action::Let => marks.get(&key).copied(),
                    _ => marks.insert(key.clone(), matches!(action, Action::Fix | Action::Drop)),
                };
                self.store.values[entity].cannot_replay |=
                    was_left_out == Some(true) && action != Action::Fix;
            }
            self.store.values[entity].given.extend(value.map(|value| (key, value)));
        }
        self.forget_users(entity, span)
    }

    /// Drops what was computed from an entity that has changed.
    pub(super) fn forget_users(&mut self, entity: usize, span: Span) -> Outcome<()> {
        self.store.forget_expressions();
        let mut changed = vec![entity];
        for (at, later) in self.program.entities.iter().enumerate().skip(entity) {
            self.store.step(span)?;
            let is_hit = |uses: &[usize]| uses.iter().any(|used| changed.binary_search(used).is_ok());
            let (is_resized, values) = (is_hit(&later.domain_uses), &mut self.store.values[at]);
            if is_resized || is_hit(&later.value_uses) || at == entity && later.order.is_some() {
                let members = values.members.take_if(|_| is_resized).into_iter();
                let freed: usize = members
                    .chain(std::mem::take(&mut values.computed_sets).into_values())
                    .map(|it| it.len())
                    .sum();
                values.computed.clear();
                values.factors.take_if(|_| is_resized);
                self.store.members = self.store.members.saturating_sub(freed);
                changed.push(at);
            }
        }
        Ok(())
    }
}
