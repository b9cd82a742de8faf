//! Which parameters users of the cards can set, to which values, and why not the others.

use foldhash::HashMap;
use sif_syntax::{Field, Finding, parse_real};

use super::comments::{Remark, leading_comments};
use super::file::Size;
use super::rules::SIZE_FIXED;
use crate::instance::Instance;
use crate::model::{Command, Kind};
use crate::value::{is_integer, is_short, spelled};
use crate::workspace::{Freezing, Workspace};

/// A longer comment stands above its card, not on it.
pub(super) const LONGEST_ON_CARD: usize = 60;

/// The comments on the model's parameters, with the values that they offer.
pub(super) struct Annotations<'i> {
    instance: &'i Instance,
    /// By entity.
    remarks: HashMap<usize, Remark>,
}

impl<'i> Annotations<'i> {
    pub(super) fn read(instance: &'i Instance) -> Self {
        let (formulas, program) = (instance.text.formulas(), &instance.work.program);
        let header_end = leading_comments(&formulas).1;
        let declarations = program.entities.iter().enumerate().map(|(at, entity)| (at, entity.span));
        let data = program.commands.iter().filter_map(|command| match command {
            Command::Datum { entity, key, span, .. } if key.is_empty() => Some((*entity, *span)),
            _ => None,
        });
        let mut remarks = HashMap::<_, Remark>::default();
        for (at, span) in declarations.chain(data).filter(|it| program.entities[it.0].kind == Kind::Param) {
            if let Some(Remark { text, offers }) = Remark::on(&formulas, span, header_end) {
                let own = remarks.entry(at).or_default();
                own.offers.extend(offers);
                own.text = if own.text.is_empty() { text } else { std::mem::take(&mut own.text) };
            }
        }
        Self { instance, remarks }
    }

    pub(super) fn remark(&self, entity: usize) -> &str {
        self.remarks.get(&entity).map_or("", |remark| &remark.text)
    }

    fn offers(&self, entity: usize) -> &[String] {
        self.remarks.get(&entity).map_or(&[], |remark| &remark.offers)
    }

    /// Whether users expect to set a parameter. A size that comes with its data is expected to stay.
    fn is_expected(&self, work: &Workspace, entity: usize) -> bool {
        let is_stated = work.program.entities[entity].definition.or(work.program.entities[entity].default);
        let is_plain = is_stated.is_some_and(|it| work.literal(it).is_some());
        !self.offers(entity).is_empty()
            || work.is_size[entity] && is_plain && work.store.values[entity].given.is_empty()
    }

    /// Makes a `$-PARAMETER` of each parameter that has offers. Gives a warning for each that cannot be one.
    pub(super) fn offer_all(&self, work: &mut Workspace) -> Vec<Finding> {
        let mut warnings = Vec::new();
        for at in 0..work.offer.len() {
            if let Some(Err(reason)) =
                (work.offer[at] == 0 && self.is_expected(work, at)).then(|| work.add_offer(at))
            {
                let entity = &work.program.entities[at];
                let message = format!("`{}` cannot be set on the cards: {reason}", entity.name);
                warnings.push(Finding::new(&SIZE_FIXED, entity.name_span, message));
            }
        }
        warnings
    }

    /// A warning on the formula that has made plain numbers of some parameters, if users expect to set them.
    pub(super) fn frozen(
        &self,
        work: &Workspace,
        &Freezing { offers, span, cause }: &Freezing,
    ) -> Option<Finding> {
        let lost =
            (0..work.offer.len()).filter(|&at| work.offer[at] & offers != 0 && self.is_expected(work, at));
        let lost: Vec<_> = lost.map(|at| &work.program.entities[at]).collect();
        let names: Vec<_> = lost.iter().map(|entity| format!("`{}`", entity.name)).collect();
        let message = format!("{} cannot be set on the cards: {}", names.join(", "), cause.explanation());
        let declaration = lost.first()?.name_span;
        Some(Finding::new(&SIZE_FIXED, if span.is_empty() { declaration } else { span }, message))
    }

    /// The `$-PARAMETER` of an entity. Each offer that its cards cannot take gets a warning.
    pub(super) fn size(
        &self,
        work: &mut Workspace,
        at: usize,
        name: String,
        least: f64,
        warnings: &mut Vec<Finding>,
    ) -> Size {
        let (is_size, value) = (work.is_size[at], work.scalar(at).unwrap_or_default());
        let text = |value: f64| if is_size { value.to_string() } else { spelled(value) };
        let mut offers = Vec::new();
        for offer in self.offers(at) {
            // `1,000` would be the two offers 1 and 000.
            let is_padded =
                offer.len() > 1 && offer.starts_with('0') && offer.bytes().all(|it| it.is_ascii_digit());
            let reason = match parse_real(offer).filter(|it| it.is_finite() && !is_padded) {
                None => "that is not a number".to_owned(),
                Some(value) if is_size && !is_integer(value) => {
                    "it counts, and needs an integer of 32 bits".to_owned()
                }
                Some(value) if !is_short(value) => format!("a card holds {} characters", Field::F4.width()),
                Some(value) if value < least => format!("the cards hold only where it is at least {least}"),
                Some(value) => {
                    offers.push(text(value));
                    continue;
                }
            };
            let message = format!("`{name}` cannot be offered as {offer}: {reason}");
            warnings.push(Finding::new(&SIZE_FIXED, work.program.entities[at].name_span, message));
        }
        let own = Some(self.remark(at)).filter(|text| (1..=LONGEST_ON_CARD).contains(&text.len()));
        let remark: Vec<_> = own
            .map(str::to_owned)
            .into_iter()
            .chain((least > 1.0).then(|| format!("at least {least}")))
            .collect();
        let is_set = self.instance.edits.contains_key(&at);
        Size {
            name,
            is_integer: is_size,
            value: text(value),
            remark: remark.join("; "),
            offers,
            least,
            is_set,
        }
    }
}
