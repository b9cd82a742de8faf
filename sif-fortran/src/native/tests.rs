//! Compiled code must give the interpreter's bits, and its faults.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use sif_expr::{Entry, Order};
use sif_syntax::fortran::{Expression, Routines, Type};
use sif_syntax::{CardId, Span, Tree};

use crate::*;

const POINTS: [[f64; 2]; 6] =
    [[0.6, 0.7], [2.0, 3.0], [-1.5, 2.0], [0.0, -0.0], [f64::NAN, 1e12], [0.6, 0.7]];

/// `body` has statements parted by `;`, each with its label if it starts with one.
fn part(body: &str) -> Part {
    let line = |statement: &str| {
        let (label, text) = statement.split_at(statement.bytes().take_while(u8::is_ascii_digit).count());
        let pieces: Vec<_> = text.as_bytes().chunks(66).map(String::from_utf8_lossy).collect();
        format!("{label:<6}{}\n", pieces.join("\n     +"))
    };
    let routines = format!("DOUBLE PRECISION FUNCTION Q(X, Y); {body}; END");
    let text: String = routines.split(';').map(str::trim).map(line).collect();
    let tree = Tree::parse(format!("NAME          T\nENDATA\nELEMENTS      T\nENDATA\n{text}"));
    let library = Library::compile(&Routines::parse(&tree, 200), 1000);
    let mut part = Part::default();
    (part.limits.fortran_steps, part.limits.call_depth) = (200_000, 20);
    let [x, y, _] = [("X", Class::Scalar), ("Y", Class::Scalar), ("Q", Class::Routine)]
        .map(|(name, class)| part.scope.add(Symbol::new(name, Span::default(), Type::Real, class)));
    let statement = |(text, entry): (&str, _)| {
        let expression = Expression::parse(text, [Span::new(0, text.len())], 9).unwrap();
        let formula = Formula::resolve(&expression, &part.scope).unwrap();
        Statement { card: CardId::default(), formula, effect: Effect::Output(entry) }
    };
    let statements = [("Q(X, Y)", Entry::Value), ("X + Y", Entry::Gradient(0))].map(statement).into();
    let definition =
        Definition { variables: vec![x, y], statements, needs_machine: true, ..Default::default() };
    part.definitions.push(Some(definition));
    let called = part.compile(&library, &mut Vec::new());
    assert!(part.definitions[0].is_some(), "{body}: {:?}", library.findings(&called));
    part
}

fn cards(part: &Part) -> Cards<'_> {
    Cards { part, index: 0, definition: part.definitions[0].as_ref().unwrap() }
}

fn compiling_at_once(cards: Cards<'_>) -> Session<'_, Native<'_>> {
    Session::new(cards.part, Native { steps_per_instruction: 0, ..cards.part.native(true) })
}

/// The outputs as text that keeps all their bits, or the fault.
fn run<A: Arithmetic<Number = f64>>(session: &mut Session<A>, cards: Cards, point: [f64; 2]) -> String {
    match session.run(cards, &point, |_, value| value, Order::Gradient, &Cancel::default()) {
        Ok(()) => format!("{:?}", session.outputs(cards).collect::<Vec<_>>()),
        // Compiled code looks at the budget at other instructions.
        Err(EvaluationError::Fault { message, .. }) if message.contains("limit of 200000") => {
            "budget".to_owned()
        }
        Err(fault) => format!("{fault:?}"),
    }
}

/// Returns the outcome at each point.
#[track_caller]
fn assert_same(body: &str) -> Vec<String> {
    let part = part(body);
    let cards = cards(&part);
    let (mut compiled, mut interpreted) =
        (compiling_at_once(cards), Session::new(cards.part, Direct::default()));
    let outcomes = POINTS.map(|point| {
        let wanted = run(&mut interpreted, cards, point);
        assert_eq!(run(&mut compiled, cards, point), wanted, "at {point:?}: {body}");
        wanted
    });
    let Native { is_met, tables, .. } = &compiled.machine.arithmetic;
    if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        assert!(
            is_met.iter().zip(&tables.addresses).all(|(&is_met, &address)| !is_met || address != 0),
            "{body}"
        );
    }
    outcomes.to_vec()
}

fn recorded(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| Some(line.split_once(" => ")?.0))
}

#[test]
fn intrinsics() {
    for expression in recorded(include_str!("../../../sif-model/tests/functions/gfortran/expressions.txt")) {
        assert_same(&format!("Q = {expression}"));
    }
}

