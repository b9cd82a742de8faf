//! Finding, reading and rewriting files.

use std::fs::{self, File};
use std::process::Stdio;

use crate::{BANANA, CHAIN, Outcome, json, scratch, slipped, wrong};

#[test]
fn a_folder_is_read_in_order_and_past_its_bad_files() {
    let scratch = scratch();
    scratch.write("all/b/Z.SIF", wrong());
    scratch.write("all/a.sif", slipped());
    scratch.write("all/heat.sif", "Header\n  Mesh DB \".\" \"mesh\"\nEnd\n");
    scratch.write("all/cut.SIF.gz", [0x1f, 0x8b, 8, 0]);
    let outcome = scratch.run("--format json all");
    outcome.expect(2, "gzip data is damaged").expect(2, "Elmer");
    let mut paths: Vec<_> = json(&outcome)
        .as_array()
        .unwrap()
        .iter()
        .map(|found| found["path"].as_str().unwrap().replace('\\', "/"))
        .collect();
    paths.dedup();
    assert_eq!(paths, ["all/a.sif", "all/b/Z.SIF"]);

    scratch.write("other/heat.sif", scratch.read("all/heat.sif"));
    scratch.run("other").expect(0, "skipped");
    assert_eq!(
        scratch
            .run("other/heat.sif")
            .expect(2, "not the SIF of the CUTEst collection")
            .stderr
            .lines()
            .count(),
        1
    );
}

#[test]
fn a_bare_name_is_found_in_the_collection() {
    let scratch = scratch();
    scratch.write("collection/FAR.SIF", BANANA);
    Outcome::of(scratch.command("info FAR").env("MASTSIF", scratch.path().join("collection")))
        .expect(0, "BANANA");
}

#[test]
fn standard_input_is_checked_mended_and_formatted() {
    let scratch = scratch();
    scratch.write("IN", slipped().replace("ENDATA", "endata"));
    let run = |arguments| {
        Outcome::of(scratch.command(arguments).stdin(File::open(scratch.path().join("IN")).unwrap()))
    };
    run("-").expect(0, "column-overflow");
    assert_eq!(run("fmt -").stdout, slipped());
    assert_eq!(run("--fix --unsafe-fixes -").stdout, BANANA.replace("-1.5 ", "-0.15"));
}

#[test]
fn separate_parts_are_one_problem_and_each_is_mended_in_place() {
    let scratch = scratch();
    let text = wrong().replace("VARIABLES", "variables");
    let (data, functions) = text.split_at(text.find("ELEMENTS  ").unwrap());
    let (elements, groups) = functions.split_at(functions.find("GROUPS  ").unwrap());
    for (name, text) in [("P.SDIF", data), ("P.SEIF", elements), ("P.SGIF", groups), ("data.txt", data)] {
        scratch.write(name, text);
    }
    for arguments in ["P.SDIF", "data.txt --part P.SEIF --part P.SGIF"] {
        let found = &json(&scratch.run(&format!("--format json --select derivative {arguments}")))[0];
        assert_eq!((found["path"].as_str(), found["line"].as_u64()), (Some("P.SEIF"), Some(7)));
    }
    scratch.run("--fix --unsafe-fixes P.SDIF").expect(0, "no findings left");
    assert_eq!(
        (scratch.read("P.SDIF"), scratch.read("P.SGIF").as_str()),
        (data.replace("variables", "VARIABLES"), groups)
    );
}

#[test]
fn fmt_keeps_the_encoding_and_the_line_ends() {
    let scratch = scratch();
    let saved = |text: &str| {
        format!("\u{feff}* é\n{text}")
            .replace('\n', "\r\n")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    scratch.write("WIDE.SIF", saved(&BANANA.replace("VARIABLES", "Variables   ")));
    scratch.run("fmt --check WIDE.SIF").expect(1, "WIDE.SIF");
    scratch.run("fmt WIDE.SIF").expect(0, "1 file reformatted");
    assert_eq!(fs::read(scratch.path().join("WIDE.SIF")).unwrap(), saved(BANANA));
    scratch.run("WIDE.SIF").expect(0, "portability-encoding");
}

#[test]
fn a_read_only_file_is_left_alone() {
    let scratch = scratch();
    scratch.write("KEEP.SIF", wrong());
    let path = scratch.path().join("KEEP.SIF");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions).unwrap();
    scratch.run("--fix --unsafe-fixes KEEP.SIF").expect(2, "read-only");
    assert_eq!(scratch.read("KEEP.SIF"), wrong());
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let scratch = scratch();
    let mut child = scratch
        .command("expand CHAIN --param N=2000")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert_eq!(String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap(), "");
}

#[test]
fn each_limit_has_a_flag() {
    let scratch = scratch();
    scratch.run("CHAIN --max-file-size 100").expect(2, "--max-file-size");
    scratch.run("CHAIN --max-cards 100").expect(1, "--max-cards");
    scratch.run("CHAIN --max-entities 10").expect(1, "--max-entities");
    scratch.write("DEEP.SIF", CHAIN.replace("2.0 * DX", "((((2.0 * DX))))"));
    scratch.run("DEEP --max-nesting 3").expect(1, "limit");
    scratch.write("SAVINGS.SIF", include_str!("../../examples/SAVINGS.SIF"));
    scratch.run("SAVINGS --max-fortran-steps 5").expect(1, "limit");
}

#[test]
fn the_summary_speaks_of_fixes_only_if_there_are_some() {
    let scratch = scratch();
    scratch.write("SOUND.SIF", BANANA);
    scratch.run("--diff SOUND.SIF").expect(0, "Checked 1 file: no findings.");
    scratch.run("--fix SOUND.SIF").expect(0, "Checked 1 file: no findings.");
}
