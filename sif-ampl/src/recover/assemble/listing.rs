//! Puts the statements in order, and names what they declare.

use std::rc::Rc;

use sif_model::Problem;
use sif_syntax::{CardId, Tree};

use super::assembler::{Assembler, Members};
use super::names::Names;
use super::parameters::{Uses, parts};
use super::repeats::Repeats;
use crate::graph::{Fold, Graph, Id, Op};
use crate::model::Kind;
use crate::print::{Data, Entry, Item};
use crate::recover::comments::caption;
use crate::recover::facts::Facts;
use crate::recover::functions::Functions;
use crate::recover::symbolic::Builder;

/// The statements of a model whose entities are in the builder.
pub(crate) struct Assembled {
    pub(crate) entries: Vec<Entry>,
    /// In the order of their declarations.
    pub(crate) variables: Vec<Members>,
    pub(crate) constraints: Vec<Members>,
    /// The least value of each size.
    pub(crate) least: Vec<f64>,
}

/// `None` if there are obstacles, which the builder then has.
pub(crate) fn assemble(
    builder: &mut Builder,
    mut facts: Facts,
    functions: &Functions,
    tree: &Tree,
    problem: &Problem,
) -> Option<Assembled> {
    let tables =
        std::mem::take(&mut facts.tables).into_iter().map(|(key, table)| (key, Rc::new(table))).collect();
    let (objective, constraints, variables, remarks, commands, data) = Default::default();
    let mut assembler = Assembler {
        builder,
        problem,
        functions,
        facts,
        tables,
        objective,
        constraints,
        variables,
        remarks,
        commands,
        data,
    };
    assembler.matrices();
    assembler.groups();
    let rows: Vec<_> =
        assembler.objective.into_iter().chain(assembler.constraints.iter().map(|it| it.0)).collect();
    let program = &assembler.builder.program;
    let is_linear = rows
        .iter()
        .filter_map(|&row| program.entities[row].definition)
        .all(|it| is_linear(&program.graph, it));
    assembler.variables(is_linear);
    let parameters = assembler.parameters(&rows);
    assembler.builder.obstacles.is_empty().then(|| assembler.list(tree, &parameters, &rows, is_linear))
}

fn is_linear(graph: &Graph, id: Id) -> bool {
    !graph.contains(id, |node| match (node.op, &*node.operands) {
        (Op::Var(_) | Op::Add | Op::Neg | Op::Fold(Fold::Sum) | Op::For | Op::When | Op::Yield, _) => false,
        (Op::Mul, &[a, b]) => graph[a].varies && graph[b].varies,
        (Op::Div, &[_, constant]) | (Op::If, &[constant, _, _]) => graph[constant].varies,
        _ => node.varies,
    })
}

fn entry(item: Item, remark: String, mut cards: Vec<CardId>) -> Entry {
    let first = cards.first().copied();
    cards.sort_unstable_by_key(|&card| (Some(card) != first, card));
    cards.dedup();
    Entry { item, remark, cards }
}