#[test]
fn routines() {
    for body in recorded(include_str!("../../../sif-model/tests/functions/gfortran/routines.txt")) {
        assert_same(&format!("DOUBLE PRECISION X, Y; {body}"));
    }
}

#[test]
fn control_and_state() {
    for body in [
        "Q = 0; DO 10 I = 1, 3; DO 10 J = I, 1, -1; 10 Q = Q + J*X; Q = Q + 100*I + J",
        "Q = 0; DO T = X, Y + 2, 0.75; Q = Q + T**3 - T**(-2) + T**0; END DO",
        "Q = X; DO WHILE (Q .LT. 100); Q = Q * Y + 1; IF (Q > 50 .OR. Q < 0) EXIT; END DO",
        "Q = 0; GO TO (10, 20), INT(X); 10 Q = Q + 1; 20 IF (X - Y) 40, 30, 30; 30 Q = 7; 40 CONTINUE",
        "N = N + 1; Q = N + OLD + I; OLD = X; DO I = 1, N; END DO",
        "IF (X > 1) GO TO 10; DO I = 1, 2; 10 Q = Q + I; END DO",
        "CALL S(I, Q); Q = Q + I; END; SUBROUTINE S(K, R); DO K = 1, 3; R = R + K; END DO",
        "CALL S(X, X, Q); END; SUBROUTINE S(A, B, R); R = B; A = A + 1; R = R + 10*B",
        "COMMON C; C = X; CALL S(C, Q); END; SUBROUTINE S(A, R); COMMON C; R = A; C = 5; R = R*A; A = 7; R = R + C",
        "DIMENSION A(2); CALL S(A(3), Q); END; SUBROUTINE S(B, R); R = 1; IF (R > 2) R = B",
        "DIMENSION A(2, 0:2, -1:1); A(2, 1, 0) = X; CALL S(A, 2, Q); END; \
         SUBROUTINE S(B, N, R); DIMENSION B(N, -N:0, *); R = B(2, -1, 2) + B(4, -2, 2)",
        "Q = 0; DO I = 1, 4; Q = Q + F(X + I) * I; END DO; END; FUNCTION F(T); K = T * 1D9; F = K",
    ] {
        assert_same(body);
    }
}

#[test]
fn faults() {
    let chain: String = (0..25).map(|n| format!("CALL S{n}; END; SUBROUTINE S{n}; ")).collect();
    for (body, words) in [
        ("10 GO TO 10", "budget"),
        ("DO I = 1, 2000000000; Q = Q + 1; END DO", "budget"),
        ("DIMENSION A(2, 3); DO I = 1, 3; Q = A(I, 1); END DO", "`A(3,1)` is outside"),
        (
            "DIMENSION A(3); DO I = 1, 3; CALL S(A(I), I); END DO; END; SUBROUTINE S(B, N); DIMENSION B(*); B(N) = 0",
            "`B(3)`",
        ),
        ("DIMENSION A(3); A(INT(X) - 2) = 1", "`A(0)` is outside"),
        (
            "CALL S(X, 4194304); END; SUBROUTINE S(A, N); DIMENSION A(N, N, N, *); A(1, 1, 1, 2) = 0",
            "outside",
        ),
        ("N = 2**30; N = N * INT(X)", "range of 32 bits"),
        ("N = -2**30 * 2; Q = N / (1 - INT(X))", "range of 32 bits"),
        ("Q = MOD(7, INT(X) - 2)", "divided by zero"),
        ("IF (X > 1) STOP", "STOP statement"),
        ("CALL S; END; SUBROUTINE S; Z = Q(1.0, 2.0)", "no recursion"),
        ("CALL S(X); END; SUBROUTINE S(F); Z = F(1.0)", "not passed a routine"),
        ("EXTERNAL U; CALL S(U); END; SUBROUTINE S(T); T = 1; END; SUBROUTINE U", "has passed a routine"),
        ("EXTERNAL U; CALL S(U); END; SUBROUTINE S(F); CALL F(1); END; SUBROUTINE U", "takes 0 arguments"),
        (&format!("{chain}Z = 1"), "limit of 20"),
    ] {
        let outcomes = assert_same(body);
        assert!(outcomes[1].contains(words), "{body}: {outcomes:?}");
    }
}

