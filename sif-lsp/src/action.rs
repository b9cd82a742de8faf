//! The commands that lenses and code actions carry, and that the server executes.

use serde_json::{Value, json};

use crate::lsp::{Command, Uri};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Solve,
    Cancel,
    ShowResult,
    WriteSolution,
    OpenReport,
    CheckDerivatives,
    Expand,
    WriteCards,
    ShowFormulas,
    SetParameter,
    AddFormulas,
    ChooseStart,
    WriteDerivatives,
    ApplyEdit,
}

impl Action {
    pub(crate) const ALL: [Self; 14] = [
        Self::Solve,
        Self::Cancel,
        Self::ShowResult,
        Self::WriteSolution,
        Self::OpenReport,
        Self::CheckDerivatives,
        Self::Expand,
        Self::WriteCards,
        Self::ShowFormulas,
        Self::SetParameter,
        Self::AddFormulas,
        Self::ChooseStart,
        Self::WriteDerivatives,
        Self::ApplyEdit,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Solve => "sif.solve",
            Self::Cancel => "sif.cancel",
            Self::ShowResult => "sif.showResult",
            Self::WriteSolution => "sif.writeSolution",
            Self::OpenReport => "sif.openReport",
            Self::CheckDerivatives => "sif.checkDerivatives",
            Self::Expand => "sif.expand",
            Self::WriteCards => "sif.writeCards",
            Self::ShowFormulas => "sif.showFormulas",
            Self::SetParameter => "sif.setParameter",
            Self::AddFormulas => "sif.addFormulas",
            Self::ChooseStart => "sif.chooseStart",
            Self::WriteDerivatives => "sif.writeDerivatives",
            Self::ApplyEdit => "sif.applyEdit",
        }
    }

    /// The command for a whole document, or for one of its lines.
    pub(crate) fn command(self, title: impl Into<String>, uri: &Uri, line: Option<usize>) -> Command {
        self.command_with(title, uri, line.map(|line| json!({ "line": line })))
    }

    /// The command with any second argument.
    pub(crate) fn command_with(self, title: impl Into<String>, uri: &Uri, target: Option<Value>) -> Command {
        let arguments = [json!(uri)].into_iter().chain(target);
        Command::new(title.into(), self.name().to_owned(), Some(arguments.collect()))
    }
}
