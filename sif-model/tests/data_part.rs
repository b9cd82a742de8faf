//! What the cards of the data part mean. The fixtures are in free format, to keep them short.

use sif_model::{DecodeError, DecodeOptions, Decoded, Derivatives, Evaluator, Name, Order, decode};
use sif_syntax::{SectionKind, Severity, Tree};

const INF: f64 = f64::INFINITY;
const FUNCTIONS: &str = "ELEMENTS      T\nFREE FORMAT\nINDIVIDUALS; T SQ; F__V*V; G V_2.0*V; H V V 2.0\nENDATA\n\
    GROUPS        T\nFREE FORMAT\nINDIVIDUALS; T TIMES; F__P*A; G__P; H__0.0\nENDATA\n";
const TYPES: &str = "ELEMENT TYPE; EV SQ V\nGROUP TYPE; GV TIMES A; GP TIMES P";

fn tree(body: &str) -> Tree {
    let functions = if body.contains("ELEMENT TYPE") { FUNCTIONS } else { "" };
    Tree::parse(format!("NAME          T\nFREE FORMAT\n{body}\nENDATA\n{functions}"))
}

fn read(body: &str) -> Decoded {
    decode(&tree(body), &DecodeOptions::default()).unwrap()
}

fn codes(decoded: &Decoded) -> Vec<&'static str> {
    decoded.findings.iter().map(|finding| finding.rule.code()).collect()
}

fn names(names: &[Name]) -> Vec<&str> {
    names.iter().map(Name::as_str).collect()
}

fn group_values(decoded: &Decoded, x: &[f64]) -> Vec<f64> {
    let mut evaluator = Evaluator::new(&decoded.problem, Derivatives::AsWritten);
    evaluator.evaluate(x, Order::Value).unwrap();
    evaluator.group_values().to_vec()
}

fn bounds(cards: &str) -> (f64, f64, Vec<&'static str>) {
    let decoded = read(&format!("VARIABLES; _X\nBOUNDS; {cards}"));
    (decoded.problem.variables().lower[0], decoded.problem.variables().upper[0], codes(&decoded))
}

#[test]
fn parameter_cards_compute_as_the_table_says() {
    let rows = [
        ("IS K 7 2; RI R K", -5.0),
        ("ID K 7 -20; RI R K", -2.0),
        ("RE Q_-2.9; IR K Q; RI R K", -2.0),
        ("RE Q_4.0; RD R Q 1.0", 0.25),
        ("RE Q_4.0; RS R Q 1.0", -3.0),
        ("RE Q_9.0; R( R SQRT_Q", 3.0),
        ("AE A(7)_2.0; R* R A7_A7", 4.0),
        ("RE A(7)_2.0; RE A7_3.0; R= R A(7)", 2.0),
    ];
    for (cards, value) in rows {
        let decoded = read(&format!("IE 7_7; {cards}\nVARIABLES; _X\nSTART POINT; Z S X_R"));
        assert_eq!(decoded.problem.variables().start, [value], "{cards}");
    }
}

#[test]
fn array_names_drop_empty_indices_and_what_follows_the_bracket() {
    let decoded = read("IE I_-3; IE J_4\nVARIABLES; X X(I,,J); X U(J)SQ; X P,(J); X Y(); _Z(I)");
    assert_eq!(names(&decoded.problem.variables().names), ["X-3,4", "U4", "P,4", "Y", "Z(I)"]);
}

#[test]
fn loops_step_either_way_and_leave_their_last_index() {
    let head = "IE 1_1; IE 5_5; IE -2_-2; IE 0_0\nVARIABLES";
    let variables =
        |cards: &str| names(&read(&format!("{head}; {cards}")).problem.variables().names).join(" ");
    assert_eq!(variables("DO I 5_1; DI I -2; X X(I); OD I; X L(I)"), "X5 X3 X1 L1");
    assert_eq!(variables("DO I 1_5; DI I 0; X X(I); ND; _NONE"), "NONE");
    assert_eq!(variables("I= N 5; DO I 1_N; IE N_2; IA I I 10; X X(I); ND"), "X11 X12 X13 X14 X15");
    let inner = read(&format!("{head}; DO I 1_1; DO J 5_1; DI J -2; X X(J); ND"));
    assert_eq!((inner.problem.variable_count(), codes(&inner)), (3, vec!["portability-value"]));
}

