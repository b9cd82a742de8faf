//! `sif-check explain`, which also writes the manual's page on the rules.

use std::process::ExitCode;

use sif_check::Config;
use sif_syntax::Rule;

use crate::output;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  sif-check explain\n  sif-check explain column\n  sif-check explain column-overflow"
)]
pub(super) struct Args {
    /// A rule's code, or a family such as `column`
    code: Option<String>,
    /// Print Markdown, as in docs/rules.md
    #[arg(long)]
    markdown: bool,
}

pub(super) fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let mut rules = sif_run::rules();
    let wanted = Config::default().narrowed(args.code.as_slice(), &[], &rules)?;
    rules.retain(|rule| wanted.is_on(rule));
    let text = match args.code {
        _ if args.markdown => reference(&rules),
        Some(_) => rules.iter().map(|rule| explanation(rule)).collect::<Vec<_>>().join("\n"),
        None => rules
            .iter()
            .map(|rule| format!("{:32}{:9}{}\n", rule.code(), rule.severity().as_str(), rule.summary()))
            .collect(),
    };
    output::print(text.as_bytes())
}

fn explanation(rule: &Rule) -> String {
    let (mut text, mut is_sample) = (format!("{} ({})\n\n", rule.code(), rule.severity().as_str()), false);
    for line in rule.explanation().lines() {
        match line {
            _ if line.starts_with("```") => is_sample = !is_sample,
            _ if is_sample => text.extend(["    | ", line, "\n"]),
            _ => text.extend([line, "\n"]),
        }
    }
    text
}

fn reference(rules: &[&Rule]) -> String {
    let mut page = "# Rules\n\n<!-- Written by `sif-check explain --markdown`. Edit the rules' doc comments instead. -->\n\n\
        The first word of a code is its family. [The checker](checker.md) says how to select and silence rules.\n\n\
        | Code | Severity | Finds |\n|---|---|---|\n"
        .to_owned();
    page.extend(rules.iter().map(|rule| {
        format!("| [{0}](#{0}) | {1} | {2} |\n", rule.code(), rule.severity().as_str(), rule.summary())
    }));
    page.extend(rules.iter().map(|rule| format!("\n## {}\n\n{}\n", rule.code(), rule.explanation())));
    page
}
