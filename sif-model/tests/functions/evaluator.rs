use sif_model::builder::BuildError;
use sif_model::{ArgumentHessian, ArgumentJacobian, Derivatives, Evaluator, Order, Problem, ProblemBuilder};

use super::{assert_close, cards, decoded};

/// A chain of `count` groups, with internal variables, a repeated variable, scales and a group function.
fn chain(count: usize) -> Problem {
    let text = cards(&format!(
        "NAME          CHAIN; IE|0||0; IE|1||1; IE|N||{count}
         VARIABLES; DO|I|0||N; X|X(I); ND|
         GROUPS; DO|I|1||N; XN|G(I)|X(I)|0.5; XN|G(I)|'SCALE'|4.0; ND|
         ELEMENT TYPE; EV|WAVE|A||B; EV|WAVE|C; IV|WAVE|U||V; EV|PAIR|A||B; GROUP TYPE; GV|CUBE|T
         ELEMENT USES; DO|I|1||N; IA|J|I|-1
         XT|W(I)|WAVE; ZV|W(I)|A||X(I); ZV|W(I)|B||X(J); ZV|W(I)|C||X(0)
         XT|P(I)|PAIR; ZV|P(I)|A||X(I); ZV|P(I)|B||X(1); ND|
         GROUP USES; DO|I|1||N; XT|G(I)|CUBE; XE|G(I)|W(I)|2.0|P(I)|-1.0; ND|; ENDATA
         ELEMENTS      CHAIN; INDIVIDUALS
         T|WAVE; R|U|A|1.0|B|-2.0; R|V|C|1.0|A|0.5; F|||SIN(U) * EXP(V) + COS(U * V)
         T|PAIR; F|||A * B; ENDATA
         GROUPS        CHAIN; INDIVIDUALS; T|CUBE; F|||T**3; G|||3.0*T*T; H|||6.0*T; ENDATA"
    ));
    let decoded = decoded(&text);
    assert!(!decoded.has_errors(), "{:#?}", decoded.findings);
    decoded.problem
}

fn wavy(count: usize, phase: f64) -> Vec<f64> {
    (0..count).map(|index| (index as f64 + phase).sin()).collect()
}

fn gradient(evaluator: &mut Evaluator, x: &[f64]) -> Vec<f64> {
    let mut gradient = vec![0.0; x.len()];
    evaluator.evaluate(x, Order::Hessian).unwrap();
    evaluator.gradient(&vec![1.0; x.len() - 1], &mut gradient);
    gradient
}

#[test]
fn products_and_matrices_match_differences() {
    let (problem, step) = (chain(150), 1e-6);
    let (x, direction, mut evaluator) =
        (wavy(151, 0.3), wavy(151, 2.0), Evaluator::new(&problem, Derivatives::AsWritten));
    let [(low, below), (high, above)] = [-step, step].map(|step| {
        let gradient = gradient(
            &mut evaluator,
            &x.iter().zip(&direction).map(|(x, d)| x + step * d).collect::<Vec<_>>(),
        );
        (evaluator.objective(), gradient)
    });
    let slope: f64 = gradient(&mut evaluator, &x).iter().zip(&direction).map(|(g, d)| g * d).sum();
    assert_close(&[slope], &[(high - low) / (2.0 * step)], 1e-6);
    let wanted: Vec<_> =
        above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * step)).collect();
    let mut product = vec![0.0; 151];
    evaluator.hessian_product(&[1.0; 150], &direction, &mut product);
    assert_close(&product, &wanted, 1e-5);
    for hessian in [ArgumentHessian::new(&problem), ArgumentHessian::without_zeros(&problem)] {
        assert_close(&assembled_product(&evaluator, hessian, &direction), &product, 1e-11);
    }
}

