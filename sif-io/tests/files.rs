//! What becomes of links, modes and owners.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::{Path, PathBuf};

use sif_io::{Draft, NamedOutput, make_own_folder, open_own, private_folder, replace_source, write_own};
use tempfile::TempDir;

/// A folder, a file of notes in it, and a path that is free.
fn folder() -> (TempDir, PathBuf, PathBuf) {
    let folder = private_folder("sif-io-").unwrap();
    let (notes, other) = (folder.path().join("notes"), folder.path().join("other"));
    fs::write(&notes, "precious").unwrap();
    fs::set_permissions(&notes, Permissions::from_mode(0o600)).unwrap();
    (folder, notes, other)
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

fn mode(path: &Path) -> u32 {
    path.metadata().unwrap().mode() & 0o777
}

#[test]
fn our_own_files_are_never_written_through_a_link() {
    for link in [|to: &Path, at: &Path| symlink(to, at), |to: &Path, at: &Path| fs::hard_link(to, at)] {
        let (_folder, notes, other) = folder();
        link(&notes, &other).unwrap();
        write_own(&other, |output| output.write_all(b"ours")).unwrap();
        assert_eq!(read(&other), "ours");
        fs::remove_file(&other).unwrap();
        link(&notes, &other).unwrap();
        open_own(&other).unwrap().set_len(0).unwrap();
        assert_eq!(read(&notes), "precious");
    }
}

#[test]
fn our_own_folder_is_no_link() {
    let (folder, _, other) = folder();
    symlink(folder.path(), &other).unwrap();
    assert!(make_own_folder(&other).is_err() && make_own_folder(&other.join("")).is_err());
    assert_eq!(mode(folder.path()), 0o700);
}

#[test]
fn a_failure_leaves_the_old_file_and_no_draft() {
    let (folder, notes, other) = folder();
    let fail = |_: &mut dyn io::Write| Err(io::Error::other("no"));
    assert!(write_own(&notes, fail).is_err());
    assert!([&notes, &other].iter().all(|path| NamedOutput::open(path).unwrap().write(fail).is_err()));
    assert_eq!((read(&notes).as_str(), fs::read_dir(folder.path()).unwrap().count()), ("precious", 1));
}

#[test]
fn a_named_output_keeps_its_link_and_mode() {
    let (folder, notes, other) = folder();
    symlink(&notes, &other).unwrap();
    for text in ["longer than before", "short"] {
        NamedOutput::open(&other).unwrap().write(|output| output.write_all(text.as_bytes())).unwrap();
        assert_eq!((read(&notes).as_str(), mode(&notes), other.is_symlink()), (text, 0o600, true));
    }
    assert!(NamedOutput::open(folder.path()).is_err());
}

#[test]
fn a_source_keeps_its_hard_links_mode_and_owner() {
    let (folder, notes, other) = folder();
    // Only root can give a file away; for others the owner is the same either way.
    chown(&notes, Some(4321), Some(4321)).ok();
    let identity = |path: &Path| (path.metadata().unwrap().uid(), path.metadata().unwrap().gid(), mode(path));
    let before = identity(&notes);
    replace_source(&notes, b"first").unwrap();
    fs::hard_link(&notes, &other).unwrap();
    replace_source(&notes, b"the second").unwrap();
    assert_eq!((read(&other).as_str(), identity(&notes)), ("the second", before));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_named_output_is_replaced_in_one_step() {
    let (_folder, notes, other) = folder();
    let reader = fs::File::open(&notes).unwrap();
    let outputs = [&notes, &other].map(|path| NamedOutput::open(path).unwrap());
    assert!(!other.exists());
    outputs.into_iter().for_each(|output| output.write(|output| output.write_all(b"new")).unwrap());
    assert_eq!([read(&notes), read(&other), io::read_to_string(reader).unwrap()], ["new", "new", "precious"]);
}

#[test]
fn a_named_link_to_nothing_gets_its_target() {
    let (folder, _, other) = folder();
    symlink("later", &other).unwrap();
    NamedOutput::open(&other).unwrap().write(|output| output.write_all(b"new")).unwrap();
    assert!(other.is_symlink() && read(&folder.path().join("later")) == "new");
}

#[test]
fn the_drafts_of_a_killed_run_are_removed_and_those_of_a_live_one_stay() {
    let (folder, notes, _) = folder();
    let live = Draft::new(&notes, |output| output.write_all(b"live")).unwrap();
    fs::write(folder.path().join(".notes.sif-draft1"), "cut sh").unwrap();
    fs::write(folder.path().join(".notes.sif-draft2"), "cut").unwrap();
    write_own(&notes, |output| output.write_all(b"next")).unwrap();
    live.commit().unwrap();
    assert_eq!((read(&notes).as_str(), fs::read_dir(folder.path()).unwrap().count()), ("live", 1));
}
