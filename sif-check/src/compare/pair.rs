//! Two problems with their variables matched, and the pieces from which their differences are built.

use sif_model::{Groups, Name};

use super::difference::{Detail, Fact, Place, Sampled};
use super::sampler::{Sampler, Witness};
use super::side::{Settings, Side};
use super::terms::{Term, Terms};
use super::types::Types;

pub(super) struct Pair<'a> {
    pub(super) sides: [Side<'a>; 2],
    pub(super) settings: &'a Settings,
    pub(super) types: &'a Types<'a>,
    pub(super) terms: &'a Terms<'a>,
    pub(super) sampler: Sampler<'a>,
}

impl<'a> Pair<'a> {
    pub(super) fn groups(&self, side: usize) -> &'a Groups {
        self.sides[side].problem().groups()
    }

    pub(super) fn variable_name(&self, shared: u32) -> Name {
        let (side, at) = self.terms.matching.member(shared as usize);
        self.sides[side].problem().variables().names[at]
    }

    /// The place of something about a group.
    pub(super) fn place(&self, side: usize, group: usize, fact: impl FnOnce(Name) -> Fact) -> Place {
        let card = self.sides[side].decoded.origins.groups[group].card;
        Place { card, fact: fact(self.groups(side).names[group]) }
    }

    /// Two functions at a witness: their values if those show the difference, and else their slopes.
    pub(super) fn sampled(
        &self,
        sums: [&[Term]; 2],
        witness: &Witness,
        bounds: Option<[[f64; 2]; 2]>,
    ) -> Detail {
        let variable = witness.variables.first().copied().filter(|_| !witness.shows_in_value);
        let values = sums.map(|sum| match variable {
            Some(variable) => self.sampler.slope(sum, witness.point, variable),
            None => self.sampler.value(sum, witness.point),
        });
        let bounds = bounds.filter(|_| variable.is_none());
        Detail::Sampled(Box::new(Sampled {
            variable: variable.map(|it| self.variable_name(it)),
            values,
            bounds,
        }))
    }
}