#[test]
fn faults_of_arithmetic_name_their_trip() {
    let rows = [
        ("IM K I 2000000000", "the result does not fit an integer of 32 bits (at I = 2)"),
        ("IA D I -2; I/ K I_D", "integer division by zero (at I = 2)"),
        ("RI R I; R( K ARCSIN_R", "ARCSIN is not defined at 2 (at I = 2)"),
        ("A= R A(I)", "index out of range: `A2` is past the last one declared, `A1` (at I = 2)"),
    ];
    for (cards, message) in rows {
        let decoded = read(&format!("IE 1_1; IE 3_3; RE A1_1.0\nDO I 1_3; {cards}; ND\nVARIABLES"));
        assert_eq!(
            decoded.findings.iter().map(|finding| finding.message.as_str()).collect::<Vec<_>>(),
            [message]
        );
    }
}

#[test]
fn a_name_is_needed_even_in_a_loop_without_trips() {
    let head = "IE 1_1; IE 0_0\nVARIABLES; DO I 1_0";
    assert_eq!(codes(&read(&format!("{head}; X X(J); ND"))), ["name-unknown"]);
    assert_eq!(codes(&read(&format!("{head}; IE K_1; ND; X X(K)"))), ["name-unknown"]);
}

#[test]
fn one_bad_parameter_gives_one_finding() {
    let decoded = read("IE 1_1; IE N_1O; IA M N 1\nVARIABLES; DO I 1_M; X X(I); ND\nBOUNDS; FR B X1");
    assert_eq!(codes(&decoded), ["syntax-number"]);
}

#[test]
fn coefficients_add_up_and_scales_divide_the_whole_group() {
    let decoded = read(
        "VARIABLES; _X; _Y\nGROUPS; N G X 1.0 Y 2.0; N G X 3.0 Y -2.0; N G NONE 0.0; N G 'SCALE' 2.0\nCONSTANTS; _C G 1.0",
    );
    assert_eq!(decoded.problem.groups().linear[0].len(), 1);
    assert_eq!((group_values(&decoded, &[1.0, 5.0]), codes(&decoded)), (vec![1.5], vec![]));
}

#[test]
fn a_d_group_combines_linear_parts_in_either_order_of_sections() {
    let by_rows =
        "VARIABLES; _X\nGROUPS; E A X 1.0; E B X 10.0; DG D A 2.0 B 3.0; DL E D -1.0\nCONSTANTS; _C A 5.0";
    let by_columns = "ROWS; E A; E B; DG D A 2.0 B 3.0; DL E D -1.0\nCOLUMNS; _X A 1.0 B 10.0\nRHS; _C A 5.0";
    for body in [by_rows, by_columns] {
        assert_eq!(group_values(&read(body), &[1.0]), [-4.0, 10.0, 32.0, -32.0]);
    }
    assert_eq!(
        codes(&read("ROWS; E A; DE D A 1.0; DE A D 1.0\nCOLUMNS; _X D 1.0")),
        ["portability-value", "value-combined-group", "value-combined-group"]
    );
}

#[test]
fn integer_flags_leave_the_bounds_alone() {
    let decoded = read("VARIABLES; _I 'INTEGER'; _B 'ZERO-ONE'; _X 'SCALE' 4.0");
    let variables = decoded.problem.variables();
    assert_eq!((&variables.integer[..], &variables.upper[..]), (&[true, true, false][..], &[INF; 3][..]));
    assert_eq!(variables.scales, [1.0, 1.0, 4.0]);
}

#[test]
fn ranges_bound_inequalities_only() {
    let decoded = read("GROUPS; G A; L B; E C; G D\nRANGES; _R A -2.0 C 1.0; _R 'DEFAULT' 7.0; X R D -3.0");
    let constraints = decoded.problem.constraints();
    assert_eq!(
        (&constraints.lower[..], &constraints.upper[..]),
        (&[0.0, -7.0, 0.0, 0.0][..], &[2.0, 0.0, 0.0, 3.0][..])
    );
    assert_eq!(codes(&decoded), ["value-ignored-range", "portability-value"]);
}

