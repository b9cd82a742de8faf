//! Subscripts and loop bounds as a constant plus multiples of other expressions, so that `N-1+1` is `N`.

use crate::graph::{Graph, Id, Op};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Affine {
    /// No multiple is zero.
    pub(crate) terms: Vec<(Id, f64)>,
    pub(crate) constant: f64,
}

impl Affine {
    pub(crate) fn of(graph: &Graph, id: Id) -> Self {
        let mut affine = Self::default();
        affine.add(graph, 1.0, id);
        affine
    }

    /// `a - b`
    pub(crate) fn difference(graph: &Graph, a: Id, b: Id) -> Self {
        let mut affine = Self::of(graph, a);
        affine.add(graph, -1.0, b);
        affine
    }

    /// Adds `multiple * id`. Only integer factors are distributed, so that reals round as they are written.
    pub(crate) fn add(&mut self, graph: &Graph, multiple: f64, id: Id) {
        let whole = |id: Id| graph.literal(id).filter(|value| value.fract() == 0.0);
        match (graph[id].op, &*graph[id].operands) {
            (Op::Number(bits), _) if f64::from_bits(bits).is_finite() => {
                self.constant += multiple * f64::from_bits(bits)
            }
            (Op::Add, terms) => terms.iter().for_each(|&term| self.add(graph, multiple, term)),
            (Op::Neg, &[a]) => self.add(graph, -multiple, a),
            (Op::Mul, &[a, b] | &[b, a]) if whole(a).is_some() => {
                self.add(graph, multiple * whole(a).unwrap_or(1.0), b)
            }
            _ => {
                match self.terms.iter_mut().find(|term| term.0 == id) {
                    Some(term) => term.1 += multiple,
                    None => self.terms.push((id, multiple)),
                }
                self.terms.retain(|term| term.1 != 0.0);
            }
        }
    }

    /// Removes a term, and gives its multiple.
    pub(crate) fn take(&mut self, id: Id) -> f64 {
        self.terms.iter().position(|term| term.0 == id).map_or(0.0, |at| self.terms.remove(at).1)
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
        self
    }

    pub(crate) fn plus(mut self, number: f64) -> Self {
        self.constant += number;
        self
    }

    /// The expression, with indices first and what is subtracted last.
    pub(crate) fn node(mut self, graph: &mut Graph) -> Id {
        self.terms.sort_by_key(|&(id, multiple)| (multiple < 0.0, graph[id].free.is_empty(), id));
        let mut terms = Vec::new();
        for &(id, multiple) in &self.terms {
            let size = graph.number(multiple.abs());
            let term = graph.make(Op::Mul, &[size, id]);
            terms.push(if multiple < 0.0 { graph.make(Op::Neg, &[term]) } else { term });
        }
        let is_first = self.constant > 0.0 && self.terms.first().is_some_and(|term| term.1 < 0.0);
        terms.insert(if is_first { 0 } else { terms.len() }, graph.number(self.constant));
        graph.make(Op::Add, &terms)
    }
}

/// `id + offset`, with like terms merged.
pub(crate) fn shifted(graph: &mut Graph, id: Id, offset: f64) -> Id {
    Affine::of(graph, id).plus(offset).node(graph)
}
