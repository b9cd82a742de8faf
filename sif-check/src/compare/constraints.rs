//! Whether the constraints and the bounds agree.

use std::ops::Range;

use foldhash::HashMap;
use sif_model::{Constraints, Name};

use super::aspect::Aspect;
use super::difference::{Detail, Difference, Fact, Outcome, Relabelling};
use super::inequalities::{Inequalities, Inequality, Owner};
use super::names::Pairing;
use super::pair::Pair;
use super::sampler::{Verdict, Witness};
use super::side::{NEW, OLD, is_close, rounded_bits};
use super::terms::{Term, describe};
use super::{items, variables};

pub(super) fn compare(pair: &Pair, outcome: &mut Outcome) {
    let all = pair.sides.map(|side| side.problem().constraints());
    let mut comparison = Comparison {
        pair,
        all,
        outcome,
        matched: Vec::new(),
        inequalities: Inequalities::default(),
        parts: Default::default(),
    };
    let left = comparison.settle_identical();
    let bounds = comparison.match_inequalities(&left);
    let left = comparison.settle_equivalent(left);
    bounds.into_iter().for_each(|bound| comparison.bound(bound));
    comparison.settle_changed(left);
    let matched = std::mem::take(&mut comparison.matched);
    comparison.outcome.constraints = Relabelling::new(matched, |side, at| name(pair, side, at));
}

fn name(pair: &Pair, side: usize, constraint: usize) -> Name {
    *pair.sides[side].problem().constraint_name(constraint)
}

/// A bound that differs, with the inequality that each side makes of it.
struct Bound {
    shared: usize,
    is_lower: bool,
    values: [f64; 2],
    inequalities: [Option<usize>; 2],
}

struct Comparison<'p, 'a> {
    pair: &'p Pair<'a>,
    all: [&'p Constraints; 2],
    outcome: &'p mut Outcome,
    matched: Vec<[usize; 2]>,
    inequalities: Inequalities,
    /// The inequalities of each constraint that has no identical partner.
    parts: [HashMap<usize, Range<usize>>; 2],
}

impl Comparison<'_, '_> {
    fn group(&self, side: usize, constraint: usize) -> usize {
        self.all[side].groups[constraint] as usize
    }

    fn groups(&self, both: [usize; 2]) -> [usize; 2] {
        [OLD, NEW].map(|side| self.group(side, both[side]))
    }

    fn sum(&self, side: usize, constraint: usize) -> Vec<Term> {
        self.pair.terms.sum(side, [self.group(side, constraint)])
    }

    fn limits(&self, side: usize, constraint: usize) -> [f64; 2] {
        [self.all[side].lower[constraint], self.all[side].upper[constraint]]
    }

    fn have_same_limits(&self, both: [usize; 2]) -> bool {
        let [old, new] = [OLD, NEW].map(|side| self.limits(side, both[side]));
        (0..2).all(|end| is_close([old[end], new[end]], self.pair.settings.tolerance))
    }

    fn by_name(&self, left: [Vec<usize>; 2]) -> Pairing {
        let mut pairing = Pairing::new(left);
        pairing.by_name(|side, at| name(self.pair, side, at), &self.pair.settings.long_names.constraints);
        pairing
    }

    fn push(&mut self, aspect: Aspect, detail: Detail, members: [Option<usize>; 2], fact: fn(Name) -> Fact) {
        let side = if members[NEW].is_some() { NEW } else { OLD };
        let name = members[side].map(|at| name(self.pair, side, at)).unwrap_or_default();
        let places =
            [OLD, NEW].map(|side| Some(self.pair.place(side, self.group(side, members[side]?), fact)));
        self.outcome.differences.push(Difference { aspect, name, owner: None, detail, places });
    }

