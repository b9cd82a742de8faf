//! The values that `$-PARAMETER` cards offer, and the commands that choose among them.

use serde_json::json;
use sif_syntax::Setting;

use crate::action::Action;
use crate::document::Snapshot;
use crate::lsp::Command;
use crate::peer::Peer;

/// All cards, live or not, for the same parameter as `setting`.
pub(crate) fn offers<'s, 't>(settings: &'s [Setting<'t>], setting: &Setting<'_>) -> Vec<&'s Setting<'t>> {
    settings
        .iter()
        .filter(|other| other.name == setting.name && other.is_integer == setting.is_integer)
        .collect()
}

/// Of several live cards, the last one counts.
pub(crate) fn is_in_force(settings: &[Setting<'_>], setting: &Setting<'_>) -> bool {
    offers(settings, setting).into_iter().rfind(|offer| offer.card.is_some()) == Some(setting)
}

/// One command for each parameter, with the line of the card in force, or else of the first on offer.
pub(super) fn choices(snapshot: &Snapshot, peer: Peer) -> Vec<(usize, Command)> {
    let settings = snapshot.tree().settings();
    let stands_for_all = |setting: &&Setting<'_>| {
        let offers = offers(&settings, setting);
        offers.iter().rfind(|offer| offer.card.is_some()).or(offers.first()) == Some(setting)
    };
    let choice = |setting: &Setting<'_>| Some((setting.line, command(snapshot, &settings, setting, peer)?));
    settings.iter().filter(stands_for_all).filter_map(choice).collect()
}

/// The command for the card on a line, live or not.
pub(super) fn choice_at(snapshot: &Snapshot, line: usize, peer: Peer) -> Option<Command> {
    let settings = snapshot.tree().settings();
    command(snapshot, &settings, settings.iter().find(|setting| setting.line == line)?, peer)
}

fn command(
    snapshot: &Snapshot,
    settings: &[Setting<'_>],
    setting: &Setting<'_>,
    peer: Peer,
) -> Option<Command> {
    let (Setting { name, value, line, .. }, offers) = (setting, offers(settings, setting));
    let (title, target) = if !is_in_force(settings, setting) {
        (format!("Use {name} = {value}"), json!({ "line": line }))
    } else if peer.asks_for_values || offers.iter().any(|other| other.value != *value) {
        let offers = offers.iter().map(|offer| json!({ "value": offer.value, "remark": offer.remark }));
        let target = json!({ "line": line, "name": name, "offers": offers.collect::<Vec<_>>() });
        (format!("{name} = {value}: choose another…"), target)
    } else {
        return None;
    };
    peer.applies_edits.then(|| Action::SetParameter.command_with(title, &snapshot.uri, Some(target)))
}
