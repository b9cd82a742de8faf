//! What MPS and QPS files mean. The expected readings are those of HiGHS, or of the solver that has the section.

use sif_model::{DecodeOptions, Decoded, Derivatives, Evaluator, Order, decode};
use sif_syntax::{Dialect, SectionKind, Tree};

const INF: f64 = f64::INFINITY;
const HEAD: &str = "NAME t\nROWS\n N cost\n L cap\nCOLUMNS\n x cost 1 cap 1\n y cost 2 cap 1\n";

fn read(text: &str) -> Decoded {
    decode(&Tree::parse_as(text, Dialect::Mps), &DecodeOptions::default()).unwrap()
}

fn with(sections: &str) -> Decoded {
    read(&format!("{HEAD}{sections}\nENDATA\n"))
}

fn codes(decoded: &Decoded) -> Vec<&'static str> {
    decoded.findings.iter().map(|finding| finding.rule.code()).collect()
}

fn values(decoded: &Decoded, x: &[f64]) -> Vec<f64> {
    let mut evaluator = Evaluator::new(&decoded.problem, Derivatives::AsWritten);
    evaluator.evaluate(x, Order::Value).unwrap();
    evaluator.group_values().to_vec()
}

#[test]
fn a_bound_leaves_the_other_one_alone() {
    let rows: [(_, _, &[&str]); 14] = [
        (" UP b x 0", (0.0, 0.0), &[]),
        (" MI b x", (-INF, INF), &[]),
        (" MI x\n UP x 3", (-INF, 3.0), &[]),
        (" FR b x 0", (-INF, INF), &[]),
        (" BV b x", (0.0, 1.0), &[]),
        (" BV x 1", (0.0, 1.0), &[]),
        (" FX b x 1\n BV b x", (1.0, 1.0), &[]),
        (" FX b x 2\n BV b x", (2.0, 2.0), &["mps-repeated"]),
        (" LI b x 2\n UI b x 5", (2.0, 5.0), &[]),
        (" fx b x 1.25D+1", (12.5, 12.5), &[]),
        (" LO b x -1e30\n UP b x Infinity", (-INF, INF), &[]),
        (" UP b x -1", (0.0, -1.0), &["value-crossed-bounds"]),
        (" UP b x 1\n UP b x 2", (0.0, 1.0), &["mps-repeated"]),
        (" UP b x", (0.0, INF), &["mps-card"]),
    ];
    for (cards, bounds, found) in rows {
        let decoded = with(&format!("BOUNDS\n{cards}"));
        let variables = decoded.problem.variables();
        assert_eq!(
            ((variables.lower[0], variables.upper[0]), &codes(&decoded)[..]),
            (bounds, found),
            "{cards}"
        );
    }
}

#[test]
fn a_marked_column_is_binary_until_it_has_a_bound() {
    let decoded =
        with(" m 'MARKER' 'INTORG'\n p cap 1\n q cap 1\n m 'MARKER' 'INTEND'\n r cap 1\nBOUNDS\n LO b q 2");
    let variables = decoded.problem.variables();
    assert_eq!(variables.integer, [false, false, true, true, false]);
    assert_eq!(variables.upper, [INF, INF, 1.0, INF, INF]);
}

#[test]
fn every_kind_of_row_takes_a_range() {
    for (kind, range, bounds) in
        [("E", 3, (0.0, 3.0)), ("E", -3, (-3.0, 0.0)), ("G", -3, (0.0, 3.0)), ("L", 3, (-3.0, 0.0))]
    {
        let decoded =
            read(&format!("ROWS\n {kind} r\nCOLUMNS\n x r 1\nRHS\n r 2\nRANGES\n v r {range}\nENDATA"));
        let constraints = decoded.problem.constraints();
        assert_eq!((constraints.lower[0], constraints.upper[0]), bounds);
        assert_eq!(values(&decoded, &[5.0]), [3.0]);
    }
}

#[test]
fn the_objective_is_one_row_with_its_constant_and_sense() {
    let rest = "ROWS\n N a\n N b\nCOLUMNS\n x a 1 b 10\nRHS\n rhs a -4 b 1\nENDATA";
    let decoded = read(rest);
    assert_eq!((values(&decoded, &[1.0]), codes(&decoded)), (vec![5.0], vec!["mps-free-row"]));
    assert!(!decoded.problem.is_maximized());
    for head in
        ["OBJSENSE\n    MAX\nOBJNAME\n    b", "OBJSENSE MAXIMIZE\nOBJNAME b", "OBJNAME\nb\nOBJSENSE\nMAX"]
    {
        let decoded = read(&format!("{head}\nNAME\n{rest}"));
        assert_eq!(values(&decoded, &[1.0]), [9.0], "{head}");
        assert!(decoded.problem.is_maximized());
    }
    assert_eq!(codes(&read(&format!("*SENSE:Maximize\n{HEAD}ENDATA"))), ["mps-sense-comment"]);
}

#[test]
fn a_row_with_an_infinite_side_bounds_nothing() {
    assert_eq!(with("RHS\n rhs cap 1e30").problem.constraint_count(), 0);
    assert_eq!(codes(&with("RHS\n rhs cap -1e30")), ["mps-value"]);
}

