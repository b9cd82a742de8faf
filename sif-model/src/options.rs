//! What a user can choose about the decoding of a file.

use std::fmt::Write as _;

use foldhash::HashMap;
use sif_syntax::{
    CardId, CardKind, Field, Operation, SectionKind, Setting, Tree, nearest, parse_integer, parse_real,
};

use crate::{Cancel, Limits};

/// Choices for decoding. The default reads the file as it is written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// Names of `$-PARAMETER` cards, each with the value to put in its place.
    pub parameters: Vec<(String, String)>,
    /// The vector to use in CONSTANTS, RANGES, BOUNDS or START POINT, in place of the first.
    pub vectors: Vec<(SectionKind, String)>,
    /// How much the file may ask for.
    pub limits: Limits,
    /// Stops the work.
    pub cancel: Cancel,
}

/// Why a file was not decoded. Mistakes in the file itself are findings instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// A parameter cannot be set as asked; the text says why, and what can be.
    #[error("{0}")]
    Parameter(String),
    /// The file has no vector of the name asked for; the text lists those that it has.
    #[error("{0}")]
    Vector(String),
    /// The cancel flag was raised.
    #[error("cancelled")]
    Cancelled,
}

impl DecodeOptions {
    /// The cards whose numbers the options replace, with the new numbers.
    pub(crate) fn overrides(&self, tree: &Tree) -> Result<HashMap<CardId, f64>, DecodeError> {
        let settings = if self.parameters.is_empty() { Vec::new() } else { tree.settings() };
        let mut overrides = HashMap::default();
        for (number, (name, text)) in self.parameters.iter().enumerate() {
            if let Some((_, earlier)) = self.parameters[..number].iter().find(|(other, _)| other == name) {
                let message = format!("the parameter `{name}` is set twice, to {earlier} and to {text}");
                return Err(DecodeError::Parameter(message));
            }
            let Some(setting) = settings.iter().find(|setting| setting.name == name) else {
                return Err(unknown_parameter(name, &settings));
            };
            let value = parse_value(setting, text)?;
            for own in settings.iter().filter(|other| other.name == name) {
                if let Some(least) = own.least().filter(|&least| value < least) {
                    let line = own.line + 1;
                    return Err(DecodeError::Parameter(format!(
                        "`{name}` cannot be {text}: its card on line {line} says \"at least {least}\""
                    )));
                }
            }
            let cards = live_cards(tree, &settings, setting);
            if cards.is_empty() {
                let line = setting.line + 1;
                return Err(DecodeError::Parameter(format!(
                    "no card sets `{name}`: the one on line {line} is commented out"
                )));
            }
            overrides.extend(cards.into_iter().map(|card| (card, value)));
        }
        Ok(overrides)
    }
}

fn parse_value(setting: &Setting, text: &str) -> Result<f64, DecodeError> {
    let (value, wanted) = if setting.is_integer {
        (
            parse_integer(text).and_then(|value| i32::try_from(value).ok()).map(f64::from),
            "an integer of 32 bits",
        )
    } else {
        (parse_real(text), "a number")
    };
    value.filter(|_| text.contains(char::is_alphanumeric)).ok_or_else(|| {
        DecodeError::Parameter(format!("the parameter `{}` needs {wanted}, not `{text}`", setting.name))
    })
}

/// The marked cards of a setting's name that are live; failing those, unmarked ones.
fn live_cards(tree: &Tree, settings: &[Setting], wanted: &Setting) -> Vec<CardId> {
    let marked: Vec<_> =
        settings.iter().filter(|other| other.name == wanted.name).filter_map(|other| other.card).collect();
    if !marked.is_empty() {
        return marked;
    }
    let kind = if wanted.is_integer { CardKind::Integer } else { CardKind::Real }(Operation::Number);
    let unmarked =
        tree.cards().filter(|card| card.kind() == Some(kind) && card.text(Field::F2) == wanted.name);
    unmarked.map(|card| card.id()).collect()
}

fn unknown_parameter(name: &str, settings: &[Setting]) -> DecodeError {
    let names: indexmap::IndexSet<&str> = settings.iter().map(|setting| setting.name).collect();
    let mut message = format!("the problem has no settable parameter `{name}`");
    if names.is_empty() {
        message.push_str("; no card is marked $-PARAMETER");
    } else {
        let _ = write!(message, "; it has {}", names.iter().copied().collect::<Vec<_>>().join(", "));
    }
    let same_start =
        || names.iter().copied().find(|known| known.starts_with(name) || name.starts_with(known));
    if let Some(close) = nearest(name, names.iter().copied()).or_else(same_start) {
        let _ = write!(message, ". Did you mean `{close}`?");
    }
    DecodeError::Parameter(message)
}
