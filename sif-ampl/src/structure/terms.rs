//! Splits an expression into a constant, linear terms, and nonlinear terms with as few variables as possible.

use std::collections::BTreeSet;

use sif_syntax::Span;

use super::domain::{Domain, bindings};
use super::normal::Product;
use crate::graph::{Fold, Graph, Id, Node, Op, Visit};
use crate::rules::{self, Outcome, fail};
use crate::workspace::{Cause, Workspace};

/// A product of two sums over sets is multiplied out, to keep its loops, up to this many terms.
const MOST_PAIRS: usize = 1_000_000;
/// A factor with more variables is not copied into each term of a sum.
const MOST_COPIED_VARIABLES: usize = 3;
/// Under more conditions than this, an element is written out member by member.
const MOST_TESTS: usize = 6;
/// The most operands of `prod`, `min`, `max` or `sum` inside one element.
const LONGEST_EXPANSION: usize = 5_000;

/// `coefficient * body`, summed over a domain.
#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) domain: Domain,
    pub(crate) coefficient: Id,
    pub(crate) body: Id,
    pub(crate) span: Span,
}

/// Which terms are left whole, to become groups.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grouping {
    None,
    /// Those that have an [`argument`].
    Sums,
    /// Those, and every square.
    Squares,
}

#[derive(Default)]
pub(super) struct Terms {
    pub(super) constants: Vec<Term>,
    pub(super) linear: Vec<Term>,
    pub(super) elements: Vec<Term>,
    /// Each with the argument of its function.
    pub(super) groups: Vec<(Term, Id)>,
}

impl Terms {
    /// The domain of each term starts with `domain`.
    pub(super) fn of(
        work: &mut Workspace,
        domain: &Domain,
        expression: Id,
        grouping: Grouping,
    ) -> Outcome<Self> {
        let (body, coefficient, span) = (work.normal(expression)?, work.number(1.0), work[expression].span);
        let mut splitter = Splitter { work, grouping, terms: Self::default() };
        splitter.split(Term { domain: domain.clone(), coefficient, body, span })?;
        Ok(splitter.terms)
    }

    /// The sum of the constants, in the indices of the domain that was split.
    pub(super) fn constant(&self, work: &mut Workspace, domain: &Domain) -> Id {
        let totals: Vec<_> = self
            .constants
            .iter()
            .map(|term| work.total(&term.domain.beyond(domain), term.coefficient))
            .collect();
        work.make(Op::Add, &totals)
    }
}

/// Whether the node can be split into terms: a sum, or an `if` whose condition has no variable.
fn is_sum(graph: &Graph, id: Id) -> bool {
    match graph[id].op {
        Op::Add | Op::Fold(Fold::Sum) => true,
        Op::If => !graph[graph[id].operands[0]].varies,
        _ => false,
    }
}

pub(super) fn has_loop(graph: &Graph, id: Id) -> bool {
    graph.contains(id, |node| node.varies && node.op == Op::Fold(Fold::Sum))
}

pub(super) fn variables(graph: &Graph, id: Id) -> Vec<Id> {
    graph.all(id, |node| matches!(node.op, Op::Var(_)))
}

pub(super) fn squared(graph: &Graph, id: Id) -> Option<Id> {
    (graph[id].op == Op::Pow && graph.is(graph[id].operands[1], 2.0)).then(|| graph[id].operands[0])
}

/// The sum `s` such that `body` is `g(s)`, if a group with the function `g` suits it better than an element.
fn argument(graph: &Graph, body: Id) -> Option<Id> {
    // The sums among the dominators of the variables, from the outside in.
    let (mut sums, mut frontier) = (Vec::new(), BTreeSet::from([(graph[body].depth, body)]));
    while let Some((_, id)) = frontier.pop_last() {
        if frontier.is_empty() && is_sum(graph, id) {
            sums.push(id);
        }
        if matches!(graph[id].op, Op::Var(_) | Op::Fold(_)) || graph[id].op == Op::If && is_sum(graph, id) {
            break;
        }
        frontier.extend(
            graph[id].operands.iter().filter(|&&it| graph[it].varies).map(|&it| (graph[it].depth, it)),
        );
    }
    let (outermost, innermost) = (*sums.first()?, *sums.last()?);
    let is_power = graph[body].op == Op::Pow && graph[body].operands[0] == outermost;
    if has_loop(graph, innermost) {
        Some(innermost)
    } else if is_power {
        Some(outermost)
    } else {
        (variables(graph, innermost).len() > 1).then_some(innermost)
    }
}

