use sif_model::Derivatives::AsWritten;
use sif_model::{DecodeOptions, Evaluator, Order, decode};
use sif_syntax::{Severity, Tree};

use super::{cards, decoded, entries, file, first_element};

/// Fixed-form lines from statements parted by `;`, each with its label if it starts with one.
pub(super) fn source(statements: &str) -> String {
    let line = |statement: &str| {
        let digits = statement.bytes().take_while(u8::is_ascii_digit).count();
        let pieces: Vec<_> = statement.as_bytes()[digits..].chunks(66).map(String::from_utf8_lossy).collect();
        format!("{:<6}{}\n", &statement[..digits], pieces.join("\n     +"))
    };
    statements.split([';', '\n']).map(str::trim).map(line).collect()
}

/// A file whose element is the function `Q(X, Y)`, with this body and any further routines.
pub(super) fn calling(body: &str) -> String {
    file("R|Q; F|Q", "F|||Q(X, Y)", &source(&format!("DOUBLE PRECISION FUNCTION Q(X, Y); {body}; END")))
}

#[test]
fn routines_run_as_fortran_77_does() {
    for (body, wanted) in [
        ("Q = 0; DO 10 I = 1, 3; DO 10 J = I, 1, -1; 10 Q = Q + J; Q = Q + 100*I", 410.0),
        ("Q = 1; DO I = 5, 4; Q = 9; END DO", 1.0),
        ("Q = X; DO WHILE (Q .LT. 100); Q = Q * Y; IF (Q > 50) EXIT; ENDDO", 54.0),
        ("IF (X .GT. Y) THEN; Q = 1; ELSE IF (X .EQ. 2) THEN; Q = 2; ELSE; Q = 3; END IF", 2.0),
        ("Q = 0; GO TO (10, 20), INT(X); 10 Q = Q + 1; 20 IF (X - Y) 40, 30, 30; 30 Q = 7; 40 CONTINUE", 0.0),
        (
            "PARAMETER (N = 2); DIMENSION A(0:N, N); DATA A / N*1.5, 3*-2, 8 /; Q = A(2, 1) + A(2, 2) + A(0, 1)",
            7.5,
        ),
        ("DO 10 I = 1.5; Q = DO10I", 1.5),
        ("IMPLICIT INTEGER (A-B); A = 7.9; Q = A / 2; WRITE (6, 9) 'IT''S ! (', Q; 9 FORMAT (A, D10.2)", 3.0),
        (
            "DIMENSION A(6); CALL S(A(3), 2); Q = A(6); END; SUBROUTINE S(B, N); DIMENSION B(N, *); B(2, 2) = 5",
            5.0,
        ),
        ("CALL S((X)); CALL S(Y); Q = X + Y; END; SUBROUTINE S(Z); Z = 10", 12.0),
        ("EXTERNAL H; Q = G(H, X); END; FUNCTION G(F, T); G = F(T) + 1; END; FUNCTION H(T); H = T**3", 9.0),
        (
            "COMMON /C/ A, B, N; Q = A + B + N; END; BLOCK DATA; COMMON /C/ V(2), M; DATA V, M / 1, 2, 4 /",
            7.0,
        ),
    ] {
        assert_eq!(entries(&calling(body), [2.0, 3.0], AsWritten).unwrap()[0], wanted, "{body}");
    }
}

#[test]
fn a_repeated_long_call_gives_what_running_it_would() {
    let routines = "END; SUBROUTINE S(T, R); COMMON /C/ SHIFT; R = SHIFT; DO I = 1, 400; R = R + T; END DO";
    let body =
        "COMMON /C/ SHIFT; Q = 0; DO K = 1, 12; SHIFT = K / 9; CALL S(X + K / 6, R); Q = Q + R; END DO";
    let wanted: f64 = (1..=12).map(|k| f64::from(k / 9) + 400.0 * (2.0 + f64::from(k / 6))).sum();
    assert_eq!(
        entries(&calling(&format!("{body}; {routines}")), [2.0, 3.0], AsWritten).unwrap()[..2],
        [wanted, 4800.0]
    );
}

