use sif_model::Derivatives::{AsWritten, Exact, ExactHessians};

use super::{assert_close, decoded, entries, file};

fn value(expression: &str) -> f64 {
    entries(&file("", &format!("F|||{expression}"), ""), [2.0, -1.5], AsWritten).unwrap()[0]
}

#[test]
fn arithmetic_follows_fortran_types() {
    for (expression, wanted) in [
        ("7/2*X", 6.0),
        ("-X**2", -4.0),
        ("2**3**2", 512.0),
        ("2**(-1) + X**(-1)", 0.5),
        ("Y**P", -3.375),
        ("INT(P)/2 + INT(Y)", 0.0),
        ("0.1*x", 0.2),
        ("NINT(Y) + ANINT(Y) + AINT(Y)", -5.0),
        ("SIGN(X, Y) + ISIGN(3, -1)", -5.0),
        ("MOD(-7, 4) + DMOD(P, X)", -2.0),
        ("DIM(X, Y) + DIM(Y, X) + IDIM(5, 3)", 5.5),
        ("MAX(Y, X, P) + AMIN0(4, 2) + MAX1(X, 2.7)", 7.0),
        ("DPROD(X, P) + FLOAT(1)/2 + DABS(Y)", 8.0),
    ] {
        assert_eq!(value(expression), wanted, "{expression}");
    }
}

/// Cards are differentiated symbolically and routines on dual numbers, by separate rules.
#[test]
fn both_kinds_of_exact_derivatives_match_differences() {
    let unary = "SQRT EXP LOG LOG10 SIN COS TAN ASIN ACOS ATAN SINH COSH TANH ASINH ATANH ABS";
    let others = [
        "X/Y",
        "X**Y",
        "X**2.5*Y**(-3)",
        "ATAN2(X,Y*Y)",
        "MOD(X*X*9,Y)",
        "MAX(X*X,Y*Y)",
        "ACOSH(1+X*Y)",
        "-MIN(X,Y)**3",
    ];
    for expression in unary.split(' ').map(|name| format!("{name}(X*Y)")).chain(others.map(String::from)) {
        let on_card = file("", &format!("F|||{expression}"), "");
        let routine = format!("      FUNCTION Q(X, Y)\n      Q = {expression}\n      END\n");
        let at = |x, y| entries(&on_card, [x, y], Exact).unwrap();
        let (here, step) = (at(0.6, 0.7), 1e-6);
        let by_x = |entry: usize| (at(0.6 + step, 0.7)[entry] - at(0.6 - step, 0.7)[entry]) / (2.0 * step);
        let by_y = |entry: usize| (at(0.6, 0.7 + step)[entry] - at(0.6, 0.7 - step)[entry]) / (2.0 * step);
        assert_close(&here[1..], &[by_x(0), by_y(0), by_x(1), by_y(1), by_y(2)], 1e-6);
        assert_close(
            &entries(&file("R|Q; F|Q", "F|||Q(X, Y)", &routine), [0.6, 0.7], Exact).unwrap(),
            &here,
            1e-12,
        );
    }
}

#[test]
fn derivatives_come_from_where_they_are_asked_for() {
    let text = file("", "F|||X*X*Y; G|X||7.0; H|Y|X|8.0", "");
    assert_eq!(entries(&text, [1.0, 2.0], AsWritten).unwrap(), [2.0, 7.0, 0.0, 0.0, 8.0, 0.0]);
    assert_eq!(entries(&text, [1.0, 2.0], ExactHessians).unwrap(), [2.0, 7.0, 0.0, 4.0, 2.0, 0.0]);
    assert_eq!(entries(&text, [1.0, 2.0], Exact).unwrap(), [2.0, 4.0, 1.0, 4.0, 2.0, 0.0]);
}

#[test]
fn a_branch_that_is_not_taken_does_not_spoil_the_result() {
    let text = file("L|UP; R|T", "A|UP||X .GT. 0.0; I|UP|T|SQRT(X); E|UP|T|X*Y; F|||T", "");
    assert_eq!(entries(&text, [-1.0, 2.0], Exact).unwrap(), [-2.0, 2.0, -1.0, 0.0, 1.0, 0.0]);
    assert_eq!(entries(&text, [4.0, 2.0], Exact).unwrap()[..2], [2.0, 0.25]);
}

#[test]
fn an_integer_fault_is_placed_on_its_card() {
    let text = file("I|N", "A|N||X; F|||Y * (6/N)", "");
    assert_eq!(entries(&text, [4.9, 2.0], AsWritten).unwrap()[0], 2.0);
    let line = text.lines().position(|line| line.contains("6/N")).unwrap() + 1;
    let error = entries(&text, [0.5, 2.0], AsWritten).unwrap_err();
    assert_eq!(error.to_string(), format!("line {line}: an integer is divided by zero"));
}

#[test]
fn a_very_long_expression_needs_no_stack() {
    let function = format!("F|||X{}", "; F+|||+X*Y+X*Y+X*Y+X*Y+X*Y+X*Y+X*Y+X*Y+X*Y+X*Y".repeat(2_000));
    assert_eq!(
        entries(&file("", &function, ""), [1.0, 2.0], Exact).unwrap()[..3],
        [40_001.0, 40_001.0, 20_000.0]
    );
}

#[test]
fn formulas_are_written_for_reading() {
    let formula = |temporaries, function| {
        decoded(&file(temporaries, function, "")).problem.element_types()[0].formula(&["a", "b + 1"], &["3"])
    };
    assert_eq!(formula("R|T", "A|T||X - 1.0; F|||T*T*EXP(-Y)/P"), "(a - 1)^2 * exp(-(b + 1)) / 3");
    assert_eq!(formula("", "F|||X**(P - 1) - SIN(Y)"), "a^2 - sin(b + 1)");
    assert_eq!(formula("L|UP; R|T", "A|UP||X.LT.P; I|UP|T|X; E|UP|T|0.0; F|||T"), "if a < 3 then a else 0");
    assert_eq!(formula("", "F|||X +"), "KIND(a, b + 1, 3)");
}