fn assembled_product(evaluator: &Evaluator, mut hessian: ArgumentHessian, direction: &[f64]) -> Vec<f64> {
    let (mut jacobian, mut product) =
        (ArgumentJacobian::new(evaluator.problem()), vec![0.0; direction.len()]);
    jacobian.update(evaluator);
    hessian.update(evaluator, evaluator.group_slopes());
    for (group, curvature) in evaluator.group_curvatures().iter().enumerate() {
        let row = jacobian.pattern()[group].iter().zip(&jacobian.values()[jacobian.pattern().range(group)]);
        let rate: f64 = row.clone().map(|(&column, entry)| entry * direction[column as usize]).sum();
        row.for_each(|(&column, entry)| product[column as usize] += curvature * rate * entry);
    }
    for row in 0..direction.len() {
        for (&column, entry) in
            hessian.pattern()[row].iter().zip(&hessian.values()[hessian.pattern().range(row)])
        {
            let column = column as usize;
            product[row] += entry * direction[column];
            product[column] += if column == row { 0.0 } else { entry * direction[row] };
        }
    }
    product
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let problem = chain(9_000);
    let [alone, together] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| gradient(&mut Evaluator::new(&problem, Derivatives::AsWritten), &wavy(9_001, 0.3)))
    });
    assert_eq!(alone, together);
}

#[test]
fn differences_estimate_the_gradient() {
    let (problem, x) = (chain(4), wavy(5, 0.3));
    let wanted = gradient(&mut Evaluator::new(&problem, Derivatives::AsWritten), &x);
    for (central, tolerance) in [(false, 1e-6), (true, 1e-8)] {
        let (mut evaluator, mut found) = (Evaluator::new(&problem, Derivatives::AsWritten), [0.0; 5]);
        evaluator.evaluate_with_differences(&x, central).unwrap();
        evaluator.gradient(&[1.0; 4], &mut found);
        assert_close(&found, &wanted, tolerance);
    }
}

#[test]
fn temporaries_last_from_one_element_to_the_next() {
    let counted = ("GLOBALS; A|T||0.0; INDIVIDUALS; T|KIND; A|T||T + X", [1.0, -1.0, 2.0]);
    let kept = ("INDIVIDUALS; T|KIND; A|UP||X .GT. 0.0; I|UP|T|X", [1.0, 1.0, 3.0]);
    for (function, wanted) in [counted, kept] {
        let problem = decoded(&cards(&format!(
            "NAME          T; VARIABLES; |X1; |X2; |X3; ELEMENT TYPE; EV|KIND|X
             ELEMENT USES; T|'DEFAULT'|KIND; V|E1|X||X1; V|E2|X||X2; V|E3|X||X3; ENDATA
             ELEMENTS      T; TEMPORARIES; R|T; L|UP; {function}; F|||T; ENDATA"
        )))
        .problem;
        let mut evaluator = Evaluator::new(&problem, Derivatives::AsWritten);
        for _ in 0..2 {
            evaluator.evaluate(&[1.0, -2.0, 3.0], Order::Value).unwrap();
            assert_eq!([0, 1, 2].map(|element| evaluator.element_value(element)), wanted);
        }
    }
}

#[test]
fn the_builder_sums_coefficients_and_passes_parameters() {
    let mut builder = ProblemBuilder::new("T");
    let x = builder.variable("X").id();
    let scaled = builder.element_type("SCALED", |[v], [p]| (p * v * v, [2.0 * p * v], [[2.0 * p]]));
    let element = builder.element(scaled, [x], [3.0]);
    builder.constraint("C", 1.0..).linear(x, 1.0).linear(x, 4.0).element(element, 2.0).constant(1.0);
    let problem = builder.build().unwrap();
    let (mut evaluator, mut gradient) = (Evaluator::new(&problem, Derivatives::Exact), [0.0]);
    evaluator.evaluate(&[2.0], Order::Gradient).unwrap();
    evaluator.gradient(&[1.0], &mut gradient);
    assert_eq!((evaluator.group_values()[0], gradient[0], problem.groups().linear[0].len()), (33.0, 29.0, 1));
}

#[test]
fn the_builder_refuses_what_has_no_meaning() {
    let error = |build: fn(&mut ProblemBuilder)| {
        let mut builder = ProblemBuilder::new("T");
        build(&mut builder);
        builder.build().unwrap_err()
    };
    assert!(matches!(error(|b| _ = b.variable("A NAME THAT IS TOO LONG")), BuildError::LongName(_)));
    assert!(matches!(error(|b| _ = b.variable("X").bounds(2.0..=1.0)), BuildError::EmptyBounds(_)));
    assert!(matches!(error(|b| _ = b.constraint("C", ..)), BuildError::NoBound(_)));
    assert!(matches!(error(|b| _ = b.objective("F").scale(0.0)), BuildError::BadScale(_)));
    assert!(matches!(
        error(|b| _ = [b.variable("X").id(), b.variable("X").id()]),
        BuildError::RepeatedName(_)
    ));
}