impl Assembler<'_> {
    /// The settings, and the parameters and sets that anything uses, as far as possible in the order of their cards.
    fn parameters(&mut self, rows: &[usize]) -> Vec<usize> {
        let mut uses = Uses::default();
        let settings: Vec<_> = self.builder.settings.iter().copied().collect();
        let kept = settings.into_iter().chain(self.remarks.iter().map(|it| it.0)).collect::<Vec<_>>();
        kept.into_iter().for_each(|entity| self.require(entity, &mut uses));
        for entity in self.variables.iter().map(|it| it.0).chain(rows.iter().copied()).collect::<Vec<_>>() {
            parts(&self.builder.program.entities[entity]).for_each(|part| self.follow(part, &mut uses));
        }
        // An array that a command uses may bring commands of its own.
        let mut followed = 0;
        while followed < self.commands.len() {
            followed = self.commands.len();
            let generators: Vec<_> = self.commands.iter().map(|it| it.0.generator).collect();
            generators.into_iter().for_each(|generator| self.follow(generator, &mut uses));
        }
        uses.order.sort_unstable_by_key(|entity| (!self.builder.settings.contains(entity), *entity));
        uses.order
    }

    fn list(mut self, tree: &Tree, used: &[usize], rows: &[usize], is_linear: bool) -> Assembled {
        let (least, mut checks) = self.builder.assumed();
        let mut uses = Uses::default();
        used.iter().for_each(|&entity| self.require(entity, &mut uses));
        checks.iter().for_each(|&check| self.follow(check, &mut uses));
        let (parameters, variables) = (uses.order, self.variables.iter().map(|it| it.0).collect::<Vec<_>>());
        let (settings, others): (Vec<_>, Vec<_>) =
            parameters.iter().partition(|it| self.builder.settings.contains(it));
        let kinds = [(&variables[..], "X"), (&settings, "P"), (rows, "C"), (&others, "P")];
        let all: Vec<_> = kinds
            .iter()
            .flat_map(|&(entities, prefix)| entities.iter().map(move |&it| (it, prefix)))
            .collect();
        let mut names = Names::new();
        names.claim(self.builder, &all);
        all.iter().for_each(|&(entity, _)| name_indices(self.builder, &mut names, entity));
        for generator in self.commands.iter_mut().map(|it| &mut it.0.generator).chain(&mut checks) {
            *generator = names.renamed(self.builder, *generator, &Vec::new());
        }
        let repeats = Repeats::declare(self.builder, rows, !is_linear);
        names.claim(self.builder, &repeats.iter().map(|&it| (it, "T")).collect::<Vec<_>>());
        for (size, &least) in self.builder.sizes.clone().iter().zip(&least).filter(|it| *it.1 > 1.0) {
            self.builder.entity(size.entity).lower = Some(self.builder.number(least));
        }
        let mut entries: Vec<_> = parameters.iter().map(|&it| self.declaration(tree, it)).collect();
        entries.extend(checks.into_iter().map(|check| entry(Item::Check(check), String::new(), Vec::new())));
        entries.extend(variables.iter().map(|&it| self.declaration(tree, it)));
        let mut commands: Vec<_> = self
            .commands
            .drain(..)
            .map(|(it, card)| entry(Item::Assignment(it), String::new(), vec![card]))
            .collect();
        // A command can use data only once they have been read.
        if self.data.is_empty() {
            entries.append(&mut commands);
        }
        entries.extend(
            repeats
                .into_iter()
                .map(|it| entry(Item::Declaration(it), String::new(), self.builder.sources[it].clone())),
        );
        entries.extend(rows.iter().map(|&it| self.declaration(tree, it)));
        entries.extend(self.data_tables(&parameters).into_iter().chain(commands));
        let [variables, constraints] =
            [self.variables, self.constraints].map(|all| all.into_iter().map(|it| it.1).collect());
        Assembled { entries, variables, constraints, least }
    }

    fn declaration(&self, tree: &Tree, entity: usize) -> Entry {
        let (builder, cards) = (&*self.builder, &self.builder.sources[entity]);
        let is_captioned = match builder.program.entities[entity].kind {
            Kind::Var | Kind::Constraint => true,
            _ => {
                cards.len() == 1
                    && (builder.settings.contains(&entity) || !tree.card(cards[0]).comment().is_empty())
            }
        };
        let mut remarks: Vec<_> =
            cards.first().filter(|_| is_captioned).map(|&card| caption(tree, card)).into_iter().collect();
        remarks.extend(self.remarks.iter().filter(|it| it.0 == entity).map(|it| it.1.clone()));
        if builder.settings.contains(&entity) {
            let name = tree.card(cards[0]).text(sif_syntax::Field::F2);
            let settings = tree.settings();
            let offers = settings
                .iter()
                .filter(|it| it.name == name)
                .filter_map(|it| sif_syntax::parse_real(it.value));
            let mut offers: Vec<_> = offers.collect();
            offers.sort_by(f64::total_cmp);
            offers.dedup();
            let offers: Vec<_> =
                offers.into_iter().map(|it| sif_expr::decimal(it, sif_expr::EXACT)).collect();
            remarks.extend((offers.len() > 1).then(|| format!("offer {}", offers.join(", "))));
        }
        remarks.retain(|remark| !remark.is_empty());
        entry(Item::Declaration(entity), remarks.join("; "), cards.clone())
    }

    /// Parameters with the same members share a table.
    fn data_tables(&mut self, parameters: &[usize]) -> Vec<Entry> {
        const MOST_COLUMNS: usize = 6;
        let mut tables: Vec<Data> = Vec::new();
        for (entity, rows) in parameters.iter().filter_map(|entity| self.data.remove_entry(entity)) {
            let (keys, values): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
            let has_room = |table: &&mut Data| {
                table.columns.len() < MOST_COLUMNS && keys[0].len() == 1 && table.keys == keys
            };
            match tables.iter_mut().find(has_room) {
                Some(table) => table.columns.push((entity, values)),
                None => tables.push(Data { keys, columns: vec![(entity, values)] }),
            }
        }
        let cards =
            |table: &Data| table.columns.iter().flat_map(|it| &self.builder.sources[it.0]).copied().collect();
        tables
            .into_iter()
            .map(|table| (cards(&table), table))
            .map(|(cards, table)| entry(Item::Data(table), String::new(), cards))
            .collect()
    }
}

fn name_indices(builder: &mut Builder, names: &mut Names, entity: usize) {
    let (mut declared, mut scope) = (builder.program.entities[entity].clone(), Vec::new());
    declared.generator = names.bind(builder, declared.generator, &mut scope);
    let values = [&mut declared.definition, &mut declared.default, &mut declared.lower, &mut declared.upper];
    for id in values.into_iter().flatten().chain(&mut declared.indices) {
        *id = names.renamed(builder, *id, &scope);
    }
    *builder.entity(entity) = declared;
}
