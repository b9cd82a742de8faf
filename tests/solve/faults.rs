use std::io::pipe;

use crate::{Outcome, Scratch};

#[test]
fn a_closed_pipe_is_no_failure_and_loses_no_file() {
    for arguments in ["BOWL", "BOWL --json"] {
        let (scratch, (_, closed)) = (Scratch::new(), pipe().unwrap());
        let outcome = Outcome::of(scratch.command(arguments).stdout(closed));
        assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""));
        assert!(scratch.has("SOLUTION.d"));
    }
}

#[test]
fn a_folder_that_cannot_be_made_is_reported_before_the_solve() {
    let outcome = Scratch::new().run("BOWL --out BOWL.SIF/runs");
    assert!(!outcome.expect(2, "cannot write to the folder BOWL.SIF/runs").stdout.contains("iter"));
}

#[test]
fn a_file_that_cannot_be_replaced_is_named_and_no_draft_is_left() {
    let scratch = Scratch::new();
    scratch.write("out/SAVEDATA.d/in-the-way", "");
    scratch.run("BOWL --out out").expect(2, "SAVEDATA.d: ");
    assert_eq!(std::fs::read_dir(scratch.path().join("out")).unwrap().count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_for_the_log_is_named() {
    let scratch = Scratch::new();
    let full = std::fs::File::create("/dev/full").unwrap();
    Outcome::of(scratch.command("BOWL").stdout(full)).expect(2, "No space left");
    assert!(scratch.has("SOLUTION.d"));
}
