//! `--report`.

use crate::{BOWL, Scratch};

#[test]
fn a_page_is_written_whatever_the_status() {
    let scratch = Scratch::with_cases(&["INFEASIBLE.SIF"]);
    scratch.run("BOWL --report page.html").expect(0, "converged");
    assert!(scratch.read("page.html").contains(r#""history":[{"iteration":0,"method":""#));
    scratch.run("INFEASIBLE --json --report page.html").expect(1, "infeasible");
    assert!(scratch.read("page.html").contains(r#""code":"solve-infeasible""#));
}

#[test]
fn a_page_that_cannot_be_written_costs_no_solve_and_no_problem() {
    let scratch = Scratch::new();
    scratch.write("OTHER.SIF", BOWL);
    scratch.run("BOWL --report missing/page.html").expect(2, "cannot write missing/page.html");
    scratch.run("--report OTHER.SIF BOWL.SIF").expect(2, "OTHER.SIF is a problem's");
    scratch.run("--csv OTHER.SIF BOWL.SIF").expect(2, "OTHER.SIF is a problem's");
    scratch.run("BOWL OTHER --report page.html").expect(2, "takes one problem");
    assert!(!scratch.has("SOLUTION.d") && !scratch.has("page.html"));
    assert_eq!(scratch.read("OTHER.SIF"), BOWL);
}