    /// Records that two constraints are one. `sign` is -1 if one is the other negated.
    fn accept(&mut self, both: [usize; 2], sign: f64) {
        self.matched.push(both);
        let [old, new] = [OLD, NEW].map(|side| self.all[side].multipliers[both[side]]);
        if !is_close([sign * old, new], self.pair.settings.tolerance) {
            self.push(
                Aspect::Multiplier,
                Detail::Numbers([sign * old, new]),
                both.map(Some),
                Fact::Multiplier,
            );
        }
    }

    /// Pairs the constraints that have the same terms and limits, and returns the others.
    fn settle_identical(&mut self) -> [Vec<usize>; 2] {
        let Pairing { pairs, mut left } = self.by_name(self.all.map(|all| (0..all.groups.len()).collect()));
        for both in pairs {
            let [old, new] = [OLD, NEW].map(|side| self.sum(side, both[side]));
            if self.have_same_limits(both) && self.pair.terms.residual([&old, &new], 1.0).is_empty() {
                self.accept(both, 1.0);
            } else {
                [OLD, NEW].into_iter().for_each(|side| left[side].push(both[side]));
            }
        }
        left.iter_mut().for_each(|left| left.sort_unstable());
        let mut pairing = Pairing::new(left);
        pairing.by_key(|side, at| {
            let mut key = self.limits(side, at).map(rounded_bits).to_vec();
            describe(&self.sum(side, at), &mut key);
            key
        });
        pairing.pairs.into_iter().for_each(|both| self.accept(both, 1.0));
        pairing.left
    }

    /// Matches the inequalities of the constraints `left` and of the bounds that differ, which it returns.
    fn match_inequalities(&mut self, left: &[Vec<usize>; 2]) -> Vec<Bound> {
        let pair = self.pair;
        for side in [OLD, NEW] {
            for &at in &left[side] {
                let (sum, [lower, upper]) = (self.sum(side, at), self.limits(side, at));
                let (all, ends) = (&mut self.inequalities.0[side], [(lower, true), (upper, false)]);
                let first = all.len();
                all.extend(ends.into_iter().filter_map(|(end, is_lower)| {
                    Inequality::new(pair, Owner::Constraint(at), &sum, end, is_lower)
                }));
                self.parts[side].insert(at, first..all.len());
            }
        }
        for [old, new] in
            self.by_name(left.clone()).pairs.into_iter().take_while(|_| !pair.settings.cancel.is_cancelled())
        {
            for old in self.parts[OLD][&old].clone() {
                self.parts[NEW][&new].clone().any(|new| self.inequalities.try_pair(pair, [old, new]));
            }
        }
        let bounds = self.differing_bounds(left.iter().any(|left| !left.is_empty()));
        self.inequalities.pair_the_rest(pair);
        bounds
    }

    fn differing_bounds(&mut self, may_be_constraints: bool) -> Vec<Bound> {
        let (pair, mut bounds) = (self.pair, Vec::new());
        let variables = pair.sides.map(|side| side.problem().variables());
        for (shared, member) in pair.terms.matching.members.iter().enumerate() {
            let &[Some(old), Some(new)] = member else { continue };
            let lower = [variables[OLD].lower[old], variables[NEW].lower[new]];
            let upper = [variables[OLD].upper[old], variables[NEW].upper[new]];
            for (values, is_lower) in [(lower, true), (upper, false)] {
                if is_close(values, pair.settings.tolerance) {
                    continue;
                }
                let inequalities = [OLD, NEW].map(|side| {
                    let (owner, value) = (Owner::Variable(shared), [pair.terms.variable(shared)]);
                    let inequality = may_be_constraints
                        .then(|| Inequality::new(pair, owner, &value, values[side], is_lower));
                    self.inequalities.0[side].push(inequality??);
                    Some(self.inequalities.0[side].len() - 1)
                });
                bounds.push(Bound { shared, is_lower, values, inequalities });
            }
        }
        bounds
    }

