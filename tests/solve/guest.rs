//! Links, named outputs, signals, and names that look like commands.
#![cfg(unix)]

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use crate::{BOWL, Outcome, Scratch};

#[test]
fn no_file_or_folder_of_ours_is_written_through_a_link() {
    let scratch = Scratch::new();
    scratch.write("notes/notes.txt", "precious");
    scratch.write("OTHER.SIF", BOWL);
    fs::create_dir(scratch.path().join("out")).unwrap();
    for name in ["ALIVE.d", "SOLUTION.d", "SUMMARY.d", "SAVEDATA.d", "results.csv"] {
        symlink("../notes/notes.txt", scratch.path().join("out").join(name)).unwrap();
    }
    symlink("../notes", scratch.path().join("out/OTHER")).unwrap();
    scratch.run("BOWL --out out").expect(0, "converged");
    scratch.run("BOWL OTHER --out out").expect(2, "symbolic link").expect(2, "1 of 2 converged");
    assert_eq!(scratch.read("notes/notes.txt"), "precious");
    assert_eq!(fs::read_dir(scratch.path().join("notes")).unwrap().count(), 1);
}

#[test]
fn the_path_of_the_table_is_honoured() {
    let scratch = Scratch::new();
    let (table, link) = (scratch.path().join("table"), scratch.path().join("link"));
    scratch.write("table", "old");
    fs::set_permissions(&table, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&table, &link).unwrap();
    scratch.run("BOWL --csv link").expect(0, "1 of 1");
    assert!(link.is_symlink() && scratch.read("table").starts_with("name,status,"));
    assert_eq!(table.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    // A pipe, as `>(...)` gives.
    scratch.run("BOWL --csv /dev/fd/1").expect(0, "\nBOWL,converged,");
    scratch.run("BOWL --out later --csv .").expect(2, "cannot write .");
    assert!(!scratch.has("later/BOWL"));
}

#[test]
fn a_table_sent_to_standard_output_spoils_nothing_there() {
    let scratch = Scratch::new();
    scratch.write("log", "earlier\n");
    let log = fs::File::options().append(true).open(scratch.path().join("log")).unwrap();
    assert!(scratch.command("BOWL --csv /dev/fd/1").stdout(log).status().unwrap().success());
    let log = scratch.read("log");
    assert!(log.starts_with("earlier\nname,status,") && log.contains("1 of 1 converged"), "{log}");
}

#[test]
fn a_files_name_is_no_formula_and_no_escape_code() {
    let scratch = Scratch::new();
    ["=1+1", "@SUM(1)", "\x1b]0;x\x07"]
        .iter()
        .for_each(|name| scratch.write(&format!("set/{name}.SIF"), BOWL));
    let outcome = Outcome::of(scratch.command("set").env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1"));
    let csv = scratch.read("results.csv");
    assert!(csv.contains("\n'=1+1,") && csv.contains("\n'@SUM(1),"), "{csv}");
    let refusal =
        Outcome::of(scratch.command("--\x1b]0;x\x07").env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1"));
    assert!(![csv, outcome.stdout, outcome.stderr, refusal.stderr].concat().contains("\x1b]"));
}

/// Sends a hang-up to a solve that is held up by its unread log, and then lets it finish.
fn after_hang_up(action: libc::sighandler_t) -> String {
    let scratch = Scratch::new();
    scratch.write("TRAM.SIF", include_str!("released/TRAM.SIF"));
    let mut command = scratch.command("TRAM --param N=1000 --print-level 5");
    let set_action = move || {
        // SAFETY: `signal` may be called between fork and exec.
        unsafe { libc::signal(libc::SIGHUP, action) };
        Ok(())
    };
    // SAFETY: the closure makes only that call.
    let mut child = unsafe { command.pre_exec(set_action) }.stdout(Stdio::piped()).spawn().unwrap();
    let (mut log, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    while !text.contains("optimality") {
        assert!(log.read_line(&mut text).unwrap() > 0);
    }
    // SAFETY: the child is ours, and has not been waited for.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGHUP) };
    log.read_to_string(&mut text).unwrap();
    child.wait().unwrap();
    text
}

#[test]
fn a_hang_up_cancels_a_solve_unless_it_is_ignored() {
    assert!(after_hang_up(libc::SIG_DFL).contains("cancelled after"));
    assert!(after_hang_up(libc::SIG_IGN).contains("converged after"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_batch_outlives_its_own_file() {
    let scratch = Scratch::new();
    let copy = scratch.path().join("solver");
    // Copied by another process: a file that this one has open for writing cannot be run.
    assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_sif-solve")).arg(&copy).status().unwrap().success());
    assert!(Command::new("mkfifo").arg(scratch.path().join("table")).status().unwrap().success());
    // It waits for the table's reader before it starts a worker.
    let mut command = Command::new(&copy);
    let mut child = command
        .current_dir(scratch.path())
        .args(["BOWL", "--csv", "table"])
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    fs::remove_file(&copy).unwrap();
    assert!(scratch.read("table").contains("\nBOWL,converged,"));
    assert!(child.wait().unwrap().success());
}
