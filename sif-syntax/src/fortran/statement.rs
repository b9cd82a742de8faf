//! The statements of a routine.

use super::declaration::{Extras, declaration, without_colons};
use super::grammar::{expression, identifier, identifiers};
use super::packed::{Parsed, Piece};
use super::{Declaration, Expression, Identifier, Specification, rules};
use crate::Span;

/// A statement, with its continuation lines.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// The number in columns 1-5.
    pub label: Option<u32>,
    /// Its text, without the label.
    pub span: Span,
    /// What it says.
    pub kind: StatementKind,
}

/// What a statement says. Blocks are not nested here: each of their lines is a statement.
#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// A statement that is not executed.
    Declaration(Declaration),
    /// A statement that is complete in itself.
    Action(Action),
    /// `IF (condition) action`
    If(Expression, Action),
    /// `IF (condition) THEN`
    IfThen(Expression),
    /// `ELSE IF (condition) THEN`
    ElseIf(Expression),
    /// `ELSE`
    Else,
    /// `END IF`
    EndIf,
    /// `DO`, with the label of its last statement unless `END DO` closes it.
    Do(Option<u32>, LoopControl),
    /// `END DO`
    EndDo,
}

/// How often a loop runs.
#[derive(Clone, Debug, PartialEq)]
pub enum LoopControl {
    /// `index = first, last, step`
    Counted {
        /// The loop's variable.
        index: Identifier,
        /// Its first value.
        first: Expression,
        /// The value that it does not pass.
        last: Expression,
        /// `None` for 1.
        step: Option<Expression>,
    },
    /// `WHILE (condition)`
    While(Expression),
    /// Until a jump leaves it.
    Endless,
}

/// A statement that a logical `IF` can guard.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// `target = value`; also the form of a statement function.
    Assign(Expression, Expression),
    /// `CALL`, with the routine's name and any arguments.
    Call(Expression),
    /// `GO TO label`
    GoTo(u32),
    /// `GO TO (labels) choice`
    ComputedGoTo(Vec<u32>, Expression),
    /// `IF (value) negative, zero, positive`
    ArithmeticIf(Expression, [u32; 3]),
    /// `EXIT`
    Exit,
    /// `CYCLE`
    Cycle,
    /// `RETURN`, or the `END` of the routine.
    Return,
    /// `STOP`
    Stop,
    /// `CONTINUE`, and statements with no effect on any value: output, `FORMAT`, `SAVE`, `INTRINSIC`.
    Nothing,
}

const WITHOUT_EFFECT: [&str; 5] = ["CONTINUE", "WRITE(", "PRINT", "FORMAT(", "SAVE"];

const UNSUPPORTED: [(&str, &str); 22] = [
    ("EQUIVALENCE", "EQUIVALENCE"),
    ("ENTRY", "ENTRY"),
    ("COMPLEX", "COMPLEX"),
    ("DOUBLECOMPLEX", "DOUBLE COMPLEX"),
    ("ASSIGN", "ASSIGN"),
    ("PAUSE", "PAUSE"),
    ("READ", "READ"),
    ("OPEN", "OPEN"),
    ("CLOSE", "CLOSE"),
    ("INQUIRE", "INQUIRE"),
    ("REWIND", "REWIND"),
    ("BACKSPACE", "BACKSPACE"),
    ("ENDFILE", "END FILE"),
    ("INCLUDE", "INCLUDE"),
    ("NAMELIST", "NAMELIST"),
    ("PROGRAM", "a main PROGRAM"),
    ("MODULE", "MODULE"),
    ("USE", "USE"),
    ("INTERFACE", "INTERFACE"),
    ("CONTAINS", "CONTAINS"),
    ("SELECTCASE", "SELECT CASE"),
    ("ALLOCATE", "ALLOCATE"),
];

