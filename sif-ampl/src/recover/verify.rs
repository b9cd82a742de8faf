//! Reads the printed formulas back, and holds them against the decoded cards.

use foldhash::HashMap;
use sif_model::{DecodeOptions, Derivatives, Evaluator, GroupKind, Order, Problem};
use sif_syntax::SectionKind;

use super::assemble::Members;
use super::symbolic::Builder;
use crate::reading::Model;

/// Formulas compute in another order than cards do, so values differ by rounding.
const TOLERANCE: f64 = 1e-8;

/// The first thing that differs, and the section that states it if only one does.
pub(super) struct Mismatch {
    pub(super) section: Option<SectionKind>,
    pub(super) message: String,
}

impl From<String> for Mismatch {
    fn from(message: String) -> Self {
        Self { section: None, message }
    }
}

/// The names that cards give the members of some declarations, in order.
pub(super) fn names(builder: &mut Builder, declarations: &[Members], sample: usize) -> Vec<String> {
    let mut names = Vec::new();
    for Members { stem, generator, key } in declarations {
        for key in builder.members(*generator, key, sample).unwrap_or_default() {
            let subscripts: Vec<_> = key.into_iter().map(|it| (it as i64).to_string()).collect();
            names.push(format!("{stem}{}", subscripts.join(",")));
        }
    }
    names
}

/// `size` is that of the terms from which the values were summed.
fn expect(what: &str, name: &str, [cards, formulas]: [f64; 2], size: f64) -> Result<(), String> {
    let is_close = cards.is_finite() && (cards - formulas).abs() <= TOLERANCE * (size + cards.abs());
    // Where the cards have no value, a factor of zero that the formulas leave out may be the cause.
    if cards == formulas || is_close || cards.is_nan() {
        return Ok(());
    }
    Err(format!("the {what} `{name}` would be {formulas}, not {cards}"))
}

/// For each name, its place among the problem's. They must be the same names.
fn places<'n>(
    what: &str,
    names: &[String],
    own: impl ExactSizeIterator<Item = &'n str>,
) -> Result<Vec<usize>, String> {
    if own.len() != names.len() {
        return Err(format!("they would have {} {what}s, not {}", names.len(), own.len()));
    }
    let mut own: HashMap<_, _> = own.zip(0..).collect();
    names
        .iter()
        .map(|name| {
            own.remove(name.as_str()).ok_or_else(|| format!("they would have another {what} `{name}`"))
        })
        .collect()
}

/// `names` are those of the model's variables and of its constraints on the cards.
pub(super) fn compare(
    model: &Model,
    options: &DecodeOptions,
    problem: &Problem,
    names: &[Vec<String>; 2],
) -> Result<(), Mismatch> {
    let instance = model.instantiate(options).map_err(|findings| findings[0].message.clone())?;
    let (variables, rows) = (problem.variables(), problem.constraints());
    let columns = places("variable", &names[0], variables.names.iter().map(|name| name.as_str()))?;
    let lines = places(
        "constraint",
        &names[1],
        (0..rows.groups.len()).map(|row| problem.constraint_name(row).as_str()),
    )?;
    if (instance.variables().len(), instance.constraints().len()) != (columns.len(), lines.len()) {
        return Err("their index sets would have other members".to_owned().into());
    }
    let (mut x, mut on_cards) = (Vec::new(), variables.start.clone());
    for ((variable, name), &at) in instance.variables().iter().zip(&names[0]).zip(&columns) {
        let (lower, upper, start) = (variables.lower[at], variables.upper[at], variables.start[at]);
        let within = |section| move |message| Mismatch { section: Some(section), message };
        expect("lower bound of", name, [lower, variable.lower], 1e-6).map_err(within(SectionKind::Bounds))?;
        expect("upper bound of", name, [upper, variable.upper], 1e-6).map_err(within(SectionKind::Bounds))?;
        if lower != upper {
            expect("start value of", name, [start, variable.start], 1e-6)
                .map_err(within(SectionKind::StartPoint))?;
        }
        // Near the start and within the bounds, where functions are defined, but in no special position.
        let near = start.max(lower).min(upper);
        let room = if near == 0.0 { 1.0 } else { near.abs() }.min(if upper > lower {
            upper - lower
        } else {
            f64::MAX
        });
        let step = room * (0.01 + 0.02 * ((at + 1) as f64 * std::f64::consts::SQRT_2).fract());
        on_cards[at] = if near + step < upper || lower >= upper { near + step } else { near - step };
        x.push(on_cards[at]);
    }
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    if evaluator.evaluate(&on_cards, Order::Value).is_err() {
        (x, on_cards) = (columns.iter().map(|&at| variables.start[at]).collect(), variables.start.clone());
        if evaluator.evaluate(&on_cards, Order::Value).is_err() {
            return Ok(());
        }
    }
    let (point, groups) = (instance.evaluate(&x).map_err(|finding| finding.message)?, problem.groups());
    let size = |group: usize| {
        let linear = groups.linear[group].iter().map(|term| term.factor * on_cards[term.index as usize]);
        let elements =
            groups.elements[group].iter().map(|it| it.factor * evaluator.element_value(it.index as usize));
        let inner = linear.chain(elements).chain([groups.constants[group]]).map(f64::abs).sum::<f64>();
        let inner = if groups.types[group].is_none() { inner / groups.scales[group].abs() } else { 0.0 };
        1e-6 + evaluator.group_values()[group].abs() + inner
    };
    let own = (0..groups.kinds.len()).filter(|&group| groups.kinds[group] == GroupKind::Objective);
    expect("objective of", problem.name(), [evaluator.objective(), point.objective], own.map(size).sum())?;
    for (((constraint, &value), name), &row) in
        instance.constraints().iter().zip(&point.constraints).zip(&names[1]).zip(&lines)
    {
        let (group, own) = (rows.groups[row] as usize, evaluator.group_values()[rows.groups[row] as usize]);
        let mut room = [value - constraint.lower, constraint.upper - value];
        // Without variables, `0 >= b` may be read as a bound on `b`.
        if rows.lower[row].is_finite() != constraint.lower.is_finite() {
            room.swap(0, 1);
        }
        expect("room below", name, [own - rows.lower[row], room[0]], size(group))?;
        expect("room above", name, [rows.upper[row] - own, room[1]], size(group))?;
    }
    Ok(())
}
