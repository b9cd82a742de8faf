//! A type's function as a formula for reading.

use sif_expr::{Node, Notation, Piece, Precedence, Shaping, Simplifier};

use super::{Function, FunctionGraph};
use crate::Name;

/// A formula may be this long, and three times its inputs besides.
const LONGEST: usize = 800;

impl Function {
    /// Inputs with the same key are the same quantity. What is long, or calls routines, is `name(inputs)`.
    pub(crate) fn formula(&self, name: Name, inputs: &[(usize, Piece)]) -> Piece {
        let spelt_out = || {
            let FunctionGraph { mut graph, value, .. } = self.graph().ok()?;
            let nodes: Vec<_> = (0..inputs.len()).map(|index| graph.add(Node::Input(index))).collect();
            let mut simplifier = Simplifier::new(&graph, Notation::Reading, Shaping::AsWritten);
            for (id, (key, piece)) in nodes.into_iter().zip(inputs) {
                let leaf = piece.value().map_or(Node::Input(*key), |value| Node::Constant(value.to_bits()));
                simplifier.bind(id, leaf, false);
            }
            let (root, result) = (simplifier.simplify(value)?, simplifier.result());
            let input = |id| Some(inputs.iter().find(|it| Node::Input(it.0) == result.node(id))?.1.clone());
            let longest = LONGEST + 3 * inputs.iter().map(|input| input.1.to_string().len()).sum::<usize>();
            Some(Notation::Reading.print(result, root, &input)).filter(|it| it.to_string().len() <= longest)
        };
        let pieces = inputs.iter().map(|input| input.1.clone());
        spelt_out().unwrap_or_else(|| {
            Notation::Reading.call(&Notation::Reading.name(name.as_str()).to_string(), pieces)
        })
    }

    /// For callers that have only texts, whose precedence has to be guessed.
    pub(crate) fn formula_of_texts(&self, name: Name, texts: &[&str]) -> String {
        let input = |&text: &&str| {
            let piece = match text.parse::<f64>() {
                Ok(value) if value.is_finite() => Notation::Reading.number(value),
                _ if text.contains([' ', '^']) || text.starts_with('-') => Piece::new(text, Precedence::Sum),
                _ => Piece::new(text, Precedence::Atom),
            };
            (texts.iter().take_while(|&&other| other != text).count(), piece)
        };
        self.formula(name, &texts.iter().map(input).collect::<Vec<_>>()).to_string()
    }
}