/// Keywords are not reserved and blanks mean nothing, so assignments must be ruled out first.
pub(super) fn statement(text: Piece, extras: &mut Extras) -> Parsed<StatementKind> {
    if assignment(text).is_some() {
        return action(text).map(StatementKind::Action);
    }
    if let Some(names) = text.after("INTRINSIC") {
        extras.specifications.push(Specification::Intrinsic(identifiers(without_colons(names))?));
        return Ok(StatementKind::Action(Action::Nothing));
    }
    if let Some(list) = text.after("SAVE").map(without_colons) {
        // The list may also name COMMON blocks, which are always kept.
        extras.specifications.extend(list.items().flat_map(identifier).map(Specification::Saved));
        extras.specifications.extend(list.is_empty().then_some(Specification::SavedAll));
    }
    if let Some(declaration) = declaration(text, extras) {
        return declaration.map(StatementKind::Declaration);
    }
    if let Some((condition, rest)) = text.after("IF").and_then(Piece::bracketed) {
        return match rest.bytes {
            b"THEN" => Ok(StatementKind::IfThen(expression(condition)?)),
            [b'0'..=b'9', ..] => action(text).map(StatementKind::Action),
            _ => Ok(StatementKind::If(expression(condition)?, action(rest)?)),
        };
    }
    if let Some((condition, rest)) = text.after("ELSEIF").and_then(Piece::bracketed) {
        let condition = expression(condition)?;
        return if rest.text() == "THEN" {
            Ok(StatementKind::ElseIf(condition))
        } else {
            Err(rest.expected("THEN"))
        };
    }
    match (text.text(), text.after("DO")) {
        ("ELSE", _) => Ok(StatementKind::Else),
        ("ENDIF", _) => Ok(StatementKind::EndIf),
        ("ENDDO", _) => Ok(StatementKind::EndDo),
        (_, Some(rest)) if text.after("DOUBLECOMPLEX").is_none() => do_loop(rest),
        _ => action(text).map(StatementKind::Action),
    }
}

/// The target and the value, if the text is an assignment.
pub(super) fn assignment(text: Piece) -> Option<(Piece, Piece)> {
    let (target, value) = text.split_once(b'=')?;
    let (name, rest) = target.take_name();
    let rest = rest.bracketed().map_or(rest, |(_subscripts, rest)| rest);
    (!name.is_empty() && rest.is_empty() && value.split_once(b',').is_none()).then_some((target, value))
}

fn action(text: Piece) -> Parsed<Action> {
    if let Some((target, value)) = assignment(text) {
        return Ok(Action::Assign(expression(target)?, expression(value)?));
    }
    if let Some(call) = text.after("CALL") {
        if call.text().contains(",*") || call.text().contains("(*") {
            return Err(text.unsupported("an alternate return"));
        }
        return expression(call).map(Action::Call);
    }
    if let Some(target) = text.after("GOTO") {
        return go_to(target);
    }
    if let Some((value, rest)) = text.after("IF").and_then(Piece::bracketed) {
        let labels = labels(rest)?.try_into().map_err(|_| rest.expected("three labels"))?;
        return Ok(Action::ArithmeticIf(expression(value)?, labels));
    }
    let starts = |keyword| text.after(keyword).is_some();
    match text.text() {
        "RETURN" => Ok(Action::Return),
        "EXIT" => Ok(Action::Exit),
        "CYCLE" => Ok(Action::Cycle),
        _ if starts("RETURN") => Err(text.unsupported("an alternate return")),
        _ if starts("STOP") => Ok(Action::Stop),
        _ if WITHOUT_EFFECT.into_iter().any(starts) => Ok(Action::Nothing),
        _ => Err(match UNSUPPORTED.iter().find(|(keyword, _)| starts(keyword)) {
            Some((_, construct)) => text.unsupported(construct),
            None => text.error(&rules::STATEMENT, "this is not a Fortran 77 statement"),
        }),
    }
}

fn go_to(target: Piece) -> Parsed<Action> {
    if let Some((list, choice)) = target.bracketed() {
        return Ok(Action::ComputedGoTo(labels(list)?, expression(choice.after(",").unwrap_or(choice))?));
    }
    if !target.take_name().0.is_empty() {
        return Err(target.unsupported("an assigned GO TO"));
    }
    label(target).map(Action::GoTo)
}

fn label(text: Piece) -> Parsed<u32> {
    text.text().parse().map_err(|_| text.expected("a label"))
}

fn labels(list: Piece) -> Parsed<Vec<u32>> {
    list.items().map(label).collect()
}

fn do_loop(text: Piece) -> Parsed<StatementKind> {
    let (end, rest) = text.take_while(|byte| byte.is_ascii_digit());
    let end = (!end.is_empty()).then(|| label(end)).transpose()?;
    let rest = rest.after(",").unwrap_or(rest);
    let control = if let Some((index, bounds)) = rest.split_once(b'=') {
        let mut values = bounds.items().map(expression).collect::<Parsed<Vec<_>>>()?.into_iter();
        let (Some(first), Some(last), step, None) =
            (values.next(), values.next(), values.next(), values.next())
        else {
            return Err(bounds.expected("`first, last` or `first, last, step`"));
        };
        LoopControl::Counted { index: identifier(index)?, first, last, step }
    } else if let Some(condition) = rest.after("WHILE") {
        LoopControl::While(expression(condition)?)
    } else if rest.is_empty() {
        LoopControl::Endless
    } else {
        return Err(rest.expected("`index = first, last` or WHILE"));
    };
    Ok(StatementKind::Do(end, control))
}
