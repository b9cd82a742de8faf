//! Turns a routine's statements into register code.

use foldhash::HashMap;
use sif_expr::{Binary, Unary};
use sif_syntax::Span;
use sif_syntax::fortran::{
    Action, Expression, Identifier, LoopControl, NodeKind, Statement, StatementKind, Type,
};

use super::emit::Emitter;
use crate::checked::{Checked, refuse};
use crate::machine::program::{Cell, Instruction};
use crate::resolve::formula::{Formula, Step};
use crate::rules;

enum Block {
    /// `next` is the jump to the following branch.
    If {
        next: Option<u32>,
    },
    Do {
        last: Option<u32>,
        test: u32,
        counter: Option<Counter>,
        cycles: Vec<u32>,
    },
}

struct Counter {
    index: Formula,
    step: Cell,
    trips: Cell,
}

struct OpenBlock {
    block: Block,
    span: Span,
    /// Jumps to just after the block.
    exits: Vec<u32>,
}

struct Compiler<'c, 'e> {
    out: &'c mut Emitter<'e>,
    open: Vec<OpenBlock>,
    labels: HashMap<u32, u32>,
    /// Each jump to a label, the label, and the statement.
    jumps: Vec<(u32, u32, Span)>,
    /// The statement at hand.
    span: Span,
}

pub(crate) fn compile(out: &mut Emitter, statements: &[Statement]) -> Checked<()> {
    let mut compiler = Compiler {
        out,
        open: Vec::new(),
        labels: HashMap::default(),
        jumps: Vec::new(),
        span: Span::default(),
    };
    statements.iter().try_for_each(|statement| compiler.labelled(statement))?;
    if let Some(open) = compiler.open.last() {
        return refuse(&rules::ROUTINE, open.span, "this block is never closed");
    }
    for (jump, label, span) in compiler.jumps {
        let Some(&target) = compiler.labels.get(&label) else {
            return refuse(&rules::ROUTINE, span, format!("no statement has the label {label}"));
        };
        compiler.out.program.aim(jump, target);
    }
    Ok(())
}