struct Splitter<'w> {
    work: &'w mut Workspace,
    grouping: Grouping,
    terms: Terms,
}

impl Splitter<'_> {
    fn split(&mut self, mut term: Term) -> Outcome<()> {
        self.work.spend(term.span)?;
        self.work.span = term.span;
        let product = Product::of(self.work, term.body);
        term.coefficient = self.work.times(term.coefficient, product.coefficient);
        term.body = product.body(self.work);
        if term.domain.is_void(self.work) || self.work.known(term.coefficient) == Some(0.0) {
            return Ok(());
        }
        let body = term.body;
        if !self.work[body].varies {
            self.terms.constants.push(term);
        } else if matches!(self.work[body].op, Op::Var(_)) {
            self.terms.linear.push(term);
        } else if is_sum(self.work, body) {
            for (domain, body) in self.summands(&term.domain, body)? {
                let span = self.span_of(body, term.span);
                self.split(Term { domain, body, span, ..term })?;
            }
        } else if let Some((exponent, value)) = self.trivial_exponent(&term) {
            let test = self.work.make(Op::Equal, &[exponent, value]);
            let [trivial, others] = term.domain.halves(self.work, test);
            let powers = self.work.all(body, |node| node.op == Op::Pow && node.operands[1] == exponent);
            let is_inside_sum =
                |&power: &Id| self.work[power].free.iter().any(|&index| !term.domain.binds(index));
            // A power with an index of an inner sum cannot be matched from outside, but its exponent can.
            let of_exponent = powers.iter().any(is_inside_sum).then_some((exponent, value));
            let simplified = |power: Id| {
                let base = self.work[power].operands[0];
                (power, self.work.make(Op::Pow, &[base, value]))
            };
            let pairs: Vec<_> = powers.into_iter().map(simplified).chain(of_exponent).collect();
            let simpler = self.work.substitute(body, &pairs)?;
            self.split(Term { domain: trivial, body: simpler, ..term })?;
            self.split(Term { domain: others, ..term })?;
        } else if let Some(argument) = self.group_argument(body) {
            if self.occurs(&term.domain)? {
                self.terms.groups.push((term, argument));
            }
        } else if let Some(at) = self.factor_to_distribute(&term, &product)? {
            let mut rest = product;
            rest.factors[at].1 -= 1.0;
            let (sum, rest) = (rest.factors[at].0, rest.body(self.work));
            for (domain, summand) in self.summands(&term.domain, sum)? {
                let body = self.work.make(Op::Mul, &[summand, rest]);
                self.split(Term { domain, body, ..term })?;
            }
        } else {
            self.element(term)?;
        }
        Ok(())
    }

    /// The span of a summand. Equal expressions share a node, so one from another formula falls back to `outer`.
    fn span_of(&mut self, summand: Id, outer: Span) -> Span {
        let body = Product::of(self.work, summand).body(self.work);
        let is_inside = |span: &Span| outer.start <= span.start && span.end <= outer.end;
        let spans = [self.work[summand].span, self.work[body].span].into_iter().filter(is_inside);
        spans.min_by_key(|span| span.end - span.start).unwrap_or(outer)
    }

    /// An exponent that is 0 or 1 for some members, with that value.
    ///
    /// Those members get terms of their own: at x = 0, the power rule would multiply 0 by infinity.
    fn trivial_exponent(&mut self, term: &Term) -> Option<(Id, Id)> {
        let graph: &Graph = self.work;
        let powers = graph.all(term.body, |node| node.op == Op::Pow && graph[node.operands[0]].varies);
        let mut exponents: Vec<_> = powers.into_iter().map(|power| graph[power].operands[1]).collect();
        exponents.retain(|&id| {
            let is_bound = graph[id].free.iter().all(|&index| term.domain.binds(index));
            is_bound && !graph[id].varies && graph.literal(id).is_none()
        });
        for exponent in exponents {
            for value in [0.0, 1.0].map(|value| self.work.number(value)) {
                let test = self.work.make(Op::Equal, &[exponent, value]);
                // An exponent may lack a value where an `if` around it does not take it.
                if term.domain.when(test).count(self.work).is_ok_and(|count| count > 0) {
                    return Some((exponent, value));
                }
            }
        }
        None
    }

    fn group_argument(&self, body: Id) -> Option<Id> {
        let argument = (self.grouping != Grouping::None).then(|| argument(self.work, body))?;
        argument.or_else(|| squared(self.work, body).filter(|_| self.grouping == Grouping::Squares))
    }

    fn summands(&mut self, domain: &Domain, sum: Id) -> Outcome<Vec<(Domain, Id)>> {
        let operands = self.work.operands(sum);
        Ok(match self.work[sum].op {
            Op::Add => operands.iter().map(|&operand| (domain.clone(), operand)).collect(),
            Op::If if self.work[operands[0]].free.is_empty() => {
                vec![(domain.clone(), operands[if self.work.value(operands[0])? != 0.0 { 1 } else { 2 }])]
            }
            Op::If => {
                domain.halves(self.work, operands[0]).into_iter().zip([operands[1], operands[2]]).collect()
            }
            _ => {
                let (inner, yielded) = domain.enter(self.work, operands[0]);
                yielded.first().map(|&body| (inner, body)).into_iter().collect()
            }
        })
    }

    /// The factor to multiply out, if that keeps a loop or gives elements of fewer variables.
    fn factor_to_distribute(
        &mut self,
        term: &Term,
        Product { factors, .. }: &Product,
    ) -> Outcome<Option<usize>> {
        let graph: &Graph = self.work;
        let looped: Vec<_> = (0..factors.len()).filter(|&at| has_loop(graph, factors[at].0)).collect();
        if let Some(&first) = looped.first() {
            let is_plain = |&at: &usize| is_sum(graph, factors[at].0) && [1.0, 2.0].contains(&factors[at].1);
            let degree = looped.iter().map(|&at| factors[at].1).sum::<f64>();
            let is_wanted = looped.iter().all(is_plain)
                && (degree == 1.0 || degree == 2.0 && self.has_few_pairs(term)?);
            return Ok(is_wanted.then_some(first));
        }
        let is_wide =
            |&at: &usize| graph[factors[at].0].op == Op::Add && variables(graph, factors[at].0).len() > 1;
        let [at] = (0..factors.len()).filter(is_wide).collect::<Vec<_>>()[..] else { return Ok(None) };
        let others = factors.iter().enumerate().filter(|other| other.0 != at);
        let rest: BTreeSet<_> = others.flat_map(|(_, factor)| variables(graph, factor.0)).collect();
        let with = |id: Id| rest.len() + variables(graph, id).iter().filter(|it| !rest.contains(it)).count();
        let (sum, power) = factors[at];
        let is_parted = || {
            let whole = with(sum);
            graph[sum].operands.iter().all(|&summand| with(summand) < whole)
        };
        Ok((power == 1.0 && rest.len() <= MOST_COPIED_VARIABLES && is_parted()).then_some(at))
    }

    /// Whether a product of two sums depends on a size, and has few enough terms to be multiplied out.
    fn has_few_pairs(&mut self, term: &Term) -> Outcome<bool> {
        let sums = outermost(self.work, term.body, |node| node.op == Op::Fold(Fold::Sum));
        let (mut longest, mut is_scalable) = (0, false);
        for sum in sums {
            let generator = self.work[sum].operands[0];
            let inner = term.domain.enter(self.work, generator).0;
            is_scalable |= inner.beyond(&term.domain).is_scalable(self.work);
            longest = longest.max(inner.count(self.work).unwrap_or(usize::MAX));
        }
        Ok(is_scalable
            && longest.saturating_mul(longest) / term.domain.count(self.work)?.max(1) <= MOST_PAIRS)
    }

    /// An element has a fixed list of variables, so loops and choices inside it are resolved first.
    fn element(&mut self, term: Term) -> Outcome<()> {
        if !self.occurs(&term.domain)? {
            return Ok(());
        }
        let graph: &Graph = self.work;
        let is_obstacle = |node: &Node| match node.op {
            Op::If => !graph[node.operands[0]].varies,
            op => matches!(op, Op::Fold(_)),
        };
        let mut pairs = Vec::new();
        for obstacle in outermost(graph, term.body, is_obstacle) {
            let (op, first) = (self.work[obstacle].op, self.work[obstacle].operands[0]);
            let deciding = if op == Op::If { first } else { self.work.yielding(first, &[]) };
            match (self.work[deciding].free.first().copied(), op) {
                (Some(_), Op::If) if term.domain.tests.len() < MOST_TESTS => return self.branch(term, first),
                (Some(index), _) => return self.pin(term, index),
                (None, Op::Fold(fold)) => pairs.push((obstacle, self.expanded(fold, first)?)),
                (None, _) => {
                    let holds = self.work.value(first)? != 0.0;
                    pairs.push((first, self.work.leaf(Op::Truth(holds))));
                }
            }
        }
        if pairs.is_empty() {
            self.terms.elements.push(term);
            return Ok(());
        }
        let body = self.work.substitute(term.body, &pairs)?;
        self.split(Term { body, ..term })
    }

    /// Whether a term is to be written. One over an empty range is, if another size could fill the range.
    fn occurs(&mut self, domain: &Domain) -> Outcome<bool> {
        if domain.count(self.work)? > 0 || domain.tests.is_empty() && domain.is_scalable(self.work) {
            return Ok(true);
        }
        domain.freeze(self.work, Cause::EmptySum);
        Ok(false)
    }

    /// One term for the members where a test holds, and one for the others.
    fn branch(&mut self, term: Term, test: Id) -> Outcome<()> {
        for (domain, holds) in term.domain.halves(self.work, test).into_iter().zip([true, false]) {
            let truth = self.work.leaf(Op::Truth(holds));
            let body = self.work.substitute(term.body, &[(test, truth)])?;
            self.split(Term { domain, body, ..term })?;
        }
        Ok(())
    }

    /// One term for each value of an index.
    fn pin(&mut self, term: Term, index: Id) -> Outcome<()> {
        term.domain.projected(self.work, &[index]).freeze(self.work, Cause::Element);
        for key in term.domain.values(self.work, &[index])? {
            let pairs = bindings(self.work, &[index], &key);
            let test = self.work.make(Op::Equal, &[index, pairs[0].1]);
            let body = self.work.substitute(term.body, &pairs)?;
            self.split(Term { domain: term.domain.when(test), body, ..term })?;
        }
        Ok(())
    }

    /// `prod`, `min`, `max` or `sum` with its operands written out.
    fn expanded(&mut self, fold: Fold, generator: Id) -> Outcome<Id> {
        let ((domain, yielded), span) = (Domain::of(self.work, generator), self.work[generator].span);
        let (indices, mut operands) = (domain.indices(), Vec::new());
        domain.freeze(self.work, Cause::Element);
        let keys = domain.values(self.work, &indices)?;
        if keys.len() > LONGEST_EXPANSION {
            let message =
                format!("this makes one element of {} parts; define its value by a constraint", keys.len());
            return fail(&rules::LIMIT, span, message);
        }
        for key in &keys {
            let pairs = bindings(self.work, &indices, key);
            operands.push(self.work.substitute(yielded[0], &pairs)?);
        }
        let one = self.work.number(1.0);
        Ok(match fold {
            Fold::Product => {
                operands.iter().fold(one, |product, &next| self.work.make(Op::Mul, &[product, next]))
            }
            Fold::Sum => self.work.make(Op::Add, &operands),
            _ if operands.is_empty() => {
                return fail(&rules::VALUE, span, "an empty set has no least or greatest value");
            }
            _ => self.work.make(if fold == Fold::Min { Op::Min } else { Op::Max }, &operands),
        })
    }
}

/// The outermost nodes that have variables and that `is_wanted` accepts.
fn outermost(graph: &Graph, root: Id, is_wanted: impl Fn(&Node) -> bool) -> Vec<Id> {
    let mut found = Vec::new();
    graph.search::<()>(root, |id, node| {
        let is_found = node.varies && is_wanted(node);
        found.extend(is_found.then_some(id));
        if node.varies && !is_found { Visit::Enter } else { Visit::Skip }
    });
    found
}