#[test]
fn derivatives_come_through_long_runs_and_infinite_slopes() {
    let [x, y] = [2.0, 3.0];
    let product = [x * x * y, 2.0 * x * y, x * x, 2.0 * y, 2.0 * x, 0.0];
    for body in [
        "Q = X * X * Y",
        "Q = MAX(X**2 * Y, SQRT(X - 2), Y)",
        "Q = X * X * Y + SQRT(Y - Y)",
        "Q = X * X * Y; DO I = 1, 300000; Q = 0.5 * (2 * Q); END DO",
    ] {
        let problem = decode(&Tree::parse(calling(body)), &DecodeOptions::default()).unwrap().problem;
        assert_eq!(first_element(&problem, [x, y], AsWritten).unwrap(), product, "{body}");
    }
}

#[test]
fn derivatives_come_through_what_another_element_left() {
    let text = calling("IF (N .EQ. 0) SAVED = X * X * Y; N = 1 - N; Q = SAVED");
    let uses = &text[text.find(" T  ONE").unwrap()..text.find("GROUP USES").unwrap()];
    let problem = decoded(&text.replace(uses, &(uses.to_owned() + &uses.replace("ONE", "TWO")))).problem;
    let (mut evaluator, mut hessian) = (Evaluator::new(&problem, AsWritten), [0.0; 3]);
    evaluator.evaluate(&[2.0, 3.0], Order::Hessian).unwrap();
    evaluator.element_hessian(1, &mut hessian);
    assert_eq!(hessian, [6.0, 4.0, 0.0]);
}

#[test]
fn wide_functions_get_every_second_derivative() {
    for count in [3, 7, 11, 14, 26] {
        let names: Vec<_> = (1..=count).map(|index| format!("V{index}")).collect();
        let each = |card: &dyn Fn(&String) -> String| names.iter().map(card).collect::<String>();
        let (list, sum) = (names.join(", "), each(&|name| format!(" + {} * {name}", &name[1..])));
        let text = cards(&format!(
            "NAME          WIDE; VARIABLES{}; GROUPS; N|COST; ELEMENT TYPE{}; ELEMENT USES; T|ONE|KIND{}; ENDATA
             ELEMENTS      WIDE; TEMPORARIES; R|Q; F|Q; INDIVIDUALS; T|KIND; F|||Q(0{}; F+|||); ENDATA",
            each(&|name| format!("; |{name}")),
            each(&|name| format!("; EV|KIND|{name}")),
            each(&|name| format!("; V|ONE|{name}||{name}")),
            each(&|name| format!("; F+|||, {name}")),
        )) + &source(&format!("FUNCTION Q(N, {list}); Q = (N{sum})**2 / 2; END"));
        let problem = decoded(&text).problem;
        let wanted: Vec<_> = (1..=count).flat_map(|i| (1..=i).map(move |j| (i * j) as f64)).collect();
        let (mut evaluator, mut hessian) = (Evaluator::new(&problem, AsWritten), vec![0.0; wanted.len()]);
        evaluator.evaluate(&vec![1.0; count], Order::Hessian).unwrap();
        evaluator.element_hessian(0, &mut hessian);
        assert_eq!(hessian, wanted);
    }
}