impl Compiler<'_, '_> {
    fn labelled(&mut self, statement: &Statement) -> Checked<()> {
        self.span = statement.span;
        let Some(label) = statement.label else { return self.statement(&statement.kind) };
        if self.labels.insert(label, self.out.program.here()).is_some() {
            return self.invalid(&format!("the label {label} is given twice"));
        }
        self.statement(&statement.kind)?;
        while matches!(self.open.last(), Some(OpenBlock { block: Block::Do { last, .. }, .. }) if *last == Some(label))
        {
            self.end_loop()?;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &StatementKind) -> Checked<()> {
        match statement {
            StatementKind::Declaration(_) => {}
            StatementKind::Action(action) => self.action(action)?,
            StatementKind::If(condition, action) => {
                let skip = self.skip_unless(condition)?;
                self.action(action)?;
                self.land([skip]);
            }
            StatementKind::IfThen(condition) => {
                let next = Some(self.skip_unless(condition)?);
                self.open.push(OpenBlock { block: Block::If { next }, span: self.span, exits: Vec::new() });
            }
            StatementKind::ElseIf(condition) => self.next_branch(Some(condition))?,
            StatementKind::Else => self.next_branch(None)?,
            StatementKind::EndIf => match self.open.pop() {
                Some(OpenBlock { block: Block::If { next }, exits, .. }) => {
                    self.land(exits.into_iter().chain(next))
                }
                _ => return self.invalid("no IF block is open here"),
            },
            StatementKind::Do(last, control) => self.start_loop(*last, control)?,
            StatementKind::EndDo => self.end_loop()?,
        }
        Ok(())
    }

    fn action(&mut self, action: &Action) -> Checked<()> {
        match action {
            Action::Assign(target, value) => {
                let target = Formula::resolve(target, self.out.scope)?;
                self.out
                    .assign(&target, &Formula::resolve(value, self.out.scope)?.converted(target.kind)?)?;
            }
            Action::Call(call) => self.call(call)?,
            Action::GoTo(label) => self.go_to(*label),
            Action::ComputedGoTo(labels, choice) => {
                let choice = self.value(choice, Type::Integer)?;
                for (&label, number) in labels.iter().zip(1..) {
                    let number = self.out.constant(f64::from(number));
                    self.go_to_unless(Binary::NotEqual, choice, number, label);
                }
            }
            Action::ArithmeticIf(value, [negative, zero, positive]) => {
                let (value, origin) = (self.value(value, Type::Real)?, self.out.constant(0.0));
                self.go_to_unless(Binary::LessOrEqual, value, origin, *positive);
                self.go_to_unless(Binary::Less, value, origin, *zero);
                self.go_to(*negative);
            }
            Action::Exit | Action::Cycle => self.leave_trip(*action == Action::Exit)?,
            Action::Return => _ = self.push(Instruction::Return),
            Action::Stop => _ = self.push(Instruction::Stop),
            Action::Nothing => {}
        }
        Ok(())
    }

    fn call(&mut self, call: &Expression) -> Checked<()> {
        let formula = match &call.root().kind {
            NodeKind::Name(name) => self
                .out
                .scope
                .find(name)
                .map(|symbol| Formula::of_step(Step::Call(symbol, Vec::new()), self.span, Type::Real)),
            NodeKind::Call { .. } => Some(Formula::resolve(call, self.out.scope)?),
            _ => None,
        };
        formula.map_or(self.invalid("CALL takes a subroutine and its arguments"), |call| {
            self.out.value(&call).map(drop)
        })
    }

    fn next_branch(&mut self, condition: Option<&Expression>) -> Checked<()> {
        let Some(OpenBlock { block: Block::If { next: Some(jump) }, span, mut exits }) = self.open.pop()
        else {
            return self.invalid("no IF block awaits a branch here");
        };
        exits.push(self.push(Instruction::Jump(0)));
        self.land([jump]);
        let next = condition.map(|condition| self.skip_unless(condition)).transpose()?;
        self.open.push(OpenBlock { block: Block::If { next }, span, exits });
        Ok(())
    }

    fn start_loop(&mut self, last: Option<u32>, control: &LoopControl) -> Checked<()> {
        let counter = match control {
            LoopControl::Counted { index, first, last, step } => {
                Some(self.counter(index, first, last, step.as_ref())?)
            }
            _ => None,
        };
        let test = self.out.program.here();
        let exit = match (control, &counter) {
            (LoopControl::While(condition), _) => Some(self.skip_unless(condition)?),
            (_, Some(counter)) => Some(self.push(Instruction::JumpUnless(counter.trips, 0))),
            _ => None,
        };
        let block = Block::Do { last, test, counter, cycles: Vec::new() };
        self.open.push(OpenBlock { block, span: self.span, exits: Vec::from_iter(exit) });
        Ok(())
    }

    /// Sets the index, and counts the trips beforehand as Fortran does.
    fn counter(
        &mut self,
        index: &Identifier,
        first: &Expression,
        last: &Expression,
        step: Option<&Expression>,
    ) -> Checked<Counter> {
        let Some(symbol) = self.out.scope.find(&index.name) else {
            return refuse(&rules::UNKNOWN_NAME, index.span, format!("`{}` is not declared", index.name));
        };
        let (kind, span) = (self.out.scope[symbol].kind, self.span);
        let (first, last) = (self.value(first, kind)?, self.value(last, kind)?);
        let is_unit = step.is_none() && kind == Type::Integer;
        let step = match step {
            Some(step) => self.out.snapshot(&Formula::resolve(step, self.out.scope)?.converted(kind)?)?,
            None => self.out.constant(1.0),
        };
        let distance = self.out.binary(Binary::Subtract, last, first, span);
        let mut count = self.out.binary(Binary::Add, distance, step, span);
        if !is_unit {
            let quotient = self.out.binary(Binary::Divide, count, step, span);
            count = self.out.fresh(span, |to| Instruction::Unary(Unary::Truncate, to, quotient));
        }
        let zero = self.out.constant(0.0);
        let trips = self.out.binary(Binary::Max, count, zero, span);
        let index = Formula::of_step(Step::Symbol(symbol), index.span, kind);
        self.out.store(&index, first)?;
        Ok(Counter { index, step, trips })
    }

    fn end_loop(&mut self) -> Checked<()> {
        let Some(OpenBlock { block: Block::Do { test, counter, cycles, .. }, span, exits }) = self.open.pop()
        else {
            return self.invalid("no DO loop is open here");
        };
        self.land(cycles);
        let back = match counter {
            Some(Counter { index, step, trips }) => {
                let current = self.out.value(&index)?;
                // A dummy argument has only been loaded, and must be stepped where it lives.
                if matches!(index.last(), Step::Symbol(symbol) if self.out.cell_of(*symbol).is_none()) {
                    let next = self.out.binary(Binary::Add, current, step, span);
                    self.out.store(&index, next)?;
                }
                Instruction::Repeat { index: current, step, trips, body: test + 1 }
            }
            None => Instruction::Jump(test),
        };
        self.out.program.push(back, span);
        self.land(exits);
        Ok(())
    }

    fn leave_trip(&mut self, leaves_loop: bool) -> Checked<()> {
        let jump = self.push(Instruction::Jump(0));
        for OpenBlock { block, exits, .. } in self.open.iter_mut().rev() {
            if let Block::Do { cycles, .. } = block {
                if leaves_loop { exits } else { cycles }.push(jump);
                return Ok(());
            }
        }
        self.invalid("no DO loop is open here")
    }

    fn value(&mut self, expression: &Expression, kind: Type) -> Checked<Cell> {
        self.out.value(&Formula::resolve(expression, self.out.scope)?.converted(kind)?)
    }

    fn skip_unless(&mut self, condition: &Expression) -> Checked<u32> {
        self.out.skip_unless(&Formula::resolve(condition, self.out.scope)?.converted(Type::Logical)?, true)
    }

    fn go_to(&mut self, label: u32) {
        let jump = self.push(Instruction::Jump(0));
        self.jumps.push((jump, label, self.span));
    }

    fn go_to_unless(&mut self, comparison: Binary, a: Cell, b: Cell, label: u32) {
        let holds = self.out.binary(comparison, a, b, self.span);
        let jump = self.out.program.push_jump_unless(holds, true, self.span);
        self.jumps.push((jump, label, self.span));
    }

    /// Aims jumps at the next instruction.
    fn land(&mut self, jumps: impl IntoIterator<Item = u32>) {
        let here = self.out.program.here();
        jumps.into_iter().for_each(|jump| self.out.program.aim(jump, here));
    }

    fn push(&mut self, instruction: Instruction) -> u32 {
        self.out.program.push(instruction, self.span)
    }

    fn invalid(&self, message: &str) -> Checked<()> {
        refuse(&rules::ROUTINE, self.span, message)
    }
}
