//! In other people's folders: links, diffs, code scanning and commit hooks.

use std::fs;

use crate::{BANANA, Outcome, json, scratch, wrong};

#[cfg(unix)]
#[test]
fn a_link_is_rewritten_only_if_it_is_named_and_hard_links_stay_joined() {
    let (scratch, untidy) = (scratch(), BANANA.replace("VARIABLES", "variables"));
    scratch.write("elsewhere.txt", &untidy);
    fs::create_dir(scratch.path().join("clone")).unwrap();
    std::os::unix::fs::symlink("../elsewhere.txt", scratch.path().join("clone/A.SIF")).unwrap();
    fs::hard_link(scratch.path().join("elsewhere.txt"), scratch.path().join("twin.txt")).unwrap();
    for command in ["fmt", "--fix"] {
        scratch.write("elsewhere.txt", &untidy);
        scratch.run(&format!("{command} clone")).expect(2, "symbolic link");
        assert_eq!(scratch.read("elsewhere.txt"), untidy);
        scratch.run(&format!("{command} clone/A.SIF")).expect(0, "");
        assert_eq!(scratch.read("twin.txt"), BANANA);
    }
}

#[test]
fn a_diff_has_the_files_own_bytes() {
    let scratch = scratch();
    let (before, after) = BANANA.split_once("VARIABLES").unwrap();
    scratch.write("OLD.SIF", [before.as_bytes(), b"* caf\xe9\nvariables", after.as_bytes()].concat());
    for arguments in ["--diff OLD.SIF", "fmt --diff OLD.SIF"] {
        let diff = scratch.command(arguments).output().unwrap().stdout;
        assert!(diff.split(|&byte| byte == b'\n').any(|line| line == b" * caf\xe9"), "{arguments}");
    }
}

#[test]
fn gitignore_counts_outside_a_repository() {
    let scratch = scratch();
    scratch.write("WRONG.SIF", wrong());
    scratch.write(".gitignore", "WRONG.SIF\n");
    scratch.run(".").expect(0, "Checked 2 files");
}

#[test]
fn sarif_describes_its_rules_and_gives_paths_from_the_repositorys_root() {
    let (outside, scratch) = (scratch(), scratch());
    scratch.write(".git/HEAD", "");
    scratch.write("models/WRONG.SIF", wrong());
    outside.write("WRONG.SIF", wrong());
    let mut command = scratch.command("--format sarif WRONG.SIF");
    command.current_dir(scratch.path().join("models")).arg(outside.path().join("WRONG.SIF"));
    let run = &json(&Outcome::of(command.arg(scratch.path().join("models/WRONG.SIF"))))["runs"][0];
    let results = run["results"].as_array().unwrap().iter();
    let mut uris: Vec<_> = results
        .map(|result| result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap())
        .collect();
    uris.dedup();
    assert!(
        matches!(uris[..], ["models/WRONG.SIF", other, "models/WRONG.SIF"] if other.starts_with("file:///")),
        "{uris:?}"
    );
    assert!(
        run["tool"]["driver"]["rules"][0]["fullDescription"]["text"].as_str().unwrap().contains("derivative")
    );
}

#[test]
fn the_commit_hooks_pass_other_formats_and_check_a_later_part() {
    let (scratch, text) = (scratch(), wrong());
    let (data, functions) = text.split_at(text.find("ELEMENTS  ").unwrap());
    scratch.write("P.SDIF", data);
    scratch.write("P.SEIF", functions);
    scratch.write("case.sif", "Header\n  Mesh DB \".\" \"mesh\"\nEnd\n");
    let hooks = include_str!("../../.pre-commit-hooks.yaml");
    let entries: Vec<_> = hooks.lines().filter_map(|line| line.strip_prefix("  entry: sif-check")).collect();
    let [check, format] = entries[..] else { panic!("{entries:?}") };
    scratch.run(&format!("{check} case.sif")).expect(0, "skipped");
    scratch.run(&format!("{format} case.sif")).expect(0, "skipped");
    scratch.run(&format!("{check} P.SEIF")).expect(1, "derivative-mismatch");
    scratch.run(&format!("{check} P.SDIF P.SEIF")).expect(1, "Checked 1 file:");
    assert!(hooks.lines().filter(|line| line.contains("files:")).all(|line| line.contains("seif")));
}
