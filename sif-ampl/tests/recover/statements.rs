//! Variables, functions, names and comments.

use std::process::Command;

use sif_ampl::StatementKind;
use sif_syntax::Dialect;

use super::*;

const ONE_ELEMENT: &str = "VARIABLES; _ X; GROUPS; N OBJ; BOUNDS; FR B X; ELEMENT TYPE; EV SQ V;
                           ELEMENT USES; T E SQ; V E V _ X; GROUP USES; E OBJ E";

#[test]
fn ranges_scales_and_quadratic_terms_are_in_the_formulas() {
    let data = "VARIABLES; _ X; _ Y; GROUPS; N COST X 1.0; L CAP X 1.0 Y 1.0; G LOW X 1.0; G LOW 'SCALE' 4.0;
                CONSTANTS; _ C CAP 5.0 LOW 1.0; _ C COST -2.0; RANGES; _ R CAP -3.0; QUADRATIC; _ X X 6.0 Y 5.0";
    let wanted = [
        "minimize OBJ: X + 2 + 3 * X^2 + 5 * X * Y;",
        "subject to CAP: 2 <= X + Y <= 5;",
        "subject to LOW: (X - 1) / 4 >= 0;",
    ];
    assert_has(&statements(data, ""), &wanted);
}

#[test]
fn variables_keep_their_flags_scales_and_the_rules_of_mps() {
    let data = "VARIABLES; _ A 'INTEGER'; _ B 'ZERO-ONE'; _ C 'SCALE' 100.0; _ D;
                BOUNDS; UP B B 1.0; UP B C 0.0; MI B D; START POINT; _ S A 3.0; _ OTHER A 4.0";
    let wanted = [
        "param C_scale := 100;",
        "var A integer, >= 0, := 3;",
        "var B binary;",
        "var C <= 0;",
        "var D <= 0;",
    ];
    assert_eq!(statements(data, ""), wanted);
}

#[test]
fn an_array_that_is_partly_integer_becomes_single_variables() {
    let formulas = recover(&file("VARIABLES; DO I 1 _ 2; X X(I); ND; _ X2 'INTEGER'", ""), None).unwrap();
    assert!(formulas.ampl().contains("var X1 >= 0;\nvar X2 integer, >= 0;"), "{}", formulas.ampl());
    assert!(formulas.notes()[0].message.contains("only some members"));
}

#[test]
fn a_fixed_value_outside_the_other_bounds_is_a_bound() {
    let data = ONE_ELEMENT.replace("FR B X", "FX B X -1.0");
    assert_has(&statements(&data, SQUARE), &["var X >= -1, <= -1;"]);
}

#[test]
fn conditional_assignments_become_if() {
    let function =
        "ELEMENTS; TEMPORARIES; L P; R T; INDIVIDUALS; T SQ; A P=V.GT.0.0; I P T=V*V; E P T=-V; F=T; ENDATA";
    assert_has(&statements(ONE_ELEMENT, function), &["minimize OBJ: if X > 0 then X^2 else -X;"]);
}

#[test]
fn a_long_part_that_repeats_is_a_defined_variable() {
    let function =
        "ELEMENTS; TEMPORARIES; R U; INDIVIDUALS; T SQ; A U=EXP(V)+SIN(V)*V**3+1; F=COS(U)+U*V+U**3; ENDATA";
    let wanted = ["var U = exp(X) + sin(X) * X^3 + 1;", "minimize OBJ: cos(U) + U * X + U^3;"];
    assert_has(&statements(ONE_ELEMENT, function), &wanted);
}

#[test]
fn a_function_without_a_formula_is_refused_by_name() {
    let routine =
        "      DOUBLE PRECISION FUNCTION TWICE(X)\n      DOUBLE PRECISION X\n      TWICE = 2*X\n      END\n";
    let calling =
        file(ONE_ELEMENT, "ELEMENTS; TEMPORARIES; R TWICE; F TWICE; INDIVIDUALS; T SQ; F=TWICE(V); ENDATA")
            + routine;
    let error = recover(&calling, None).unwrap_err();
    assert!(matches!(error, FormulaError::Type { card: Some(_), .. }));
    assert!(error.to_string().starts_with("the element type `SQ` calls Fortran routines"), "{error}");
    let error =
        recover(&file(ONE_ELEMENT, "ELEMENTS; INDIVIDUALS; T SQ; F=ERF(V); ENDATA"), None).unwrap_err();
    assert!(error.to_string().starts_with("the element type `SQ` uses erf"), "{error}");
}

#[test]
fn names_become_valid_and_stay_distinct() {
    let data = "VARIABLES; _ IN; _ 1A; _ A.B; _ A#B; GROUPS; E IN IN 1.0 1A 1.0; E 7 A.B 1.0 A#B 2.0";
    let wanted = ["subject to IN_con: IN_2 + X1A = 0;", "subject to C7: A_B + 2 * A_B_2 = 0;"];
    assert_has(&statements(data, ""), &wanted);
}

