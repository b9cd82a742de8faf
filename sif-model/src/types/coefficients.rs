//! What SIFDecode makes of the coefficients on `R` cards.

use sif_expr::{Entry, decimal};
use sif_fortran::Statement;
use sif_syntax::{Card, Edit, Field, Finding, Fix, Safety, Span, format_real, lay_out};

use super::declarations::DeclaredType;
use super::rules;
use crate::function::rewrite_expression;

/// SIFDecode writes a coefficient in twelve columns with five decimals.
const DECIMALS: f64 = 1e5;
const TOO_LARGE: f64 = 1e6;
/// A fix scales a row by a power of ten up to this one, or down to its reciprocal.
const MOST_SHIFT: i32 = 12;

pub(super) struct Coefficient<'t> {
    pub(super) card: Card<'t>,
    pub(super) field: Field,
    /// The internal variable.
    pub(super) row: usize,
    /// The elemental variable.
    pub(super) column: usize,
    pub(super) value: f64,
}

/// The single-precision number that the compiler reads; `None` if it is too large to be written.
fn compiled(value: f64) -> Option<f64> {
    (value.abs() < TOO_LARGE).then(|| f64::from(((value * DECIMALS).round() / DECIMALS) as f32))
}

fn is_kept(value: f64) -> bool {
    compiled(value).is_some_and(|compiled| (compiled - value).abs() <= 4.0 * f64::EPSILON * value.abs())
}

/// `statements` are those of the type, if its cards are free of errors.
pub(super) fn check(
    declared: &DeclaredType,
    coefficients: &[Coefficient],
    statements: Option<&[Statement]>,
) -> Vec<Finding> {
    let (mut findings, mut has_fix) = (Vec::new(), vec![false; declared.internal.len()]);
    for own in coefficients.iter().filter(|own| !is_kept(own.value)) {
        let message = match compiled(own.value) {
            Some(compiled) => format!("SIFDecode rounds this coefficient to {}", decimal(compiled, 10)),
            None => "SIFDecode cannot write a coefficient of a million or more".to_owned(),
        };
        let row = || coefficients.iter().filter(|other| other.row == own.row).collect::<Vec<_>>();
        let fix = statements
            .filter(|_| !std::mem::replace(&mut has_fix[own.row], true))
            .and_then(|statements| rescale(declared.internal[own.row].text, &row(), statements));
        findings.push(
            Finding::new(&rules::ROUNDED_COEFFICIENT, own.card.blame(own.field), message).with_fix(fix),
        );
    }
    findings.extend(overwritten(declared, coefficients));
    findings
}

/// Scales a row by a power of ten that makes it exact. An `A` card undoes that, and the chain rule
/// gives the derivatives.
fn rescale(name: &str, row: &[&Coefficient], statements: &[Statement]) -> Option<Fix> {
    let scaled = |value: f64, shift| compiled(value * 10_f64.powi(shift)).unwrap_or(value);
    let is_exact = |&shift: &i32| row.iter().all(|own| is_kept(own.value * 10_f64.powi(shift)));
    let shift = (1..=MOST_SHIFT).flat_map(|shift| [shift, -shift]).find(is_exact)?;
    let undo = |shift: i32| format!(" {} 1.0D{}", if shift > 0 { '/' } else { '*' }, shift.abs());
    let (tree, last) = (row[0].card.tree(), row[row.len() - 1].card);
    let first = tree.card(statements.first()?.card);
    if first.is_free() || first.id() < last.id() {
        return None;
    }
    let replace = |own: &&Coefficient| {
        own.card.replace(own.field, &format_real(scaled(own.value, shift), own.field.width()))
    };
    let mut edits = row.iter().map(replace).collect::<Option<Vec<_>>>()?;
    let at = |offset| Span { start: offset, end: offset };
    let card =
        lay_out([(Field::F1, "A"), (Field::F2, name), (Field::F7, &format!("{name}{}", undo(shift)))])?;
    edits.push(Edit::new(at(first.whole_span().start), card + tree.newline()));
    for statement in statements {
        let count = match statement.entry() {
            Some(Entry::Gradient(i)) => i32::from(i == row[0].row),
            Some(Entry::Hessian(i, j)) => i32::from(i == row[0].row) + i32::from(j == row[0].row),
            _ => 0,
        };
        if count > 0 {
            let span = statement.formula.span();
            let around = [
                Edit::new(at(span.start), "("),
                Edit::new(at(span.end), format!("){}", undo(count * shift))),
            ];
            edits.extend(rewrite_expression(tree.card(statement.card), &around)?);
        }
    }
    Some(Fix::new(format!("Scale `{name}` so that its coefficients are exact"), Safety::Safe, edits))
}

/// SIFDecode computes the internal variables in order, each in the Fortran variable of its name.
fn overwritten(declared: &DeclaredType, coefficients: &[Coefficient]) -> Option<Finding> {
    let given = || coefficients.iter().filter(|own| own.value != 0.0);
    declared.internal.iter().enumerate().find_map(|(row, word)| {
        let column = declared.variables.iter().position(|other| other.text == word.text)?;
        let is_copy =
            given().filter(|own| own.row == row).all(|own| (own.column, own.value) == (column, 1.0));
        let later = given().find(|own| own.row > row && own.column == column).filter(|_| !is_copy)?;
        let message =
            format!("SIFDecode overwrites the elemental variable `{}` with this internal one", word.text);
        let finding = Finding::new(&rules::PORTABLE_NAME, word.span, message);
        Some(
            finding
                .with_related(later.card.content_span(), "this card reads it afterwards")
                .with_help("rename it"),
        )
    })
}
