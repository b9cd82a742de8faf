//! The prover: what it can show, and that it never shows what is false.

use sif_expr::{Binary, Graph, Id, Leaf, Node, Order, Prover, Unary, differentiate};

const ANYWHERE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// Reads postfix notation in the variables `x` and `y` and the parameter `p`.
fn read(graph: &mut Graph, text: &str) -> Id {
    let mut stack = Vec::new();
    for word in text.split(' ') {
        let node = if let Some(input) = ["x", "y", "p"].iter().position(|name| *name == word) {
            graph.add(Node::Input(input))
        } else if let Ok(value) = word.parse() {
            graph.constant(value)
        } else if let Some(operator) = Binary::find(|it| it.name() == word) {
            let (b, a) = (stack.pop().unwrap(), stack.pop().unwrap());
            graph.binary(operator, a, b)
        } else if word == "if" {
            let (otherwise, then, condition) =
                (stack.pop().unwrap(), stack.pop().unwrap(), stack.pop().unwrap());
            graph.select(condition, then, otherwise)
        } else {
            graph.unary(Unary::find(|it| it.name() == word).expect(word), stack.pop().unwrap())
        };
        stack.push(node);
    }
    stack[0]
}

fn proves(graph: &mut Graph, claim: Id, truth: Id, bounds: [f64; 2]) -> bool {
    let leaves =
        [0, 1, 2].map(|input| Leaf { node: graph.add(Node::Input(input)), bounds, is_variable: input < 2 });
    Prover::new(graph, &leaves).proves(claim, truth, truth)
}

fn holds(claim: &str, truth: &str, bounds: [f64; 2]) -> bool {
    let mut graph = Graph::default();
    let (claim, truth) = (read(&mut graph, claim), read(&mut graph, truth));
    proves(&mut graph, claim, truth, bounds)
}

#[test]
fn identities_are_proved() {
    for (claim, truth) in [
        ("x y + 2 ^", "x x * 2 x * y * + y y * +"),
        ("1 x / 1 y / +", "x y + x y * /"),
        ("x y + exp", "x exp y exp *"),
        ("x p 1 - ^ x *", "x p ^"),
        ("x 1 3 / ^ x /", "x -2 3 / ^"),
        ("1 x tan 2 ^ +", "1 x cos 2 ^ /"),
        ("1 x tanh 2 ^ -", "x cosh -2 ^"),
        ("2 x * sin", "2 x sin * x cos *"),
        ("1 x - sqrt 3 ^", "1 x - 1 x - sqrt *"),
        ("x y max x y min +", "x y +"),
        ("x 1 < x 2 < y 0 if y if", "y"),
        ("x y * log", "x log y log +"),
    ] {
        assert!(holds(claim, truth, ANYWHERE), "{claim}");
    }
}

#[test]
fn what_fails_on_part_of_the_line_is_proved_only_for_the_rest() {
    for (claim, truth) in [
        ("x 2 ^ sqrt", "x"),
        ("x abs p ^", "x p ^"),
        ("x sqrt 2 ^", "x"),
        ("x log y log +", "x y * log"),
        ("p 0 < 1 2 if", "p 0 <= 1 2 if"),
        ("x 0 max 0 == 1 2 if", "2"),
        ("x -0.53 -0.525 max < x -0.53 < 1 2 if 1 if", "1"),
    ] {
        assert!(!holds(claim, truth, ANYWHERE) && holds(claim, truth, [0.5, 9.0]), "{claim}");
    }
}

#[test]
fn a_small_term_is_not_lost_among_large_ones() {
    assert!(!holds("x 1e-30 y * +", "x", ANYWHERE));
    assert!(!holds("x 1000 - 8 ^ 1 + x *", "x 1000 - 8 ^ x *", ANYWHERE));
}

fn random(rng: &mut fastrand::Rng, depth: usize) -> Vec<&'static str> {
    let mut pick = |words: &[&'static str]| words[rng.usize(..words.len())];
    let (operands, word) = match pick(&["leaf", "unary", "binary", "binary", "binary", "if"]) {
        kind if depth == 0 || kind == "leaf" => (0, pick(&["x", "x", "y", "p", "2", "-1", "0.5", "3"])),
        "unary" => (1, pick(&UNARY)),
        "binary" => (2, pick(&BINARY)),
        _ => {
            return [
                random(rng, 0),
                random(rng, depth - 1),
                vec!["<"],
                random(rng, depth - 1),
                random(rng, 0),
                vec!["if"],
            ]
            .concat();
        }
    };
    (0..operands).flat_map(|_| random(rng, depth - 1)).chain([word]).collect()
}

const UNARY: [&str; 10] = ["abs", "sqrt", "exp", "log", "sin", "cos", "tanh", "sign", "trunc", "atan"];
const BINARY: [&str; 9] = ["+", "-", "*", "*", "/", "^", "max", "min", "mod"];

/// A function is changed in one word. Whenever its derivative is proved unchanged, it is.
#[test]
fn a_proof_is_never_contradicted_at_a_point() {
    let (mut rng, mut proofs) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..4000 {
        let words = random(&mut rng, 3);
        let (mut other, at) = (words.clone(), rng.usize(..words.len()));
        let like =
            [&UNARY[..], &BINARY, &["x", "y", "p", "2", "-1"]].into_iter().find(|it| it.contains(&words[at]));
        other[at] = like.map_or(words[at], |like| like[rng.usize(..like.len())]);
        let mut graph = Graph::default();
        let x = graph.add(Node::Input(0));
        let [a, b] = [&words, &other].map(|words| read(&mut graph, &words.join(" ")));
        let slopes = [a, b].map(|it| differentiate(&mut graph, it, &[x], Order::Gradient).unwrap()[1]);
        for [claim, truth] in [[a, b], slopes] {
            if claim == truth || !proves(&mut graph, claim, truth, ANYWHERE) {
                continue;
            }
            proofs += 1;
            for _ in 0..12 {
                let point = [
                    6.0 * rng.f64() - 3.0,
                    6.0 * rng.f64() - 3.0,
                    f64::from(rng.i32(1..6) * rng.choice([-1, 1]).unwrap()) / 2.0,
                ];
                let values = graph.evaluate(&point);
                let is_tame = values.iter().all(|value| value.abs() < 1e6);
                let gap = (values[claim] - values[truth]).abs();
                assert!(!is_tame || gap < 1e-6, "{} and {} at {point:?}", words.join(" "), other.join(" "));
            }
        }
    }
    assert!(proofs > 200, "{proofs}");
}