#[test]
fn comments_offers_and_the_solution_are_kept() {
    let text =
        file("IE N _ 2 $; *IE N _ 5 $; VARIABLES; DO I 1 _ N; X X(I); ND; OBJECT BOUND; *LO SOLTN _ 1.5", "");
    let text = text.replacen("TEST\n", "TEST\n*   Source: a \u{1b}[2J test\n", 1);
    let formulas = recover(&text, None).unwrap();
    assert!(formulas.ampl().starts_with("# TEST\n#\n# Source: a  [2J test\n\nparam N := 2;  # offer 2, 5\n"));
    assert!(formulas.ampl().ends_with("# LO SOLTN 1.5\n"), "{}", formulas.ampl());
    assert!(formulas.without_head().starts_with("param N"));
    assert_eq!(formulas.head_lines(), 4);
}

#[test]
fn each_statement_has_its_line_and_its_cards() {
    let text = file(ONE_ELEMENT, SQUARE);
    let (tree, formulas) = (Tree::parse(text.clone()), recover(&text, None).unwrap());
    let objective = formulas.statements().into_iter().find(|it| it.kind == StatementKind::Objective).unwrap();
    assert_eq!(formulas.ampl().lines().nth(objective.line), Some(&*objective.ampl));
    let codes: Vec<_> = objective.cards.iter().map(|&card| tree.card(card).spec().unwrap().code).collect();
    assert_eq!(codes, ["N", "T", "V", "E"]);
    assert_eq!(objective.latex, r"\text{minimize} \quad X^{2}");
}

#[test]
fn an_mps_file_keeps_its_sense() {
    let text =
        "NAME T\nOBJSENSE\n MAX\nROWS\n N gain\n L cap\nCOLUMNS\n x gain 2 cap 1\nRHS\n r cap 4\nENDATA\n";
    let (tree, options) = (Tree::parse_as(text, Dialect::Mps), DecodeOptions::default());
    let formulas = Formulas::of(&tree, &decode(&tree, &options).unwrap(), &options).unwrap();
    assert!(
        formulas.ampl().contains("maximize gain: 2 * x;\n\nsubject to cap: x <= 4;"),
        "{}",
        formulas.ampl()
    );
}

#[test]
fn a_raised_flag_stops_the_work() {
    let (tree, options) = (Tree::parse(file(ONE_ELEMENT, SQUARE)), DecodeOptions::default());
    let decoded = decode(&tree, &options).unwrap();
    options.cancel.cancel();
    assert_eq!(Formulas::of(&tree, &decoded, &options).unwrap_err(), FormulaError::Cancelled);
}

#[test]
fn glpsol_solves_a_linear_model() {
    let data = "IE N _ 6 $; *IE N _ 9 $; VARIABLES; DO I 1 _ N; X X(I); ND;
                GROUPS; DO I 1 _ N; RI W I; ZN OBJ X(I) _ W; XG ALL X(I) 1.0; ND; CONSTANTS; _ C ALL 4.0;
                BOUNDS; UP B 'DEFAULT' 1.0; XX B X(N) 0.5; START POINT; _ S 'DEFAULT' 0.5; _ S X1 1.0";
    let model = std::env::temp_dir().join(format!("sif-linear-{}.mod", std::process::id()));
    std::fs::write(&model, recover(&file(data, ""), None).unwrap().ampl_without_start()).unwrap();
    let run = Command::new("glpsol").arg("--math").arg(&model).output();
    std::fs::remove_file(&model).unwrap();
    let Ok(run) = run else { return eprintln!("skipped: glpsol is not installed") };
    let said = String::from_utf8_lossy(&run.stdout);
    // 1 + 2 + 3 + 4/2 + 6/2
    assert!(said.contains("OPTIMAL") && said.contains("1.100000000e+01"), "{said}");
}

#[test]
fn a_dense_matrix_becomes_data_and_a_sum() {
    let entries =
        (1..=10).flat_map(|row| (1..=4).map(move |column| format!("G C{row} X{column} {};", row + column)));
    let data = format!("VARIABLES; DO I 1 _ 4; X X(I); ND; GROUPS; {}", entries.collect::<String>());
    let all = statements(&data, "");
    assert_has(&all, &["subject to C{i in 1..10}: sum{j in 1..4} C_coef[i,j] * X[j] >= 0;"]);
    assert!(all.last().unwrap().starts_with("param C_coef : 1 2 3 4 := 1 2 3 4 5 2 3 4 5 6"), "{all:?}");
}

#[test]
fn a_constraint_without_variables_is_kept() {
    let all = statements("VARIABLES; _ X; GROUPS; G A; L B; CONSTANTS; _ C A -1.0 B 2.0", "");
    assert_has(&all, &["subject to A: 0 >= -1;", "subject to B: 0 <= 2;"]);
}