#[test]
fn the_rules_of_mps_look_at_the_current_bounds() {
    assert_eq!(bounds("MI B X"), (-INF, 0.0, vec!["value-mps-bound"]));
    assert_eq!(bounds("LO B X 0.0; UP B X 0.0"), (-INF, 0.0, vec!["value-mps-bound"]));
    assert_eq!(bounds("UP B X 0.0; LO B X 0.0"), (0.0, 0.0, vec![]));
    assert_eq!(bounds("UP B X 3.0; MI B X"), (-INF, 3.0, vec![]));
    assert_eq!(bounds("UP B X -1.0"), (0.0, -1.0, vec!["value-crossed-bounds"]));
    assert_eq!(bounds("LO B X -1.0E20"), (-INF, INF, vec![]));
    assert_eq!(bounds("UP B 'DEFAULT' 1.0; PL B 'DEFAULT'"), (0.0, INF, vec!["portability-value"]));
    assert_eq!(bounds("FR B X; LO B 'DEFAULT' 1.0").2, ["vector-late-default"]);
}

#[test]
fn the_first_vector_is_used_unless_another_is_chosen() {
    let body = "VARIABLES; _X; _Y\nGROUPS; E G; E H\nCONSTANTS; _A G 1.0; _B G 2.0; _A H 3.0\nSTART POINT; _A X 1.0; _B X 2.0; _A Y 3.0";
    let decoded = read(body);
    assert_eq!(decoded.problem.groups().constants, [1.0, 3.0], "a name that returns continues in CONSTANTS");
    assert_eq!(decoded.problem.variables().start, [1.0, 0.0], "but not in START POINT");
    assert_eq!(decoded.findings.last().unwrap().severity, Severity::Warning);

    let mut options = DecodeOptions::default();
    options.vectors =
        vec![(SectionKind::Constants, "B".to_owned()), (SectionKind::StartPoint, "B".to_owned())];
    let problem = decode(&tree(body), &options).unwrap().problem;
    assert_eq!(
        (&problem.groups().constants[..], &problem.variables().start[..]),
        (&[2.0, 0.0][..], &[2.0, 0.0][..])
    );
    options.vectors = vec![(SectionKind::Bounds, "B".to_owned())];
    assert!(matches!(decode(&tree(body), &options), Err(DecodeError::Vector(_))));
}

#[test]
fn a_start_default_without_a_code_sets_multipliers_too() {
    let start = |code: &str| {
        let problem =
            read(&format!("VARIABLES; _X\nGROUPS; E C\nSTART POINT; {code}S 'DEFAULT' 2.0")).problem;
        (problem.variables().start[0], problem.constraints().multipliers[0])
    };
    assert_eq!(["_", "V ", "M ", "FR "].map(start), [(2.0, 2.0), (2.0, 0.0), (0.0, 2.0), (0.0, 0.0)]);
}

#[test]
fn quadratic_terms_form_one_more_group() {
    let decoded = read("VARIABLES; _X; _Y\nCONSTANTS; _C 'DEFAULT' 9.0\nQMATRIX; _X X 2.0 Y 1.0; _Y X 1.0");
    assert_eq!(names(&decoded.problem.groups().names), ["123456789G"]);
    assert_eq!(
        (group_values(&decoded, &[3.0, 5.0]), codes(&decoded)),
        (vec![39.0], vec!["value-both-triangles"])
    );
}

#[test]
fn a_variable_that_an_element_adds_takes_default_bounds_but_no_default_start() {
    let decoded = read(&format!(
        "VARIABLES; _X\nBOUNDS; UP B 'DEFAULT' 4.0\nSTART POINT; V S 'DEFAULT' 1.0\n{TYPES}\nELEMENT USES; T E SQ; V E V_Y"
    ));
    let variables = decoded.problem.variables();
    assert_eq!((&variables.upper[..], &variables.start[..]), (&[4.0, 4.0][..], &[1.0, 0.0][..]));
    assert_eq!(codes(&decoded), ["name-new-variable"]);
}

#[test]
fn elements_and_groups_need_each_thing_once() {
    let rows = [
        ("ELEMENT USES; V E V_X", "type-not-set"),
        ("ELEMENT USES; T E SQ", "type-not-set"),
        ("ELEMENT USES; T E SQ; V E V_X; V E V_X", "type-set-twice"),
        ("ELEMENT USES; T E SQ; V E V_X; T E SQ", "type-set-twice"),
        ("ELEMENT USES; T E SQR; V E V_X\nGROUP USES; E G E", "name-unknown"),
        ("ELEMENT USES; T E SQ; V E W_X", "name-unknown"),
        ("ELEMENT USES; T 'DEFAULT' SQ; T 'DEFAULT' SQ", "type-set-twice"),
        ("GROUP USES; T G TIMES", "type-not-set"),
        ("GROUP USES; T G TIMES; P G P 1.0; T G TIMES", "type-set-twice"),
    ];
    for (cards, code) in rows {
        assert_eq!(codes(&read(&format!("VARIABLES; _X\nGROUPS; N G\n{TYPES}\n{cards}"))), [code], "{cards}");
    }
}

