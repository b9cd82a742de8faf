//! Dense vectors and matrices of coefficients, which cards list one by one, become data and a sum.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexMap;

use super::assembler::Assembler;
use crate::graph::{Id, Op};
use crate::model::Kind;
use crate::recover::facts::Aspect;
use crate::recover::symbolic::{Array, Domain, Fact, Level, Table};

/// Fewer coefficients than this read better in place, and so do those that fill less of their matrix.
const FEWEST: usize = 40;
const LEAST_FILLED: f64 = 0.4;

/// The coefficients of products of the same arrays. Their subscripts are the group's, then the variables'.
#[derive(Default)]
struct Block {
    values: BTreeMap<Vec<i64>, f64>,
    /// The places of their facts in the group's table.
    facts: Vec<usize>,
}

impl Assembler<'_> {
    pub(super) fn matrices(&mut self) {
        for family in self.facts.groups.clone() {
            let terms = self.table(family, Aspect::Term);
            if terms.facts.len() < FEWEST || self.facts.families[family].arity > 1 {
                continue;
            }
            let mut facts: Vec<_> = terms.facts.iter().cloned().map(Some).collect();
            for (variables, block) in self.blocks(&terms) {
                if let Some(fact) = self.matrix(family, &variables, &block, &terms) {
                    block.facts.iter().for_each(|&at| facts[at] = None);
                    facts[block.facts[0]] = Some(fact);
                }
            }
            if facts.iter().any(Option::is_none) {
                let mut table = Table::default();
                facts.into_iter().flatten().for_each(|fact| self.builder.record(&mut table, fact));
                if table.fixed.is_empty() {
                    self.join_declarations(family);
                }
                self.tables.insert((family, Aspect::Term), Rc::new(table));
            }
        }
    }

    /// The terms outside loops that are a number times one or two members of vectors, by those vectors.
    fn blocks(&self, terms: &Table) -> IndexMap<Vec<usize>, Block> {
        let (builder, mut blocks) = (&*self.builder, IndexMap::<_, Block>::new());
        let member = |&id: &Id| match (builder[id].op, &*builder[id].operands) {
            (Op::Var(entity), &[subscript]) => Some((entity, builder.literal(subscript)? as i64)),
            _ => None,
        };
        for (key, &at) in terms.fixed.iter().flat_map(|(key, all)| all.iter().map(move |at| (key, at))) {
            let [weight, part] = [0, 1].map(|place| builder[terms.facts[at].value].operands[place]);
            let factors = match (builder[part].op, &*builder[part].operands) {
                (Op::Mul, both) => both.to_vec(),
                (Op::Pow, &[base, exponent]) if builder.is(exponent, 2.0) => vec![base; 2],
                _ => vec![part],
            };
            let members: Option<(Vec<usize>, Vec<i64>)> = factors.iter().map(member).collect();
            if let Some((weight, (variables, subscripts))) = builder.literal(weight).zip(members) {
                let block = blocks.entry(variables).or_default();
                *block.values.entry([&key[..], &subscripts[..]].concat()).or_default() += weight;
                block.facts.push(at);
            }
        }
        blocks
    }

    /// One fact for all of a block, if that is dense, and its variables have no gaps at any size.
    fn matrix(&mut self, family: usize, variables: &[usize], block: &Block, terms: &Table) -> Option<Fact> {
        let (rows, card) = (self.facts.families[family].arity, terms.facts[block.facts[0]].card);
        let span = |place: usize| {
            let all = block.values.keys().map(|key| key[place]);
            all.clone().min().unwrap_or(0)..=all.max().unwrap_or(0)
        };
        let spans: Vec<_> = (0..rows + variables.len()).map(span).collect();
        let volume: f64 = spans.iter().map(|span| (span.end() - span.start() + 1) as f64).product();
        let is_dense = block.values.len() >= FEWEST && block.values.len() as f64 >= LEAST_FILLED * volume;
        let is_varied = block.values.values().any(|value| Some(value) != block.values.values().next());
        (is_dense && is_varied && spans.len() <= 2 && self.builder.sizes.is_empty()).then_some(())?;
        let single = |this: &mut Self, key: &[i64], value: f64| {
            let key = key.iter().map(|&subscript| this.builder.number(subscript as f64)).collect();
            Fact { domain: Rc::default(), key, value: this.builder.number(value), card }
        };
        for (entity, span) in variables.iter().zip(&spans[rows..]) {
            let own = *self.facts.variables.iter().find(|it| it.1 == entity)?.0;
            let declared = self.table(own, Aspect::Declaration);
            for subscript in span.clone() {
                let member = single(self, &[subscript], 0.0);
                self.builder.meets(&declared, &member).then_some(())?;
            }
        }
        let mut table = Table::default();
        let columns = spans.get(1).map_or(vec![None], |span| span.clone().map(Some).collect());
        for (first, &second) in spans[0].clone().flat_map(|first| columns.iter().map(move |it| (first, it))) {
            let key: Vec<_> = [first].into_iter().chain(second).collect();
            let fact = single(self, &key, block.values.get(&key).copied().unwrap_or(0.0));
            self.builder.record(&mut table, fact);
        }
        let name = if variables.len() == 2 {
            "Q".to_owned()
        } else {
            format!("{}_coef", self.facts.families[family].stem)
        };
        let cards = block.facts.iter().map(|&at| terms.facts[at].card).collect();
        let entity = self.builder.declare(Kind::Param, &name, cards);
        self.builder.arrays.insert(entity, Array { table: Rc::new(table), ..Array::default() });
        let names = &["i", "j"][2 - spans.len()..];
        let levels = spans
            .iter()
            .zip(names)
            .map(|(span, name)| self.level(name, *span.start(), *span.end()))
            .collect();
        let domain = Domain { levels, guards: Vec::new() };
        let (indices, mut product) = (domain.indices(), self.builder.number(1.0));
        for (&variable, &index) in variables.iter().zip(&indices[rows..]) {
            let member = self.builder.node(Op::Var(variable), &[index]);
            product = self.builder.product(product, member);
        }
        let weight = self.builder.node(Op::Param(entity), &indices);
        let value = self.builder.node(Op::Tuple, &[weight, product]);
        Some(Fact { domain: Rc::new(domain), key: indices[..rows].to_vec(), value, card })
    }

    fn level(&mut self, name: &str, first: i64, last: i64) -> Level {
        let [first, last, step] = [first, last, 1].map(|it| self.builder.number(it as f64));
        Level { index: self.builder.new_index(name, None), first, last, step }
    }

    /// Declares by one range each run of groups that are numbered in a row, and of one kind.
    fn join_declarations(&mut self, family: usize) {
        let declared = self.table(family, Aspect::Declaration);
        let is_typed =
            [Aspect::Type, Aspect::ImpliedType].iter().any(|&it| self.tables.contains_key(&(family, it)));
        if !declared.open.is_empty() || self.facts.families[family].arity != 1 || is_typed {
            return;
        }
        let members: Vec<_> =
            declared.fixed.iter().map(|(key, all)| (key[0], &declared.facts[all[0]])).collect();
        let mut table = Table::default();
        for run in members.chunk_by(|a, b| a.0 + 1 == b.0 && a.1.value == b.1.value) {
            let mut fact = run[0].1.clone();
            if let [first, .., last] = run {
                let level = self.level("i", first.0, last.0);
                (fact.domain, fact.key) =
                    (Rc::new(Domain { levels: vec![level], guards: Vec::new() }), vec![level.index]);
            }
            self.builder.record(&mut table, fact);
        }
        self.tables.insert((family, Aspect::Declaration), Rc::new(table));
    }
}
