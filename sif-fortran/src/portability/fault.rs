//! Words the differences of an expression, each with its remedy.

use foldhash::{HashMap, HashSet};
use sif_expr::decimal;
use sif_syntax::fortran::{Node, NodeId, NodeKind};
use sif_syntax::{Edit, Finding, Fix, Safety, Severity, Span};

use super::intrinsics::double_name;
use super::kind::{DOUBLE, Known};
use super::typing::{Difference, Typed};
use super::widening::in_order;
use crate::resolve::formula::SymbolId;
use crate::rules;

/// Enough digits to show the error of single precision.
const SHOWN_DIGITS: usize = 10;
/// Finding the edits takes a pass over the expression, so only so many differences in one get theirs.
const MOST_MENDED: usize = 500;

pub(super) const WIDEN: &str = "Write in double precision";

/// A finding whose fix is not yet fitted to the columns.
pub(super) struct Fault {
    pub(super) finding: Finding,
    pub(super) title: &'static str,
    pub(super) edits: Vec<Edit>,
    /// Whether the remedy is to declare the single-precision names of this routine double.
    pub(super) widens_routine: bool,
}

impl Fault {
    pub(super) fn new(finding: Finding) -> Self {
        Self { finding, title: WIDEN, edits: Vec::new(), widens_routine: false }
    }

    /// A value that single precision changes.
    pub(super) fn rounded(span: Span, known: Option<Known>) -> Self {
        let message = match known.filter(|known| known.differs()) {
            Some(Known { ours, compiled }) => {
                let [ours, compiled] = [ours, compiled].map(|value| decimal(value, SHOWN_DIGITS));
                format!("this is single precision in CUTEst: {compiled}, not {ours}")
            }
            None => "this is single precision in CUTEst, and has only seven correct digits".to_owned(),
        };
        Self::new(Finding::new(&rules::SINGLE_PRECISION, span, message))
    }

    /// The finding, with the edits that `fit` makes of the fault's own as a fix.
    pub(super) fn finish(self, fit: impl FnOnce(Vec<Edit>) -> Option<Vec<Edit>>) -> Finding {
        let edits = fit(in_order(self.edits)).filter(|edits| !edits.is_empty());
        self.finding.with_fix(edits.map(|edits| Fix::new(self.title, Safety::Safe, edits)))
    }
}

/// Joins all roundings into one fault. One is left out where the same text has a worse fault.
pub(super) fn join_roundings(faults: Vec<Fault>) -> Vec<Fault> {
    let (mut rounded, mut others): (Vec<_>, Vec<_>) =
        faults.into_iter().partition(|fault| fault.finding.rule == &rules::SINGLE_PRECISION);
    let covered: HashSet<_> = others.iter().map(|other| other.finding.span).collect();
    rounded.retain(|fault| !covered.contains(&fault.finding.span));
    rounded.sort_by_key(|fault| (std::cmp::Reverse(fault.finding.severity), fault.finding.span));
    let mut rounded = rounded.into_iter();
    if let Some(mut first) = rounded.next() {
        if rounded.len() > 0 {
            first.finding.message += &format!("; likewise {} more", rounded.len());
        }
        for other in rounded {
            first.edits.extend(other.edits);
            first.widens_routine |= other.widens_routine;
        }
        others.push(first);
    }
    others
}

impl Typed<'_> {
    /// A fault that is mended by making a region double precision.
    pub(super) fn widened(&self, fault: Fault, region: Span) -> Fault {
        Fault { edits: self.widen(region), widens_routine: self.has_single_name(region), ..fault }
    }

    pub(super) fn faults(&self) -> Vec<Fault> {
        if self.differences.is_empty() {
            return Vec::new();
        }
        let regions = self.regions();
        let fault = |(id, difference): &(NodeId, Difference)| {
            let (span, value) = (self.expression[*id].span, self.values[*id]);
            let constant = |reason: &str| {
                let message = format!("gfortran refuses this constant, since {reason}");
                Fault::new(Finding::new(&rules::CONSTANT_FAULT, span, message))
            };
            match difference {
                Difference::Rounded => self.widened(Fault::rounded(span, value.known), regions[*id]),
                Difference::RoundedBound => {
                    let mut fault = self.widened(Fault::rounded(span, value.known), regions[*id]);
                    fault.finding.severity = Severity::Hint;
                    fault
                }
                Difference::Kinds(message) => {
                    self.widened(Fault::new(Finding::new(&rules::KIND_MISMATCH, span, message)), regions[*id])
                }
                Difference::SingleRange => {
                    self.widened(constant("it is outside the range of single precision"), regions[*id])
                }
                Difference::Constant(reason) => constant(reason),
                Difference::RealPower => Fault {
                    title: "Write the exponent as an integer",
                    edits: self.whole_exponent(*id).into_iter().collect(),
                    ..constant("a negative number cannot be raised to a real power")
                },
            }
        };
        self.differences.iter().take(MOST_MENDED).map(fault).collect()
    }

    fn whole_exponent(&self, power: NodeId) -> Option<Edit> {
        let NodeKind::Binary(_, _, exponent) = self.expression[power].kind else { return None };
        let value = self.values[exponent].known?.ours;
        let whole = value as i32;
        let text = if whole < 0 { format!("({whole})") } else { whole.to_string() };
        (f64::from(whole) == value).then(|| Edit::new(self.expression[exponent].span, text))
    }

    /// The forms that our parser reads and gfortran's does not, and calls of intrinsic functions whose
    /// name is also that of one of the `variables`.
    pub(super) fn refused_forms(&self, variables: &HashMap<SymbolId, usize>) -> Vec<Fault> {
        let scope = self.environment.scope;
        let fault = |node: &Node| match &node.kind {
            NodeKind::Not(inner) if matches!(self.expression[*inner].kind, NodeKind::Not(_)) => {
                let message = "gfortran refuses `.NOT.` twice in a row without brackets";
                Some(Fault::new(Finding::new(&rules::REFUSED, node.span, message)))
            }
            NodeKind::Call { name, name_span, arguments } => {
                let symbol = scope.find(name).filter(|symbol| variables.contains_key(symbol))?;
                self.environment.intrinsic(name, arguments.len())?;
                let message = format!("gfortran refuses this call, since `{name}` is also a variable");
                let finding = Finding::new(&rules::REFUSED, *name_span, message)
                    .with_related(scope[symbol].span, "the variable");
                let is_double = arguments.iter().all(|&argument| self.values[argument].kind == DOUBLE);
                let specific = double_name(name).filter(|own| is_double && scope.find(own).is_none());
                let edits = specific.map(|specific| Edit::new(*name_span, specific)).into_iter().collect();
                Some(Fault { title: "Call the function by its specific name", edits, ..Fault::new(finding) })
            }
            _ => None,
        };
        self.expression.nodes().iter().filter_map(fault).collect()
    }
}