#[test]
fn a_default_group_type_spares_groups_that_came_before_it() {
    let decoded = read(&format!(
        "VARIABLES; _X\nGROUPS; N A; N B\n{TYPES}\nELEMENT USES; T E SQ; V E V_X\n\
         GROUP USES; E A E_E 2.0; T 'DEFAULT' TIMES; E B E; P B P 10.0"
    ));
    assert_eq!(group_values(&decoded, &[2.0]), [12.0, 40.0]);
}

#[test]
fn group_parameters_stay_with_their_groups_in_any_order() {
    let decoded = read(&format!(
        "VARIABLES; _X\nGROUPS; N A X 1.0; N B X 1.0\n{TYPES}\nGROUP USES; T 'DEFAULT' TIMES; P B P 2.0; P A P 3.0"
    ));
    assert_eq!(
        (group_values(&decoded, &[1.0]), codes(&decoded)),
        (vec![3.0, 2.0], vec!["portability-value"])
    );
}

#[test]
fn settings_take_any_value_and_unknown_ones_are_explained() {
    let tree = Tree::parse(
        "NAME          T
*IE N/2                 9              $-PARAMETER
 IE N/2                 2              $-PARAMETER
 IE 1                   1
VARIABLES
 DO I         1                        N/2
 X  X(I)
 ND
ENDATA",
    );
    let with = |name: &str, value: &str| {
        let mut options = DecodeOptions::default();
        options.parameters = vec![(name.to_owned(), value.to_owned())];
        decode(&tree, &options)
            .map(|decoded| decoded.problem.variable_count())
            .map_err(|error| error.to_string())
    };
    assert_eq!(with("N/2", "37"), Ok(37));
    assert_eq!(
        with("N", "3").unwrap_err(),
        "the problem has no settable parameter `N`; it has N/2. Did you mean `N/2`?"
    );
    assert!(with("N/2", "2.5").is_err() && with("N/2", "").is_err());
}

#[test]
fn everything_leads_back_to_its_card_and_trip() {
    let tree = tree("IE 1_1; IE 3_3\nVARIABLES\nDO I 1_3; DO J I_3\nX X(I,J)\nND");
    let decoded = decode(&tree, &DecodeOptions::default()).unwrap();
    let origin = decoded.origins.variables[4];
    assert_eq!((tree.card(origin.card).line(), origin.trip(&tree).as_str()), (5, "I = 2, J = 3"));
    assert_eq!(decoded.activity(origin.card).unwrap().count, 6);
}

#[test]
fn work_past_a_limit_is_refused() {
    let huge = "IE 1_1; IE N_2000000000\nVARIABLES";
    assert_eq!(codes(&read(&format!("{huge}; DO I 1_N; DO J 1_N; DO K 1_N; ND"))), ["limit-size"]);
    assert_eq!(
        codes(&read("IE 1_1; IE N_1000\nVARIABLES; DO I 1_N; DO J 1_N; DO K 1_N; X X; ND")),
        ["limit-size"]
    );

    assert_eq!(
        codes(&read("IE 1_1; IE N_60000\nVARIABLES; DO I 1_N; IA L I 1; DO J L_N; X X(J); ND")),
        ["limit-size"]
    );
    assert_eq!(
        codes(&read("IE 1_1; IE N_4000\nVARIABLES; DO I 1_N; DO J 1_N; X X(I,J); ND")),
        ["limit-size"]
    );

    let mut options = DecodeOptions::default();
    options.limits.entities = 10;
    let many = tree("IE 1_1; IE N_11\nVARIABLES; DO I 1_N; X X(I); ND");
    assert_eq!(codes(&decode(&many, &options).unwrap()), ["limit-size"]);
    options.cancel.cancel();
    assert_eq!(decode(&many, &options).unwrap_err(), DecodeError::Cancelled);
}