    fn bound(&mut self, Bound { shared, is_lower, values, inequalities }: Bound) {
        let pair = self.pair;
        let is_kept = |side: usize| {
            values[side].is_infinite()
                || inequalities[side].is_some_and(|at| self.inequalities.0[side][at].partner.is_some())
        };
        let aspect = match (is_kept(OLD) && is_kept(NEW), is_lower) {
            // The constraint that stands for it is reported.
            (true, _) => return,
            (false, true) => Aspect::LowerBound,
            (false, false) => Aspect::UpperBound,
        };
        let places = [OLD, NEW].map(|side| {
            let (at, origins) =
                (pair.terms.matching.members[shared][side]?, &pair.sides[side].decoded.origins);
            Some(match is_lower {
                true => variables::place(pair.sides[side], at, Fact::Lower, origins.lower[at]),
                false => variables::place(pair.sides[side], at, Fact::Upper, origins.upper[at]),
            })
        });
        let (name, detail) = (pair.variable_name(shared as u32), Detail::Numbers(values));
        self.outcome.differences.push(Difference { aspect, name, owner: None, detail, places });
    }

    /// The owners of the partners of a constraint's inequalities; `None` unless each has one.
    fn partners(&self, side: usize, constraint: usize) -> Option<Vec<Owner>> {
        let own = &self.inequalities.0[side][self.parts[side][&constraint].clone()];
        own.iter().map(|it| Some(self.inequalities.0[1 - side][it.partner?.index].owner)).collect()
    }

    /// The one constraint whose inequalities are just those of this one.
    fn equivalent(&self, side: usize, constraint: usize) -> Option<usize> {
        let partners = self.partners(side, constraint)?;
        let Owner::Constraint(other) = *partners.first()? else { return None };
        let is_whole = self.parts[1 - side][&other].len() == partners.len();
        (is_whole && partners.iter().all(|&it| it == partners[0])).then_some(other)
    }

    /// Whether `other` has this constraint's name and a further condition, as when `<=` has become `=`.
    fn is_changed_namesake(&self, side: usize, constraint: usize, other: Owner) -> bool {
        let Owner::Constraint(other) = other else { return false };
        name(self.pair, side, constraint) == name(self.pair, 1 - side, other)
            && self.partners(1 - side, other).is_none()
    }

    /// Deals with the constraints whose conditions the other problem has too, and returns the others.
    fn settle_equivalent(&mut self, left: [Vec<usize>; 2]) -> [Vec<usize>; 2] {
        let mut changed = [Vec::new(), Vec::new()];
        for side in [OLD, NEW] {
            for &at in &left[side] {
                match (self.equivalent(side, at), self.partners(side, at)) {
                    (Some(old), _) if side == NEW => self.multiple([old, at]),
                    (Some(_), _) => {}
                    (None, None) => changed[side].push(at),
                    (None, Some(partners))
                        if partners.iter().any(|&it| self.is_changed_namesake(side, at, it)) =>
                    {
                        changed[side].push(at);
                    }
                    (None, Some(partners)) => {
                        let is_bound = partners.iter().all(|owner| matches!(owner, Owner::Variable(_)));
                        let remark = match (is_bound, side) {
                            (true, NEW) => "it was a bound",
                            (true, _) => "it is a bound now",
                            (false, NEW) => "it is split off or joined from others",
                            (false, _) => continue,
                        };
                        let members = [OLD, NEW].map(|it| (it == side).then_some(at));
                        self.push(
                            Aspect::Restatement,
                            Detail::Remark(remark.to_owned()),
                            members,
                            Fact::Group,
                        );
                    }
                }
            }
        }
        changed
    }

    /// Two constraints of which one is a multiple of the other.
    fn multiple(&mut self, both: [usize; 2]) {
        let own = &self.inequalities.0[NEW][self.parts[NEW][&both[NEW]].start];
        let Some(partner) = own.partner else { return };
        let is_negated = self.inequalities.0[OLD][partner.index].is_lower != own.is_lower;
        self.accept(both, if is_negated { -1.0 } else { 1.0 });
        let found = items::of_agreeing(self.pair, self.groups(both)).filter(|_| !is_negated);
        match found {
            Some(found) => self.outcome.differences.extend(found),
            None if partner.factor == 1.0 => self.outcome.rewritten.push(name(self.pair, NEW, both[NEW])),
            None => {
                self.push(Aspect::Scale, Detail::Factor(partner.factor), both.map(Some), Fact::WholeGroup)
            }
        }
    }

