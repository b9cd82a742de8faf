//! Which rules are on and how severe they are: `sif.toml`, `--select` and `--ignore`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use sif_syntax::{Finding, Rule, Severity, nearest};

/// The settings of the rules. The default has every rule on, at its own severity.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Config {
    /// By code or family.
    levels: BTreeMap<String, Level>,
    selected: Vec<String>,
    ignored: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Off,
    Hint,
    Warning,
    Error,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    rules: BTreeMap<String, Level>,
}

/// Why settings cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

impl Config {
    /// The name of the settings file.
    pub const FILE_NAME: &str = "sif.toml";

    /// The settings file that governs a problem's file: the nearest in its folder or one above.
    pub fn find(problem: &Path) -> Option<PathBuf> {
        let problem = std::path::absolute(problem).ok()?;
        problem.ancestors().skip(1).map(|folder| folder.join(Self::FILE_NAME)).find(|path| path.is_file())
    }

    /// Reads a settings file, whose codes and families must be those of `rules`.
    pub fn load(path: &Path, rules: &[&Rule]) -> Result<Self, ConfigError> {
        let text = std::fs::read_to_string(path).map_err(|error| ConfigError(error.to_string()));
        text.and_then(|text| Self::parse(&text, rules))
            .map_err(|error| ConfigError(format!("{}: {error}", path.display())))
    }

    /// Reads the text of a settings file.
    pub fn parse(text: &str, rules: &[&Rule]) -> Result<Self, ConfigError> {
        let file: File =
            toml::from_str(text).map_err(|error| ConfigError(error.to_string().trim_end().to_owned()))?;
        file.rules.keys().try_for_each(|pattern| validate(pattern, rules))?;
        Ok(Self { levels: file.rules, ..Self::default() })
    }

    /// Keeps only the `selected` codes and families, if there are any, and drops the `ignored` ones.
    pub fn narrowed(
        self,
        selected: &[String],
        ignored: &[String],
        rules: &[&Rule],
    ) -> Result<Self, ConfigError> {
        selected.iter().chain(ignored).try_for_each(|pattern| validate(pattern, rules))?;
        Ok(Self { selected: selected.to_vec(), ignored: ignored.to_vec(), ..self })
    }

    /// The same settings, with further codes and families ignored.
    pub(crate) fn without(&self, patterns: &[&str]) -> Self {
        let mut config = self.clone();
        config.ignored.extend(patterns.iter().map(|&pattern| pattern.to_owned()));
        config
    }

    /// Whether a rule's findings are reported.
    pub fn is_on(&self, rule: &Rule) -> bool {
        // A code outranks a family, and a flag outranks the file.
        let rank = |patterns: &[String]| {
            patterns.iter().filter(|pattern| matches(pattern, rule)).map(String::len).max()
        };
        match (rank(&self.selected), rank(&self.ignored)) {
            (None, None) => self.selected.is_empty() && self.level(rule) != Some(Level::Off),
            (selected, ignored) => selected > ignored,
        }
    }

    fn level(&self, rule: &Rule) -> Option<Level> {
        self.levels.get(rule.code()).or_else(|| self.levels.get(rule.family())).copied()
    }

    /// Drops the findings of rules that are off, and gives the others the severities that are set.
    pub fn apply(&self, findings: &mut Vec<Finding>) {
        findings.retain(|finding| self.is_on(finding.rule));
        for finding in findings {
            finding.severity = match self.level(finding.rule) {
                Some(Level::Hint) => Severity::Hint,
                Some(Level::Warning) => Severity::Warning,
                Some(Level::Error) => Severity::Error,
                Some(Level::Off) | None => finding.severity,
            };
        }
    }
}

pub(crate) fn matches(pattern: &str, rule: &Rule) -> bool {
    pattern == rule.code() || pattern == rule.family()
}

pub(crate) fn validate(pattern: &str, rules: &[&Rule]) -> Result<(), ConfigError> {
    if rules.iter().any(|rule| matches(pattern, rule)) {
        return Ok(());
    }
    let advice = match nearest(pattern, rules.iter().flat_map(|rule| [rule.code(), rule.family()])) {
        Some(close) => format!("did you mean `{close}`?"),
        None => "`sif-check explain` lists them".to_owned(),
    };
    Err(ConfigError(format!("no rule or family is called `{pattern}`; {advice}")))
}
