//! The page that `--report` names.

use std::path::Path;

use anyhow::{Context, ensure};
use sif_io::NamedOutput;
use sif_model::Decoded;
use sif_page::{History, Page, Structure};
use sif_run::{Input, Report};

pub(super) struct PageFile<'a> {
    path: &'a Path,
    output: NamedOutput,
}

impl<'a> PageFile<'a> {
    /// Opens the file before the solve, so that a bad path costs none.
    pub(super) fn open(path: &'a Path, input: &Input) -> anyhow::Result<Self> {
        // `--report A.SIF B.SIF` is a likely slip, and must not cost the user a problem.
        let is_problem = crate::input::is_problem_file(path);
        let is_input = path.canonicalize().is_ok_and(|target| {
            input.pieces.iter().any(|piece| piece.path.canonicalize().is_ok_and(|read| read == target))
        });
        ensure!(
            !is_problem && !is_input,
            "--report takes the page's name, and {} is a problem's",
            path.display()
        );
        Ok(Self { path, output: NamedOutput::open(path).with_context(|| failure(path))? })
    }

    pub(super) fn write(
        self,
        input: &Input,
        decoded: &Decoded,
        report: &Report,
        history: History,
    ) -> anyhow::Result<()> {
        let structure = Structure::new(&input.path().display().to_string(), &input.tree, decoded, report);
        let page = |out: &mut dyn std::io::Write| {
            Page::new(report, &history.into_points(), &structure).write_html(out)
        };
        self.output.write(page).with_context(|| failure(self.path))
    }
}

fn failure(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