    fn settle_changed(&mut self, left: [Vec<usize>; 2]) {
        let mut pairing = self.by_name(left);
        pairing.by_balanced_key(|side, at| self.pair.terms.support(side, self.group(side, at)));
        // Of constraints that share no variable, one is gone and the other is new.
        let [mut removed, mut added] = std::mem::take(&mut pairing.left);
        if removed.len() == added.len() {
            for both in
                std::mem::take(&mut removed).into_iter().zip(std::mem::take(&mut added)).map(<[_; 2]>::from)
            {
                let [old, new] =
                    [OLD, NEW].map(|side| self.pair.terms.support(side, self.group(side, both[side])));
                if 2 * old.iter().filter(|it| new.binary_search(it).is_ok()).count()
                    >= old.len().max(new.len())
                {
                    pairing.pairs.push(both);
                } else {
                    removed.push(both[OLD]);
                    added.push(both[NEW]);
                }
            }
        }
        for both in pairing.pairs.into_iter().take_while(|_| !self.pair.settings.cancel.is_cancelled()) {
            self.changed(both);
        }
        removed
            .into_iter()
            .for_each(|old| self.push(Aspect::Constraint, Detail::Removed, [Some(old), None], Fact::Group));
        added
            .into_iter()
            .for_each(|new| self.push(Aspect::Constraint, Detail::Added, [None, Some(new)], Fact::Group));
    }

    /// Two versions of a constraint that are not known to say the same.
    fn changed(&mut self, both: [usize; 2]) {
        self.accept(both, 1.0);
        let (pair, groups) = (self.pair, self.groups(both));
        let ([old, new], limits) = (
            [OLD, NEW].map(|side| self.sum(side, both[side])),
            [OLD, NEW].map(|side| self.limits(side, both[side])),
        );
        let (has_same_limits, relations) = (self.have_same_limits(both), limits.map(relation));
        let verdict = pair.sampler.judge([&old, &new], 1.0);
        let found = match verdict {
            Verdict::Identical | Verdict::Agrees => pair.settings.itemizes.then(Vec::new),
            // A constraint that was negated as well differs in every number.
            Verdict::Differs(_) if relations == [">=", "<="] || relations == ["<=", ">="] => None,
            Verdict::Differs(_) => items::of_differing(pair, groups).filter(|found| !found.is_empty()),
            Verdict::Unknown => match items::of_agreeing(pair, groups) {
                None if has_same_limits => return self.outcome.undecided.push(name(pair, NEW, both[NEW])),
                found => Some(found.unwrap_or_default()),
            },
        };
        let Some(found) = found else {
            let witness = match verdict {
                Verdict::Differs(witness) if has_same_limits => witness,
                _ => Witness { shows_in_value: true, ..Witness::default() },
            };
            let detail = pair.sampled([&old, &new], &witness, Some(limits));
            return self.push(Aspect::Constraint, detail, both.map(Some), Fact::WholeGroup);
        };
        self.outcome.differences.extend(found);
        if relations[OLD] != relations[NEW] {
            self.push(
                Aspect::Sense,
                Detail::Texts(Box::new(relations.map(str::to_owned))),
                both.map(Some),
                Fact::Group,
            );
        } else if !has_same_limits {
            let ranges = limits.map(|[lower, upper]| upper - lower);
            self.push(Aspect::Range, Detail::Numbers(ranges), both.map(Some), Fact::Range);
        }
    }
}

/// How a constraint's value stands to zero, whatever its range.
fn relation([lower, upper]: [f64; 2]) -> &'static str {
    match (lower == 0.0, upper == 0.0) {
        (true, true) => "=",
        (true, false) => ">=",
        (false, _) => "<=",
    }
}
