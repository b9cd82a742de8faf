//! Random expressions, printed in each notation that we also read, read back to the same values.

use fastrand::Rng;
use sif_expr::{Binary, Graph, Id, Node, Notation, Shaping, Simplifier, Unary};
use sif_model::{DecodeOptions, Nlp, decode};
use sif_syntax::Tree;

const POINT: [f64; 2] = [0.7310585786, -1.3862943611];

/// A number or a logical, of operators that every notation has.
fn expression(graph: &mut Graph, random: &mut Rng, depth: usize, is_logical: bool) -> Id {
    use Binary::*;
    let is_shared = |it: &&Unary| it.is_function() && it.ampl().is_some();
    let function = *random.choice(Unary::ALL.iter().filter(is_shared).collect::<Vec<_>>()).unwrap();
    let operators =
        [Add, Add, Subtract, Subtract, Multiply, Multiply, Divide, Power, Remainder, Max, Min, Atan2];
    let (arithmetic, comparison) =
        (random.choice(operators), random.choice([Less, LessOrEqual, Equal, NotEqual]));
    let number: f64 = random.choice([2.0, -3.0, 0.1, -1.0 / 3.0, 2.5e-7, 1.0]).unwrap();
    let kind = if depth == 0 { random.usize(..3) } else { random.usize(..16) };
    let mut next = |is_logical| expression(graph, random, depth.saturating_sub(1), is_logical);
    let node = match (is_logical, kind) {
        (true, ..8) => Node::Binary(comparison.unwrap(), next(false), next(false)),
        (true, 8..10) => Node::Unary(Unary::Not, next(true)),
        (true, _) => Node::Binary([And, Or][kind % 2], next(true), next(true)),
        (_, 0 | 1) => Node::Input(kind),
        (_, 2) => Node::Constant(number.to_bits()),
        (_, 3 | 4) => Node::Unary(Unary::Negate, next(false)),
        (_, 5 | 6) => Node::Unary(function, next(false)),
        (_, 7) => Node::Select(next(true), next(false), next(false)),
        _ => Node::Binary(arithmetic.unwrap(), next(false), next(false)),
    };
    graph.add(node)
}

fn read_as_ampl(lines: &[String]) -> f64 {
    let (text, options) =
        (format!("var X; var Y; minimize f: {};", lines.join("\n")), DecodeOptions::default());
    let instance = sif_ampl::Model::read(&text, &options).instantiate(&options).expect(&text);
    instance.evaluate(&POINT).expect(&text).objective
}

fn read_as_fortran(lines: &[String]) -> f64 {
    let cards = lines.join(" ").into_bytes();
    let cards: Vec<_> =
        cards.chunks(40).map(|it| format!("{:21}{}\n", "", String::from_utf8_lossy(it))).collect();
    let text = format!(
        "NAME          T\nFREE FORMAT\nVARIABLES; _X; _Y\nGROUPS; N COST\nELEMENT TYPE; EV K X; EV K Y\n\
         ELEMENT USES; T E K; V E X_X; V E Y_Y\nGROUP USES; E COST E\nENDATA\n\
         ELEMENTS      T\nINDIVIDUALS\n T  K\n F {}ENDATA\n",
        cards.join(" F+")
    );
    let decoded = decode(&Tree::parse(text.clone()), &DecodeOptions::default()).unwrap();
    assert!(!decoded.has_errors(), "{text}{:?}", decoded.findings);
    Nlp::new(&decoded.problem).objective(&POINT).unwrap()
}

#[test]
fn printed_and_simplified_expressions_keep_their_values() {
    let mut compared = 0;
    for seed in 0..600 {
        let mut graph = Graph::default();
        let inputs = [0, 1].map(|index| graph.add(Node::Input(index)));
        let root = expression(&mut graph, &mut Rng::with_seed(seed), 4, false);
        // Where rounding decides the value, as in `mod(x, 2.5e-7)`, two right answers may differ.
        let (values, nearby) = (graph.evaluate(&POINT), graph.evaluate(&POINT.map(|x| x * (1.0 + 1e-14))));
        let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-9 * (1.0 + b.abs());
        if !values.iter().zip(nearby).all(|(&value, other)| is_near(value, other)) {
            continue;
        }
        for (notation, read) in
            [(Notation::Ampl, read_as_ampl as fn(&[String]) -> f64), (Notation::Fortran, read_as_fortran)]
        {
            let name = |id: Id| ["X", "Y"].get(id).map(|name| notation.name(name));
            let lines = notation.lines(notation.print(&graph, root, &name), 30);
            assert!(is_near(read(&lines), values[root]), "{lines:?} is not {}", values[root]);
        }
        for shaping in [Shaping::AsWritten, Shaping::Factored, Shaping::Expanded] {
            let mut simplifier = Simplifier::new(&graph, Notation::Fortran, shaping);
            inputs.into_iter().for_each(|id| simplifier.bind(id, Node::Input(id), false));
            let simplified = simplifier.simplify(root).unwrap();
            assert!(
                is_near(simplifier.result().evaluate(&POINT)[simplified], values[root]),
                "{seed}, {shaping:?}"
            );
        }
        compared += 1;
    }
    assert!(compared > 300, "{compared}");
}
