//! What the user can set. docs/language-server.md describes each setting.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Settings {
    pub(crate) check: CheckSettings,
    pub(crate) solve: SolveSettings,
    pub(crate) inlay_hints: HintSettings,
    pub(crate) preview: PreviewSettings,
}

impl Settings {
    pub(crate) const SECTION: &str = "sif";

    /// Lua has no empty object, so an empty array stands for one, as null does.
    pub(crate) fn read(value: serde_json::Value) -> Result<Self, serde_json::Error> {
        if value.is_null() { Ok(Self::default()) } else { serde_json::from_value(value) }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
pub(crate) struct CheckSettings {
    pub(crate) when: CheckTime,
}

/// When loops are run and derivatives checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum CheckTime {
    #[default]
    Edit,
    Save,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct SolveSettings {
    pub(crate) method: Option<String>,
    /// In seconds.
    pub(crate) time_limit: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default)]
pub(crate) struct HintSettings {
    pub(crate) values: bool,
    pub(crate) trips: bool,
    pub(crate) solution: bool,
}

impl Default for HintSettings {
    fn default() -> Self {
        Self { values: true, trips: true, solution: true }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct PreviewSettings {
    pub(crate) max_cards: usize,
}

impl Default for PreviewSettings {
    fn default() -> Self {
        Self { max_cards: 2000 }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn what_is_left_out_keeps_its_default() {
        let settings = Settings::read(json!({ "inlayHints": { "trips": false }, "solve": [] })).unwrap();
        assert_eq!(settings.inlay_hints, HintSettings { values: true, trips: false, solution: true });
        assert_eq!(Settings::read(json!([])).unwrap(), Settings::default());
    }

    #[test]
    fn a_wrong_value_is_named() {
        let error = Settings::read(json!({ "check": { "when": "never" } })).unwrap_err();
        assert!(error.to_string().contains("never"));
    }
}
