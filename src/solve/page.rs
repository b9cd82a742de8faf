//! The page that `--report` names.

use std::path::Path;

use sif_model::Decoded;
use sif_page::{History, Page, Structure};
use sif_run::{Input, Report};

use crate::output_file::{Flag, OutputFile};

const FLAG: Flag = Flag { name: "--report", signature: Some("<!DOCTYPE html>") };

pub(super) struct PageFile(OutputFile);

impl PageFile {
    pub(super) fn open(path: &Path, input: &Input) -> anyhow::Result<Self> {
        OutputFile::open(FLAG, path, input.paths()).map(Self)
    }

    pub(super) fn write(
        self,
        input: &Input,
        decoded: &Decoded,
        report: &Report,
        history: History,
    ) -> anyhow::Result<()> {
        let mut structure = Structure::new(&input.path().display().to_string(), &input.tree, decoded, report);
        if let Some(model) = input.model_files() {
            structure.quote(&model.sources().files()[0].text, report);
        }
        self.0.write(|out| Page::new(report, &history.into_points(), &structure).write_html(out))
    }
}
