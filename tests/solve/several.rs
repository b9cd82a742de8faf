use crate::{BOWL, Scratch};

fn collection() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("set/A.SIF", BOWL);
    scratch.write("set/BROKEN.SIF", BOWL.replace(" N  ALONG     Y", " N  ALONG     Z"));
    scratch.write("set/more/A.SIF", BOWL.replace("SOLTN               5.0", "SOLTN               6.0"));
    scratch
}

#[test]
fn a_folder_ends_with_a_table_and_survives_a_broken_file() {
    let scratch = collection();
    let outcome = scratch.run("set --out runs");
    outcome.expect(2, "2 of 3 converged").expect(2, "BROKEN.SIF has");
    let rows: Vec<Vec<&str>> = outcome.stdout.lines().map(|line| line.split_whitespace().collect()).collect();
    let ends: Vec<_> = rows[1..4].iter().map(|row| (row[0], row[row.len() - 1])).collect();
    assert_eq!(ends, [("A", "same"), ("BROKEN", "error"), ("A-2", "lower")]);
    assert!(scratch.has("runs/A/SOLUTION.d") && scratch.has("runs/A-2/SOLUTION.d"));
    let csv = scratch.read("runs/results.csv");
    assert!(
        csv.starts_with("name,status,objective,recorded_objective,") && csv.contains("\nA-2,converged,"),
        "{csv}"
    );
}

#[test]
fn json_has_a_line_for_each_problem_in_order_and_flags_reach_them_all() {
    let results = collection().run("set MISSING --json --max-iterations 1 --csv table.csv").json();
    let statuses: Vec<_> = results.iter().map(|result| result["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["iteration-limit", "error", "iteration-limit", "error"]);
    assert!(results[2]["x"]["X"].is_number());
}

#[test]
fn the_exit_status_is_that_of_the_worst_and_output_folders_hide_no_problem() {
    let scratch = collection();
    scratch.run("BOWL set/A.SIF").expect(0, "2 of 2");
    scratch.run("BOWL set/A.SIF -l 0").expect(1, "0 of 2");
}
