//! The edits that make an expression double precision.

use sif_syntax::fortran::{Node, NodeId, NodeKind};
use sif_syntax::{Edit, Span, Tree};

use super::intrinsics;
use super::kind::SINGLE;
use super::typing::Typed;

pub(super) fn insertion(offset: u32, text: &str) -> Edit {
    Edit::new(Span { start: offset, end: offset }, text)
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The edit that makes a single-precision literal a double.
pub(super) fn widen_literal(tree: &Tree, literal: Span) -> Edit {
    let (text, start) = (tree.slice(literal), literal.start as usize);
    if let Some(suffix) = text.rfind('_') {
        return Edit::new(Span::new(start + suffix, literal.end as usize), "_8");
    }
    let last_line = tree.lines()[tree.line_of(literal.end)].span.start.max(literal.start);
    let letter = text.rfind(['E', 'e']).map(|offset| start + offset);
    // On a continuation card an `E` may also be the card's code.
    match letter.filter(|&letter| last_line == literal.start || letter != last_line as usize + 1) {
        Some(letter) => Edit::new(
            Span::new(letter, letter + 1),
            if text.as_bytes()[letter - start] == b'e' { "d" } else { "D" },
        ),
        None => insertion(literal.end, "D0"),
    }
}

/// Sorted, and without repeats.
pub(super) fn in_order(mut edits: Vec<Edit>) -> Vec<Edit> {
    edits.sort_by_key(|edit| edit.span);
    edits.dedup();
    edits
}

impl Typed<'_> {
    /// By node, the text to widen with it: all the single-precision arithmetic around it, so that no
    /// function is left with arguments of two kinds.
    pub(super) fn regions(&self) -> Vec<Span> {
        let nodes = self.expression.nodes();
        let mut regions: Vec<_> = nodes.iter().map(|node| node.span).collect();
        for (id, node) in nodes.iter().enumerate().rev() {
            let is_single = self.values[id].kind == SINGLE;
            let operands = match &node.kind {
                NodeKind::Call { name, arguments, .. }
                    if is_single || intrinsics::widened(name).is_some() =>
                {
                    arguments.clone()
                }
                NodeKind::Bracket(inner) | NodeKind::Negate(inner) if is_single => vec![*inner],
                NodeKind::Binary(_, left, right) if is_single => vec![*left, *right],
                _ => continue,
            };
            operands.into_iter().for_each(|operand| regions[operand] = regions[id]);
        }
        regions
    }

    /// The edits that widen the literals and the intrinsic functions in a region.
    pub(super) fn widen(&self, region: Span) -> Vec<Edit> {
        let nodes = self.expression.nodes().iter().enumerate();
        let inside = nodes.filter(|(_, node)| contains(region, node.span));
        in_order(inside.flat_map(|(id, node)| self.widen_node(id, node)).collect())
    }

    /// Whether a region names something that is declared single precision.
    pub(super) fn has_single_name(&self, region: Span) -> bool {
        self.expression.nodes().iter().zip(&self.values).any(|(node, value)| {
            let is_name = match &node.kind {
                NodeKind::Call { name, arguments, .. } => {
                    self.environment.intrinsic(name, arguments.len()).is_none()
                }
                other => matches!(other, NodeKind::Name(_)),
            };
            is_name && value.kind == SINGLE && contains(region, node.span)
        })
    }

    fn widen_node(&self, id: NodeId, node: &Node) -> Vec<Edit> {
        let is_single = self.values[id].kind == SINGLE;
        let NodeKind::Call { name, name_span, arguments } = &node.kind else {
            let is_literal = is_single && matches!(node.kind, NodeKind::Real { .. });
            return is_literal.then(|| widen_literal(self.environment.tree, node.span)).into_iter().collect();
        };
        if self.environment.intrinsic(name, arguments.len()).is_none() {
            return Vec::new();
        }
        let span = |index: usize| self.expression[arguments[index]].span;
        let mut edits = Vec::new();
        match (name.as_str(), arguments.len()) {
            ("REAL" | "AINT" | "ANINT", 2) => {
                let is_number = matches!(self.expression[arguments[1]].kind, NodeKind::Integer(4));
                return is_number.then(|| Edit::new(span(1), "8")).into_iter().collect();
            }
            ("DPROD", 2) => edits.push(Edit::new(Span { start: span(0).end, end: span(1).start }, ") * (")),
            _ => {}
        }
        if let Some((head, tail)) = intrinsics::widened(name) {
            edits.push(Edit::new(*name_span, head));
            edits.extend(
                (!tail.is_empty()).then(|| Edit::new(Span { start: node.span.end - 1, ..node.span }, "))")),
            );
        }
        edits
    }
}