#[test]
fn compiled_code_runs_counts_its_steps_and_remembers_calls() {
    let long = "END; SUBROUTINE S(T, R); R = 0; DO I = 1, 2000; R = R + T; END DO";
    for (argument, steps) in [("X + K", 100_000..101_000), ("X", 10_000..31_000)] {
        let body = format!("DO K = 1, 10; CALL S({argument}, Q); END DO; {long}");
        assert_same(&body);
        let part = part(&body);
        let cards = cards(&part);
        let mut session = compiling_at_once(cards);
        run(&mut session, cards, POINTS[0]);
        let before = (session.machine.steps, session.machine.arithmetic.discounted);
        run(&mut session, cards, POINTS[1]);
        let taken = session.machine.steps - before.0;
        assert!(steps.contains(&taken), "{taken}");
        if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            assert_eq!(session.machine.arithmetic.discounted - before.1, taken, "no step is interpreted");
        }
    }
}

#[test]
fn an_endless_loop_can_be_cancelled() {
    let part = part("10 IF (X > 1) GO TO 10");
    let cards = cards(&part);
    let (mut session, cancel) = (compiling_at_once(cards), Cancel::default());
    run(&mut session, cards, POINTS[0]);
    session.machine.budget = u64::MAX;
    let outcome = std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            cancel.cancel();
        });
        session.run(cards, &POINTS[1], |_, value| value, Order::Value, &cancel)
    });
    assert_eq!(outcome, Err(EvaluationError::Cancelled));
}

fn one_of(choices: &'static [&'static str]) -> impl Strategy<Value = String> + Clone {
    prop::sample::select(choices).prop_map(str::to_owned)
}

fn expression() -> BoxedStrategy<String> {
    let leaf = one_of(&[
        "X", "Y", "T", "C", "I", "J", "K", "M", "A(I)", "B(J, 2)", "L(2)", "F(T)", "F(A(2))", "2", "0.5",
    ]);
    let nested = leaf.prop_recursive(3, 8, 2, |inner| {
        let operator = one_of(&["+", "-", "*", "+ 1 +", "* 0.5 /"]);
        let function = one_of(&["ABS", "-", "SIN(1D0 * ", "MAX(0.5, 1D0 * ", "MOD(7, 1 + 2 * INT"]);
        prop_oneof![
            3 => (inner.clone(), operator, inner.clone()).prop_map(|(a, operator, b)| format!("({a} {operator} {b})")),
            1 => (function, inner).prop_map(|(name, a)| format!("({name}({a}){})", if name.contains('(') { ")" } else { "" })),
        ]
    });
    nested.boxed()
}

fn statements() -> impl Strategy<Value = String> {
    let place = one_of(&["X", "T", "T", "C", "K", "M", "A(I)", "A(J + 1)", "B(J, I)", "L(J)", "Q"]);
    let simple = prop_oneof![
        4 => (place.clone(), expression()).prop_map(|(place, value)| format!("{place} = {value}")),
        1 => (place, one_of(&["K", "M", "L(I)", "J + 1"])).prop_map(|(a, b)| format!("CALL S({a}, {b})")),
    ];
    let nested = simple.prop_recursive(3, 12, 3, |inner| {
        let block = prop::collection::vec(inner, 1..4).prop_map(|block| block.join("; "));
        prop_oneof![
            (expression(), expression(), block.clone(), block.clone())
                .prop_map(|(a, b, yes, no)| format!("IF ({a} < {b}) THEN; {yes}; ELSE; {no}; END IF")),
            (one_of(&["I = 1, 2", "J = 2, 1, -1", "J = I, 2", "N = 1, MIN(K, 3)"]), block)
                .prop_map(|(control, block)| format!("DO {control}; {block}; END DO")),
        ]
    });
    prop::collection::vec(nested, 2..6).prop_map(|all| all.join("; "))
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn random_routines(body in statements()) {
        assert_same(&format!(
            "DIMENSION A(4), B(3, 3), L(3); COMMON C, M; I = 1; J = 2; K = 3; T = Y; {body}; \
             Q = Q + T + C + K + M + I + A(2) + A(3) + B(2, 1) + L(2); END; \
             SUBROUTINE S(R, N); COMMON C, M; R = R + N; N = MOD(N + M, 5); C = R; END; \
             FUNCTION F(T); COMMON C, M; F = T * C + 1; T = T + 0.25"
        ));
    }
}
