//! Sums over domains, with common ranges and common factors written once.

use foldhash::HashMap;

use super::algebra::Factors;
use super::builder::Builder;
use super::domain::Domain;
use crate::graph::{Fold, Id, Op};

impl Builder {
    /// `sum{domain} body`, with the factors that do not depend on the indices outside.
    pub(crate) fn sum_over(&mut self, domain: &Domain, body: Id, outer: &Domain) -> Id {
        let zero = self.number(0.0);
        let (mut domain, mut body) = (domain.clone(), body);
        if let (Op::If, &[test, then, otherwise]) = (self[body].op, &*self[body].operands)
            && otherwise == zero
            && !self[test].varies
        {
            (domain, body) = (domain.guarded(&[test]), then);
        }
        let Some(mut domain) = self.tightened(&domain, outer).filter(|_| body != zero) else { return zero };
        while let Some(at) = domain.levels.iter().position(|level| level.first == level.last) {
            let level = domain.levels.remove(at);
            let pairs = [(level.index, level.first)];
            (domain, body) = (self.substitute_domain(&domain, &pairs), self.substitute(body, &pairs));
        }
        let (inner, tests): (Vec<_>, Vec<_>) =
            domain.guards.iter().partition(|&&it| domain.reaches(self.graph(), it));
        domain.guards = inner;
        if !domain.levels.is_empty() {
            let mut outside = self.factors(body);
            let stays = |&mut (id, _): &mut (Id, i32)| self[id].varies || domain.reaches(self.graph(), id);
            let powers = outside.powers.extract_if(.., stays).collect();
            let inside = self.assembled(Factors { powers, ..Factors::ONE });
            let generator = domain.generator(&mut self.program.graph, &[inside]);
            outside.powers.push((self.node(Op::Fold(Fold::Sum), &[generator]), 1));
            body = self.assembled(outside);
        }
        let test = self.all(&tests);
        self.choice(test, body, zero)
    }

    /// The sum of terms that each have a domain. Terms with the same domain share one `sum`.
    pub(crate) fn total(&mut self, parts: Vec<(Domain, Id)>, outer: &Domain) -> Id {
        let mut shared: Vec<(Domain, Vec<Id>)> = Vec::new();
        let mut places: HashMap<Id, usize> = HashMap::default();
        let mut neutral = Vec::new();
        for (domain, term) in parts {
            if domain == Domain::default() {
                shared.push((domain, vec![term]));
                continue;
            }
            while neutral.len() < domain.levels.len() {
                neutral.push(self.new_index("", None));
            }
            let pairs: Vec<_> = domain.indices().into_iter().zip(neutral.iter().copied()).collect();
            let shape = self.substitute_domain(&domain, &pairs).generator(&mut self.program.graph, &[]);
            let at = *places.entry(shape).or_insert(shared.len());
            if at == shared.len() {
                shared.push((domain, vec![term]));
            } else {
                let pairs: Vec<_> = domain.indices().into_iter().zip(shared[at].0.indices()).collect();
                let term = self.substitute(term, &pairs);
                shared[at].1.push(term);
            }
        }
        let mut terms = Vec::with_capacity(shared.len());
        for (domain, own) in shared {
            if domain == Domain::default() {
                terms.extend(own);
                continue;
            }
            let body = self.factored(&own);
            for (part, body) in self.split(&domain, body, outer) {
                terms.push(self.sum_over(&part, body, outer));
            }
        }
        self.factored(&terms)
    }

    /// A sum in which the terms that have the same weight, but for its sign, stand in one bracket.
    fn factored(&mut self, parts: &[Id]) -> Id {
        let whole = self.sum(parts);
        if self[whole].op != Op::Add {
            return whole;
        }
        let terms = self.graph().operands(whole);
        let mut brackets =
            indexmap::IndexMap::<_, Vec<(usize, Factors)>, foldhash::fast::RandomState>::default();
        for (at, &term) in terms.iter().enumerate().filter(|it| self[*it.1].varies) {
            let Factors { number, divisor, mut powers } = self.factors(term);
            let varying = powers.extract_if(.., |power| self[power.0].varies).collect();
            // Terms that share a parameter need not share a number.
            let size = if powers.is_empty() { [number.abs(), divisor] } else { [1.0; 2] };
            let rest = Factors { number: number / size[0], divisor: divisor / size[1], powers: varying };
            brackets.entry((size[0].to_bits(), size[1].to_bits(), powers)).or_default().push((at, rest));
        }
        let mut terms: Vec<_> = terms.iter().copied().map(Some).collect();
        for ((number, divisor, powers), members) in brackets {
            let mut weight =
                Factors { number: f64::from_bits(number), divisor: f64::from_bits(divisor), powers };
            // A plain number is short enough to repeat, unless all terms have it, or three that are not linear.
            let is_nonlinear =
                |rest: &Factors| !matches!(rest.powers[..], [(id, 1)] if matches!(self[id].op, Op::Var(_)));
            let is_common = members.len() == terms.len()
                || members.len() > 2 && members.iter().all(|member| is_nonlinear(&member.1));
            let is_number = weight.powers.is_empty() && weight.divisor == 1.0;
            let has_sums = members
                .iter()
                .any(|it| it.1.powers.iter().any(|power| matches!(self[power.0].op, Op::Fold(_))));
            if members.len() < 2
                || weight.powers.is_empty() && has_sums
                || is_number && (weight.number == 1.0 || !is_common)
            {
                continue;
            }
            let sign = if members.iter().all(|member| member.1.number < 0.0) { -1.0 } else { 1.0 };
            let (first, mut inside) = (members[0].0, Vec::new());
            let size = |rest: &Factors| [rest.number.abs(), rest.divisor];
            let shared =
                Some(size(&members[0].1)).filter(|&it| members.iter().all(|member| size(&member.1) == it));
            let [number, divisor] = shared.unwrap_or([1.0; 2]);
            for (at, rest) in members {
                terms[at] = None;
                inside.push(self.assembled(Factors {
                    number: sign * rest.number / number,
                    divisor: rest.divisor / divisor,
                    ..rest
                }));
            }
            (weight.number, weight.divisor) = (weight.number * sign * number, weight.divisor * divisor);
            weight.powers.push((self.sum(&inside), 1));
            terms[first] = Some(self.assembled(weight));
        }
        let mut terms: Vec<_> = terms.into_iter().flatten().collect();
        if terms.len() > 1 && self.is_negative(terms[0]) && !self.is_negative(terms[1]) {
            terms.swap(0, 1);
        }
        self.sum(&terms)
    }
}
