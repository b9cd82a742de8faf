//! Finds what a table says of one member, by solving the subscripts of its facts for their indices.
//!
//! The context of a question never shares an index with the facts.

use std::rc::Rc;

use super::builder::{Array, Builder};
use super::domain::{Domain, Level};
use super::table::{Fact, Table};
use crate::graph::{Fold, Id, Op};
use crate::model::Kind;
use crate::structure::affine::Affine;

/// With more members than this that have cards of their own, values become a data table.
pub(super) const MOST_LISTED: usize = 4;

/// The trips of a fact's loops that are about one member.
pub(crate) struct Trips {
    /// The indices that the member leaves open, and all conditions.
    pub(crate) domain: Domain,
    /// What to put in place of the fact's indices.
    pub(crate) pairs: Vec<(Id, Id)>,
}

impl Builder {
    pub(crate) fn record(&mut self, table: &mut Table, fact: Fact) {
        let key = if fact.domain.levels.is_empty() { self.fixed_key(&fact.key) } else { None };
        table.push(fact, key);
    }

    pub(crate) fn candidates<'t>(&mut self, table: &'t Table, key: &[Id]) -> Vec<&'t Fact> {
        table.candidates(self.fixed_key(key).as_deref())
    }

    /// `None` if the fact is never about the member `key`.
    pub(crate) fn trips(&mut self, fact: &Fact, key: &[Id], context: &Domain) -> Option<Trips> {
        if *fact.domain == Domain::default() && fact.key == key {
            return Some(Trips { domain: Domain::default(), pairs: Vec::new() });
        }
        let mut open = fact.domain.indices();
        let mut equations: Vec<_> = fact.key.iter().zip(key).map(|(&a, &b)| self.difference(a, b)).collect();
        let (mut pairs, mut tests) = (self.same_trips(fact, key, context), fact.domain.guards.clone());
        if !pairs.is_empty() {
            (open, equations) = (Vec::new(), Vec::new());
        }
        while let Some((at, index, multiple)) = self.pivot(&equations, &open) {
            let mut rest = Affine::of(self.graph(), equations.remove(at));
            rest.take(index);
            let value = self.exact_quotient(rest.scaled(-multiple.signum()), multiple.abs(), &mut tests);
            open.retain(|&other| other != index);
            equations = self.substitute_all(&equations, &[(index, value)]);
            for pair in &mut pairs {
                pair.1 = self.substitute(pair.1, &[(index, value)]);
            }
            pairs.push((index, value));
        }
        let zero = self.number(0.0);
        tests.extend(equations.into_iter().map(|equation| self.equal(equation, zero)));
        let mut levels = Vec::new();
        for level in &fact.domain.levels {
            if open.contains(&level.index) {
                levels.push(*level)
            } else {
                tests.extend(self.range_tests(level))
            }
        }
        let fresh: Vec<_> = open.iter().map(|&index| (index, self.index_like(index))).collect();
        for pair in &mut pairs {
            pair.1 = self.substitute(pair.1, &fresh);
        }
        pairs.extend(fresh);
        let mut domain = self.substitute_domain(&Domain { levels, guards: tests }, &pairs);
        // An open range whose bounds came to depend on itself or an inner one keeps its meaning as conditions.
        for at in 0..domain.levels.len() {
            let inner = Domain { levels: domain.levels[at..].to_vec(), guards: Vec::new() };
            let level = domain.levels[at];
            if [level.first, level.last, level.step].iter().any(|&bound| inner.reaches(self.graph(), bound)) {
                self.blame(&fact.key, fact.card, super::builder::Reason::Repeats);
                return None;
            }
        }
        domain = self.tightened(&domain, context)?;
        Some(Trips { domain, pairs })
    }

    /// Pairs the indices of a fact with the innermost of the context, if that makes its key the one sought.
    /// It serves where one subscript counts the trips of several loops, and so cannot be solved.
    fn same_trips(&mut self, fact: &Fact, key: &[Id], context: &Domain) -> Vec<(Id, Id)> {
        let own = fact.domain.indices();
        let counts = |&subscript: &Id| self[subscript].free.len() > 1 && fact.key.len() < own.len();
        let Some(start) = context.levels.len().checked_sub(own.len()).filter(|_| fact.key.iter().any(counts))
        else {
            return Vec::new();
        };
        let pairs: Vec<_> = own.into_iter().zip(context.indices().split_off(start)).collect();
        let inner = Domain { levels: context.levels[start..].to_vec(), guards: Vec::new() };
        let is_same = self.substitute_all(&fact.key, &pairs) == key
            && self.substitute_domain(&fact.domain, &pairs) == inner;
        if is_same { pairs } else { Vec::new() }
    }

    /// The equation to solve next, its index, and the index's multiple.
    fn pivot(&self, equations: &[Id], open: &[Id]) -> Option<(usize, Id, f64)> {
        let mut choices = Vec::new();
        for (at, &equation) in equations.iter().enumerate() {
            let form = Affine::of(self.graph(), equation);
            let count = open.iter().filter(|index| self[equation].free.contains(index)).count();
            for &(index, multiple) in form.terms.iter().filter(|term| open.contains(&term.0)) {
                let is_linear =
                    form.terms.iter().all(|term| term.0 == index || !self[term.0].free.contains(&index));
                if is_linear {
                    choices.push((
                        (count, multiple.abs() != 1.0, std::cmp::Reverse(index)),
                        (at, index, multiple),
                    ));
                }
            }
        }
        choices.into_iter().min_by_key(|choice| choice.0).map(|choice| choice.1)
    }

    /// `form / divisor`, with a test that nothing remains.
    fn exact_quotient(&mut self, form: Affine, divisor: f64, tests: &mut Vec<Id>) -> Id {
        if let Some(exact) = self.divided(&form, divisor) {
            return exact;
        }
        let (form, divisor) = (form.node(&mut self.program.graph), self.number(divisor));
        tests.push(self.divides(divisor, form));
        self.build(Op::Quotient, &[form, divisor])
    }

    /// The condition that a domain has a member.
    pub(crate) fn exists(&mut self, domain: &Domain, context: &Domain) -> Id {
        let mut domain = domain.clone();
        while let Some(&level) = domain.levels.last() {
            if domain.guards.iter().any(|&guard| self[guard].free.contains(&level.index)) {
                let always = self.node(Op::Truth(true), &[]);
                let generator = domain.generator(&mut self.program.graph, &[always]);
                return self.node(Op::Fold(Fold::Exists), &[generator]);
            }
            domain.levels.pop();
            domain.guards.push(self.has_trips(&level));
            match self.tightened(&domain, context) {
                Some(tight) => domain = tight,
                None => return self.node(Op::Truth(false), &[]),
            }
        }
        self.all(&domain.guards)
    }

    pub(crate) fn has_trips(&mut self, level: &Level) -> Id {
        let is_falling = self.constant(level.step).is_some_and(|step| step < 0.0);
        if is_falling { self.at_most(level.last, level.first) } else { self.at_most(level.first, level.last) }
    }

    /// The index in the last trip, if there is one.
    pub(crate) fn last_trip(&mut self, &Level { first, last, step, .. }: &Level) -> Id {
        if self.constant(step).is_some_and(|step| step.abs() == 1.0) {
            return last;
        }
        let span = self.difference(last, first);
        let trips = self.build(Op::Quotient, &[span, step]);
        let offset = self.product(step, trips);
        self.sum(&[first, offset])
    }

    /// The value that the last of the trips gives. Trips that a guard tells apart are taken to be only one.
    fn last_value(&mut self, domain: &Domain, mut value: Id, context: &Domain) -> Id {
        let mut domain = domain.clone();
        while let Some(level) = domain.levels.last().copied().filter(|_| domain.reaches(self.graph(), value))
        {
            if domain.guards.iter().any(|&guard| self[guard].free.contains(&level.index)) {
                return self.sum_over(&domain, value, context);
            }
            let last = self.last_trip(&level);
            value = self.substitute(value, &[(level.index, last)]);
            domain.levels.pop();
        }
        value
    }

    /// The value of a member: that of the last fact about it, or else the default. Without a default,
    /// some fact is taken to be about it, and `None` says that none can be.
    pub(crate) fn cases(
        &mut self,
        table: &Table,
        key: &[Id],
        context: &Domain,
        default: Option<Id>,
    ) -> Option<Id> {
        let facts = self.candidates(table, key);
        self.cases_with(&facts, key, context, default, &mut |this, fact, pairs, _| {
            this.substitute(fact.value, pairs)
        })
    }

    /// As [`Builder::cases`], with a function for a fact's value. It gets the context in which the fact applies.
    #[expect(clippy::type_complexity, reason = "used once")]
    pub(crate) fn cases_with(
        &mut self,
        facts: &[&Fact],
        key: &[Id],
        context: &Domain,
        default: Option<Id>,
        value_of: &mut dyn FnMut(&mut Self, &Fact, &[(Id, Id)], &Domain) -> Id,
    ) -> Option<Id> {
        let (mut cases, mut otherwise, mut rest) = (Vec::<(Id, Id)>::new(), default, context.clone());
        let is_idle = |fact: &&&Fact| Some(fact.value) == default;
        let (idle, facts) = facts.split_at(facts.iter().take_while(is_idle).count());
        self.consulted.extend(idle.iter().map(|fact| fact.card));
        for (at, fact) in facts.iter().enumerate().rev() {
            let Some(Trips { domain, pairs }) = self.trips(fact, key, &rest) else { continue };
            let mut test = self.exists(&domain, &rest);
            let is_beside =
                |other: &&&Fact| !fact.domain.levels.is_empty() && Rc::ptr_eq(&other.domain, &fact.domain);
            for other in facts[..at].iter().rev().take_while(is_beside) {
                if other.value != fact.value && other.key != fact.key && domain.levels.is_empty() {
                    let is_overruled = self.comes_later(other, &pairs, key, &rest.nesting(&domain));
                    let stands = self.not(is_overruled);
                    test = self.all(&[test, stands]);
                    test = self.decided(test, &rest);
                }
            }
            if self[test].op == Op::Truth(false) {
                continue;
            }
            self.consulted.push(fact.card);
            let value = value_of(self, fact, &pairs, &rest.nesting(&domain));
            let value = self.last_value(&domain, value, &rest);
            if self[test].op == Op::Truth(true) {
                otherwise = Some(value);
                break;
            }
            cases.push((test, value));
            rest.guards.push(self.not(test));
        }
        let mut value = otherwise.or_else(|| cases.pop().map(|case| case.1))?;
        for (test, then) in cases.into_iter().rev() {
            value = match (self[value].op, &*self[value].operands) {
                (Op::If, &[next, same, otherwise]) if same == then => {
                    let either = self.either(next, test);
                    self.choice(either, then, otherwise)
                }
                _ => self.choice(test, then, value),
            };
        }
        Some(value)
    }

    /// The condition that a card is about a member in a later trip of its loops than the one of `pairs`.
    fn comes_later(&mut self, fact: &Fact, pairs: &[(Id, Id)], key: &[Id], context: &Domain) -> Id {
        let mut is_later = self.node(Op::Truth(false), &[]);
        let Some(trips) = self.trips(fact, key, context).filter(|it| it.domain.levels.is_empty()) else {
            return is_later;
        };
        for level in fact.domain.levels.iter().rev() {
            let [mut own, mut other] =
                [&trips.pairs[..], pairs].map(|pairs| self.substitute(level.index, pairs));
            if self.constant(level.step).is_some_and(|step| step < 0.0) {
                (own, other) = (other, own);
            }
            let (is_no_later, is_same) = (self.at_most(own, other), self.equal(own, other));
            let sides = [self.not(is_no_later), self.all(&[is_same, is_later])];
            is_later = self.build(Op::Or, &sides);
        }
        let test = self.all(&[&trips.domain.guards[..], &[is_later]].concat());
        self.decided(test, context)
    }

    /// `a or b`, nested to the left.
    fn either(&mut self, a: Id, b: Id) -> Id {
        if let (Op::Or, &[first, second]) = (self[b].op, &*self[b].operands) {
            let left = self.either(a, first);
            return self.build(Op::Or, &[left, second]);
        }
        self.build(Op::Or, &[a, b])
    }

    /// Whether a member that is not one known member has to be looked up among many that have their own cards.
    pub(crate) fn is_listed(&mut self, table: &Table, key: &[Id]) -> bool {
        table.fixed.len() > MOST_LISTED && self.fixed_key(key).is_none()
    }

    /// As [`Builder::cases`], but many members with their own cards become a parameter of this name.
    /// A default comes with the facts that declare the members.
    pub(crate) fn lookup(
        &mut self,
        (table, name): (&Rc<Table>, &dyn Fn() -> String),
        key: &[Id],
        context: &Domain,
        default: Option<(Id, &Rc<Table>)>,
    ) -> Option<Id> {
        let otherwise = default.map(|it| it.0);
        if !self.is_listed(table, key) {
            return self.cases(table, key, context, otherwise);
        }
        let first = table.facts[0].value;
        let is_uniform = self[first].free.is_empty() && table.facts.iter().all(|fact| fact.value == first);
        let covers = |all: &Rc<Table>, this: &mut Self| this.count(all) == Some(table.fixed.len());
        if is_uniform && default.is_none_or(|(value, all)| value == first || covers(all, self)) {
            self.consulted.extend(table.facts.iter().map(|fact| fact.card));
            return Some(first);
        }
        let known = table.tabulated.borrow().get(&otherwise).copied();
        let entity = known.unwrap_or_else(|| {
            let entity = self.declare(Kind::Param, &name(), Vec::new());
            let default = default.map(|(value, all)| (value, all.clone()));
            self.arrays.insert(entity, Array { table: table.clone(), default, is_declared: false });
            table.tabulated.borrow_mut().insert(otherwise, entity);
            entity
        });
        Some(self.build(Op::Param(entity), key))
    }

    /// The number of members that facts are about, if it is the same at every size.
    fn count(&mut self, table: &Table) -> Option<usize> {
        let mut members: foldhash::HashSet<Vec<i64>> = table.fixed.keys().cloned().collect();
        for fact in table.open.iter().map(|&at| &table.facts[at]) {
            let generator = fact.domain.generator(&mut self.program.graph, &fact.key);
            self.settings_in(generator).is_empty().then_some(())?;
            let keys = self.members(generator, &fact.key, super::evaluate::REQUESTED)?;
            members
                .extend(keys.into_iter().map(|key| key.into_iter().map(|it| it as i64).collect::<Vec<_>>()));
        }
        Some(members.len())
    }
}
