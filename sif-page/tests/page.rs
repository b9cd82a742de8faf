//! The data of a page, read back from its HTML.

use serde_json::{Value, json};
use sif_page::{Page, Structure};
use sif_solver::Options;
use sif_syntax::Tree;

/// The squares of X(I) - X(I+1), with the first and the last in a constraint that cannot hold.
const CHAIN: &str = "NAME          </script>
 IE N                   5              $-PARAMETER
 IE 1                   1
 IA N-1       N         -1
VARIABLES
 DO I         1                        N
 X  X(I)
 ND
GROUPS
 DO I         1                        N-1
 IA I+1       I         1
 XN G(I)      X(I)      1.0            X(I+1)    -1.0
 ND
 XL <!--      X(1)      1.0            X(N)      1.0
CONSTANTS
    RHS       <!--      -1.0
GROUP TYPE
 GV SQ        T
GROUP USES
 DO I         1                        N-1
 XT G(I)      SQ
 ND
ENDATA
GROUPS        </script>
INDIVIDUALS
 T  SQ
 F                      T * T
 G                      2.0 * T
 H                      2.0
ENDATA
";

fn data_of(text: &str, max_iterations: usize) -> Value {
    let tree = Tree::parse(text);
    let loaded = sif_check::load(&tree, &Default::default(), &Default::default()).unwrap();
    let mut options = Options::default();
    options.max_iterations = max_iterations;
    let solution = sif_solver::solve(&loaded.decoded.problem, &options).unwrap();
    let report = sif_run::Model::new("A.SIF", &tree, &loaded).report(&options, &solution, 0.0);
    let mut html = Vec::new();
    let structure = Structure::new("A.SIF", &tree, &loaded.decoded, &report);
    Page::new(&report, &[], &structure).write_html(&mut html).unwrap();
    let html = String::from_utf8(html).unwrap();
    assert_eq!((html.matches("</script").count(), html.matches("<!--").count()), (2, 0));
    let (_, rest) = html.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn a_page_has_the_rows_the_cards_and_the_patterns_and_names_stay_text() {
    let data = data_of(CHAIN, 1000);
    assert_eq!([&data["summary"]["name"], &data["constraints"]["name"][0]], ["</script>", "<!--"]);
    assert_eq!(data["constraints"]["state"], json!(["violated"]));
    assert_eq!(data["variables"]["line"], json!([7, 7, 7, 7, 7]));
    let structure = &data["structure"];
    assert_eq!(structure["arrays"], json!({ "7": "X(I)" }));
    assert_eq!(structure["lines"]["14"], CHAIN.lines().nth(13).unwrap());
    assert_eq!(structure["jacobian"]["cells"], json!(["88"]));
    assert_eq!(structure["hessian"]["cells"], json!(["c0", "e0", "70", "38", "18"]));
    assert_eq!(structure["hessian"]["entries"], 13);
}

#[test]
fn a_large_pattern_shares_cells() {
    let data = data_of(&CHAIN.replace("5     ", "1000  "), 1);
    let (jacobian, hessian) = (&data["structure"]["jacobian"], &data["structure"]["hessian"]);
    assert_eq!(jacobian["cells"], json!([format!("8{}1", "0".repeat(78))]));
    assert_eq!((hessian["cells"].as_array().unwrap().len(), &hessian["entries"]), (320, &json!(2998)));
}