#[test]
fn each_quadratic_section_has_its_own_convention() {
    let (triangle, full) = (" x x 2\n x y 3", " x x 2\n x y 3\n y x 3");
    let rows = [
        ("QUADOBJ", triangle, [12.0 + 34.0, 7.0]),
        ("QSECTION cost", triangle, [12.0 + 34.0, 7.0]),
        ("QMATRIX", full, [12.0 + 34.0, 7.0]),
        ("QSECTION cap", triangle, [12.0, 7.0 + 34.0]),
        ("QCMATRIX cap", full, [12.0, 7.0 + 68.0]),
    ];
    for (heading, cards, expected) in rows {
        let decoded = with(&format!("{heading}\n{cards}"));
        assert_eq!(
            (values(&decoded, &[2.0, 5.0]), codes(&decoded)),
            (expected.to_vec(), vec![]),
            "{heading}"
        );
    }
    assert_eq!(codes(&with(&format!("QMATRIX\n{triangle}"))), ["mps-value"]);
    assert_eq!(codes(&with(&format!("QUADOBJ\n{full}"))), ["value-both-triangles"]);
    assert_eq!(codes(&with(&format!("QCMATRIX nowhere\n{full}"))), ["name-unknown"]);
}

#[test]
fn the_layout_is_told_from_the_cards() {
    let fixed = "\
NAME          SPACED
ROWS
 N  THE COST
 L  ROW 1
COLUMNS
    X 1       THE COST            3.   ROW 1               1.           CARD0001
              ROW 1               9.
    X 2       ROW 1               2.   $ a remark
RHS
              ROW 1               4.
BOUNDS
 UP           X 2                 7.
ENDATA";
    let free = "\
ROWS
N the_cost_of_everything
L RHS
COLUMNS
a_column_with_a_long_name_1\tthe_cost_of_everything\t3.00000000000000000000 RHS 1
a_column_with_a_long_name_1 RHS 9
a_column_with_a_long_name_2 RHS 2 $ a remark
RHS
RHS RHS 4
BOUNDS
UP BOUNDS a_column_with_a_long_name_2 7
ENDATA";
    for (text, name) in [(fixed, "X 2"), (free, "a_column_with_a_long_name_2")] {
        let decoded = read(text);
        assert_eq!((values(&decoded, &[1.0, 1.0]), codes(&decoded)), (vec![3.0, -1.0], vec!["mps-repeated"]));
        assert_eq!(decoded.problem.variables().names[1], name);
        assert_eq!(decoded.problem.variables().upper, [INF, 7.0]);
    }
}

#[test]
fn what_is_not_modelled_is_refused_by_name() {
    let rows = [
        ("BOUNDS\n SC b x 4", "semi-continuous"),
        ("SOS\n S1 SOS s 1\n x 1\n y 2", "SOS"),
        (" S1 s 'MARKER' 'SOSORG'", "SOS"),
        ("INDICATORS\n IF cap x 1", "indicator"),
        ("CSECTION k 0.0 QUAD\n x\n y", "cones"),
    ];
    for (cards, name) in rows {
        let decoded = with(cards);
        assert_eq!(codes(&decoded), ["mps-unsupported"], "{cards}");
        assert!(decoded.findings[0].message.contains(name));
    }
    assert!(with("SOS").findings.is_empty());
}

#[test]
fn doubtful_cards_are_read_as_highs_reads_them_and_reported() {
    let decoded = with(" x cap 5 typo 1\nBOUNDS\n UP b z 1");
    assert_eq!(codes(&decoded), ["mps-repeated", "name-unknown", "name-new-variable"]);
    assert_eq!(decoded.problem.variables().names, ["x", "y", "x#1", "z"]);
    assert!(!decoded.has_errors());
    assert_eq!(codes(&read(&format!("{HEAD}ENDATA\nPRIORITIES\nx 1"))), ["structure-ignored-card"]);
    assert_eq!(codes(&read(HEAD)), ["structure-missing-endata"]);
    assert_eq!(codes(&with("ELEMENT TYPE\n EV SQ V")), ["structure-unknown-keyword"]);
}

#[test]
fn a_vector_can_be_chosen() {
    let tree = Tree::parse_as(format!("{HEAD}RHS\n a cap 1\n b cap 2\nENDATA"), Dialect::Mps);
    let mut options = DecodeOptions::default();
    options.vectors.push((SectionKind::Constants, "b".to_owned()));
    assert_eq!(decode(&tree, &options).unwrap().problem.groups().constants, [0.0, 2.0]);
    options.vectors[0].1 = "c".to_owned();
    assert!(decode(&tree, &options).is_err());
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_words_give_a_whole_problem_or_an_error(
        text in "((ROWS|COLUMNS|RHS|RANGES|BOUNDS|QMATRIX|QCMATRIX|OBJNAME|OBJSENSE|NAME|ENDATA|N|L|UP|BV|x|é|cap|1|\\$|'MARKER')( |\n|\n |         )){0,30}"
    ) {
        let decoded = read(&format!("{HEAD}{text}\nENDATA"));
        let count = decoded.problem.variable_count();
        assert_eq!(values(&decoded, &vec![1.0; count]).len(), decoded.origins.groups.len());
    }
}
