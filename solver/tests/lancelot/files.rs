//! Jobs: their files, their log, and what they refuse.

use std::fs;
use std::path::Path;

use sif_model::Problem;
use sif_solver::{Iteration, Job, JobError, Log, Observer, Silent, Status};
use tempfile::tempdir;

use crate::problems::{Trace, carton, job, traced, valleys};

fn read(folder: &Path, name: &str) -> String {
    fs::read_to_string(folder.join(name)).unwrap()
}

fn log(keywords: &str) -> String {
    let (problem, job, folder) = (carton(), job(keywords), tempdir().unwrap());
    let mut log = Log::new(&problem, job.printing.clone(), Vec::new());
    job.run(&problem, folder.path(), &mut log).unwrap();
    String::from_utf8(log.finish().unwrap()).unwrap()
}

/// Calls a closure after each iteration.
struct Each<F>(F);

impl<F: FnMut(usize)> Observer for Each<F> {
    fn iteration(&mut self, iteration: &Iteration<'_>) {
        self.0(iteration.number);
    }
}

#[test]
fn the_files_have_the_books_fields_and_nothing_else_is_left() {
    let folder = tempdir().unwrap();
    job("CONSTRAINT-ACCURACY 1e-9\nGRADIENT-ACCURACY 1e-9")
        .run(&carton(), folder.path(), &mut Silent)
        .unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    let solution = read(folder.path(), "SOLUTION.d");
    for card in [
        "\n    Solution  X          2.00000E+00\n",
        "\n    Solution  WIDTH      1.50000E+00\n\n*   Lagrange multipliers\n\n    Solution  SURFACE    1.66667E-01\n",
        "\n XL solution            -1.38629E+00\n",
    ] {
        assert!(solution.contains(card), "{solution}");
    }
    let summary = read(folder.path(), "SUMMARY.d");
    let lines: Vec<Vec<&str>> = summary.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(lines[0].join(" "), "CARTON 0 0 0 0 3 2 0 1 0 1 2 0");
    assert_eq!(lines[1][..12].join(" "), "CARTON 5 MIN AUGLG ( 2 8 0 4 1 2 )");
    assert_eq!((lines[1].len(), lines[1][15], lines[2].len()), (16, "0", 3));
}

#[test]
fn a_restart_goes_on_from_exactly_the_saved_point() {
    let folder = tempdir().unwrap();
    let stopped =
        job("MAXIMUM-NUMBER 4\nINITIAL-PENALTY 0.03").run(&carton(), folder.path(), &mut Silent).unwrap();
    let mut trace = Trace::default();
    let resumed = job("RESTART-FROM").run(&carton(), folder.path(), &mut trace).unwrap();
    assert_eq!((&trace.points[0], Some(trace.penalties[0])), (&stopped.x, stopped.penalty));
    assert_eq!((stopped.status, resumed.status), (Status::IterationLimit, Status::Converged));
}

#[test]
fn a_restart_refuses_what_is_not_its_own() {
    let folder = tempdir().unwrap();
    let refusal = |problem: &Problem| {
        job("RESTART-FROM").run(problem, folder.path(), &mut Silent).unwrap_err().to_string()
    };
    assert!(refusal(&carton()).starts_with("cannot restart from"));
    job("").run(&carton(), folder.path(), &mut Silent).unwrap();
    assert!(refusal(&valleys()).ends_with("line 1: it was saved for the problem CARTON, not VALLEYS"));
    let saved = read(folder.path(), "SAVEDATA.d");
    for (damaged, reason) in [
        (
            saved.replace("5   number", "6   number"),
            "line 2: it was saved for 6 variables, and the problem has 5",
        ),
        (saved.replace("  Y\n", "  W\n"), "line 9: it has `W` where the problem has `Y`"),
        (saved[..saved.find("*   Lagrange").unwrap()].to_owned(), "it ends before SURFACE"),
    ] {
        fs::write(folder.path().join("SAVEDATA.d"), damaged).unwrap();
        assert!(refusal(&carton()).ends_with(reason), "{}", refusal(&carton()));
    }
}

#[test]
fn the_point_is_saved_as_often_as_asked() {
    let (folder, mut saved_at) = (tempdir().unwrap(), Vec::new());
    let take = |number| saved_at.extend(fs::remove_file(folder.path().join("SAVEDATA.d")).map(|()| number));
    job("SAVE-DATA-EVERY 2\nMAXIMUM-NUMBER 5").run(&carton(), folder.path(), &mut Each(take)).unwrap();
    assert_eq!(saved_at, [2, 4]);
}

#[test]
fn deleting_the_alive_file_stops_the_solve_and_saves_the_point() {
    let folder = tempdir().unwrap();
    let delete = |_| {
        let _ = fs::remove_file(folder.path().join("ALIVE.d"));
        std::thread::sleep(std::time::Duration::from_millis(200));
    };
    let solution = job("").run(&carton(), folder.path(), &mut Each(delete)).unwrap();
    assert_eq!(
        (solution.status, solution.message.as_deref()),
        (Status::Cancelled, Some("ALIVE.d was deleted"))
    );
    assert!(read(folder.path(), "SUMMARY.d").contains(" 10\n") && folder.path().join("SAVEDATA.d").exists());
}

#[test]
fn a_folder_serves_one_solve_at_a_time() {
    let (folder, mut second) = (tempdir().unwrap(), None);
    let intrude = |_| {
        second.get_or_insert_with(|| Job::default().run(&valleys(), folder.path(), &mut Silent));
    };
    assert_eq!(job("").run(&carton(), folder.path(), &mut Each(intrude)).unwrap().status, Status::Converged);
    assert!(matches!(second, Some(Err(JobError::Busy { .. }))));
}

#[test]
fn an_alive_file_left_by_a_killed_solve_is_no_obstacle() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("ALIVE.d"), "left behind").unwrap();
    assert_eq!(job("").run(&carton(), folder.path(), &mut Silent).unwrap().status, Status::Converged);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}

#[test]
fn a_folder_that_cannot_be_written_is_reported_before_the_solve() {
    let (file, mut trace) = (tempfile::NamedTempFile::new().unwrap(), Trace::default());
    let outcome = job("").run(&carton(), &file.path().join("out"), &mut trace);
    assert!(matches!(outcome, Err(JobError::Folder { .. })) && trace.points.is_empty());
}

#[test]
fn the_log_shows_the_iterations_that_were_asked_for() {
    let log = log("START-PRINTING 1\nSTOP-PRINTING 6\nITERATIONS-BETWEEN 2");
    let numbers: Vec<usize> =
        log.lines().filter_map(|line| line.split_whitespace().next()?.parse().ok()).collect();
    assert_eq!(numbers, [1, 3, 5]);
}

#[test]
fn each_print_level_shows_more() {
    let logs = [0, 1, 2, 3, 5, 101].map(|level| log(&format!("PRINT-LEVEL {level}")));
    assert!(logs[0].is_empty() && logs.windows(2).all(|pair| pair[0].len() < pair[1].len()));
    assert!(logs[2].contains("radius") && logs[3].contains("x Z") && logs[4].contains("y SURFACE"));
}

#[test]
fn scale_factors_can_be_shown_without_being_used() {
    assert!(log("GET-SCALING").contains("the constraints' scale factors run from"));
    assert!(log("PRINT-SCALING").contains("scale factor of constraint HEIGHT"));
    assert_eq!(traced(&carton(), &job("GET-SCALING").options).0, traced(&carton(), &job("").options).0);
}