#[test]
fn runaway_code_is_stopped_on_its_line() {
    for (body, statement, words) in [
        ("10 GO TO 10", "GO TO", "Q has not returned within the limit of 100000 steps"),
        ("DIMENSION A(2, 3); Q = A(INT(Y), 1)", "Q = A", "`A(3,1)` is outside the array's bounds, (1:2,1:3)"),
        ("CALL S(X); END; SUBROUTINE S(A); DIMENSION A(*); A(2) = 0", "A(2)", "outside the 1 entries"),
        ("N = 2**30; N = N * INT(X)", "N * INT", "range of 32 bits"),
        ("STOP", "STOP", "STOP statement"),
        ("CALL S; END; SUBROUTINE S; Z = Q(1.0, 2.0)", "Z = Q", "no recursion"),
        (
            "CALL A; END; SUBROUTINE A; CALL B; END; SUBROUTINE B; CALL C; END; SUBROUTINE C; CALL D; END; SUBROUTINE D",
            "CALL D",
            "limit of 4",
        ),
    ] {
        let text = calling(body);
        let line = text.lines().position(|line| line.contains(statement)).unwrap() + 1;
        let message = entries(&text, [2.0, 3.0], AsWritten).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("line {line}: ")) && message.contains(words),
            "{body}: {message}"
        );
    }
}

#[test]
fn what_cannot_run_is_named() {
    for (body, words) in [
        ("EQUIVALENCE (A, B)", "EQUIVALENCE is not supported"),
        ("READ (5, *) Q", "READ is not supported"),
        ("Q = 1; F(T) = T", "a statement function must come before"),
        ("F(T) = F(T) + 1; Q = F(X)", "calls itself"),
        ("F(T) = T; Q = F(X, Y)", "takes 1 arguments, not 2"),
        ("F(T) = T; Q = F(1)", "an integer, where a real is needed"),
        ("DIMENSION A(2); DATA (A(I), I = 1, 3) / 3*0 /", "within their bounds"),
        ("DIMENSION A(2); DATA (A(I), I = 1, 2, 0) / 2*0 /", "step of this loop is zero"),
        ("DIMENSION A(2); DATA (A(1), I = 1, 2000000000) / 0 /", "more trips"),
        ("DIMENSION A(2); DATA (A(I), I = 1, N) / 2*0 /", "`N` is not declared"),
        ("INTRINSIC MAX; CALL S(MAX); END; SUBROUTINE S(F)", "`MAX` cannot be passed"),
        ("DIMENSION A(100000, 100000)", "10000000000 entries"),
        ("GO TO 5", "label 5"),
        ("IF (X .GT. Y) THEN", "never closed"),
        ("CALL DGEMM(X)", "`DGEMM` is neither"),
        ("IMPLICIT NONE; DOUBLE PRECISION X, Y; Q = Z", "`Z` is not declared"),
        ("COMMON /C/ N, A; N = 1; CALL S; END; SUBROUTINE S; COMMON /C/ A, N; Z = A", "other types"),
        (
            "COMMON /C/ A; A = 1; CALL S; END; SUBROUTINE S; REAL*8 B; COMMON /C/ B; Z = B",
            "`A` (REAL) shares",
        ),
    ] {
        let findings = decoded(&calling(body)).findings;
        assert!(
            findings.iter().any(|finding| finding.is_error() && finding.message.contains(words)),
            "{body}: {findings:?}"
        );
    }
}

#[test]
fn a_routine_that_no_card_needs_only_warns() {
    let findings = decoded(&calling("Q = X; END; SUBROUTINE SPARE; COMPLEX Z")).findings;
    assert!(
        findings
            .iter()
            .any(|finding| finding.rule.family() == "fortran" && finding.severity == Severity::Warning)
    );
    assert!(!findings.iter().any(|finding| finding.is_error()));
}

#[test]
fn a_routine_may_fill_arrays_of_the_cards() {
    let routine = source("FUNCTION Q(X, Y, G); DIMENSION G(2); Q = X * Y; G(1) = Y; G(2) = X; END");
    let text = file("R|Q; F|Q; R|G(2)", "F|||Q(X, Y, G); G|X||G(1); G|Y||G(2)", &routine);
    assert_eq!(entries(&text, [2.0, 3.0], AsWritten).unwrap(), [6.0, 3.0, 2.0, 0.0, 1.0, 0.0]);
}
