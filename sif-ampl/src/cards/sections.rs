//! The cards of the data part, section by section.

use indexmap::IndexMap;
use sif_model::GroupKind;
use sif_syntax::{DEFAULT, INTEGER, SCALE, Span, ZERO_ONE};

use super::functions::Signatures;
use super::lowering::Lowering;
use super::statement::{Block, Card, Code, Needless, Statement, Word, merge};
use crate::graph::{Id, Op};
use crate::rules::Outcome;
use crate::structure::domain::Domain;
use crate::structure::{Group, Structure, Term};

const ENTRY: Code = Code::Data(["", "X", "Z"], Needless::Zero);
const TYPE: Code = Code::Data(["T", "XT", "XT"], Needless::Never);
const BINDING: Code = Code::Data(["V", "ZV", "ZV"], Needless::Never);
const PARAMETER: Code = Code::Data(["P", "XP", "ZP"], Needless::Never);
const WEIGHT: Code = Code::Data(["E", "XE", "ZE"], Needless::Never);
/// A longer formula is not repeated in a comment.
const LONGEST_REMARK: usize = 68;

/// What a pass over the groups writes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Declarations,
    Parameters,
    Other,
}

pub(super) struct Sections<'s, 'l> {
    pub(super) lowering: &'s mut Lowering<'l>,
    pub(super) structure: &'s Structure,
    pub(super) signatures: &'s Signatures,
    /// The problem's name, which its vectors share.
    pub(super) vector: &'s str,
    /// The text that spans point into.
    pub(super) text: &'s str,
}

pub(super) fn statement(
    domain: &Domain,
    code: Code,
    first: impl Into<Word>,
    second: impl Into<Word>,
    value: Option<Id>,
    span: Span,
) -> Statement {
    Statement {
        domain: domain.clone(),
        card: Card { code, words: [first.into(), second.into()], value, span },
    }
}

impl Sections<'_, '_> {
    /// The blocks of some statements, in as few loops as may be.
    pub(super) fn merged(&mut self, statements: impl IntoIterator<Item = Statement>) -> Outcome<Vec<Block>> {
        let mut blocks = Vec::new();
        for statement in statements {
            merge(&mut blocks, self.lowering.blocks(statement)?);
        }
        Ok(blocks)
    }

    /// The formula of a term as a comment, unless it is long or holds text that a decoder would act on.
    fn remark(&self, span: Span) -> Option<Block> {
        let words: Vec<_> =
            self.text.get(span.range())?.split_whitespace().filter(|word| *word != "*>").collect();
        let text = words.join(" ");
        let is_harmless =
            text.is_ascii() && !text.contains(['#', '$', ';', '`']) && !text.contains("classification");
        (is_harmless && (1..=LONGEST_REMARK).contains(&text.len())).then_some(Block::Comment(text))
    }

    /// Arrays with the same subscripts share their loops.
    pub(super) fn variables(&mut self) -> Outcome<Vec<Block>> {
        let (mut by_domain, mut stand_ins) = (IndexMap::<_, (Vec<Id>, Vec<Statement>)>::new(), Vec::new());
        for (at, (domain, variable, entity)) in self.unknowns()?.into_iter().enumerate() {
            let (work, indices) = (&mut *self.lowering.work, domain.indices());
            stand_ins.resize_with(stand_ins.len().max(indices.len()), || work.new_index(String::new()));
            let renamed =
                |others: &[Id]| indices.iter().copied().zip(others.iter().copied()).collect::<Vec<_>>();
            let key =
                if indices.is_empty() { Err(at) } else { Ok(domain.replace(work, &renamed(&stand_ins))) };
            let (shared, statements) = by_domain.entry(key).or_insert_with(|| (indices.clone(), Vec::new()));
            let flag = match (entity.is_binary, entity.is_integer) {
                (true, _) => ZERO_ONE,
                (_, true) => INTEGER,
                _ => "",
            };
            statements.push(
                statement(&domain, ENTRY, variable, flag, None, entity.span).replace(work, &renamed(shared)),
            );
        }
        let mut blocks = Vec::new();
        for (_, statements) in by_domain.into_values() {
            blocks.extend(self.merged(statements)?);
        }
        Ok(blocks)
    }

    /// Each array of variables: its domain, its typical member and its declaration.
    pub(super) fn unknowns(&mut self) -> Outcome<Vec<(Domain, Id, crate::model::Entity)>> {
        let work = &mut *self.lowering.work;
        let all: Vec<_> =
            work.program.entities.iter().cloned().enumerate().filter(|it| it.1.is_unknown()).collect();
        let describe = |(at, entity): (usize, crate::model::Entity)| {
            let generator = work.normal(entity.generator)?;
            Ok((Domain::of(work, generator).0, work.verbatim(Op::Var(at), &entity.indices), entity))
        };
        all.into_iter().map(describe).collect()
    }

    /// The blocks that `cards` gives each group.
    fn by_group(
        &mut self,
        pass: Pass,
        cards: impl Fn(&Self, &Group, Id) -> Vec<Statement>,
    ) -> Outcome<Vec<Block>> {
        let (mut blocks, mut run) = (Vec::new(), Vec::new());
        for (at, group) in self.structure.groups.iter().enumerate() {
            let name = self.lowering.work.verbatim(Op::Group(at), &group.subscripts);
            let own = self.merged(cards(self, group, name))?;
            // A shared loop would interleave the members. Constraints keep the order of the formulas, and
            // SIFDecode hands out group parameters in the order of the declarations.
            let is_apart = pass != Pass::Other && (group.entity.is_some() || has_parameters(group));
            if is_apart {
                blocks.append(&mut run);
            }
            let is_quoted = pass == Pass::Declarations && group.entity.is_none() && !own.is_empty();
            run.extend(is_quoted.then(|| self.remark(group.span)).flatten());
            merge(&mut run, own);
            if is_apart {
                blocks.append(&mut run);
            }
        }
        blocks.append(&mut run);
        sort_by_owner(&mut blocks);
        Ok(blocks)
    }

    pub(super) fn groups(&mut self) -> Outcome<Vec<Block>> {
        let mut blocks = self.by_group(Pass::Declarations, |_, group, name| {
            let codes = match group.kind {
                GroupKind::Equal => ["E", "XE", "ZE"],
                GroupKind::AtLeast => ["G", "XG", "ZG"],
                GroupKind::AtMost => ["L", "XL", "ZL"],
                _ => ["N", "XN", "ZN"],
            };
            let (entry, declaration) =
                (Code::Data(codes, Needless::Zero), Code::Data(codes, Needless::Never));
            let mut statements = entries(group, &group.linear, entry, name);
            match statements.first_mut().filter(|first| first.domain == group.domain) {
                Some(first) => first.card.code = declaration,
                None => {
                    statements.insert(0, statement(&group.domain, declaration, name, "", None, group.span))
                }
            }
            let after_own = statements.iter().take_while(|it| it.domain == group.domain).count();
            let scale = group
                .scale
                .map(|scale| statement(&group.domain, declaration, name, SCALE, Some(scale), group.span));
            statements.splice(after_own..after_own, scale);
            statements
        })?;
        // A card with an entry declares its group too.
        blocks.dedup_by(|later, earlier| {
            let is_needless = matches!((&*earlier, &*later), (Block::Card(bare), Block::Card(next))
                if bare.value.is_none() && bare.words[0] == next.words[0]);
            if is_needless {
                std::mem::swap(earlier, later);
            }
            is_needless
        });
        Ok(blocks)
    }

    pub(super) fn constants(&mut self) -> Outcome<Vec<Block>> {
        let (groups, work) = (&self.structure.groups, &*self.lowering.work);
        if let [first, _, ..] = &groups[..]
            && work.literal(first.constant).is_some()
            && groups.iter().all(|group| group.constant == first.constant)
        {
            let constant = Some(first.constant);
            return self.lowering.blocks(statement(
                &Domain::default(),
                ENTRY,
                self.vector,
                DEFAULT,
                constant,
                first.span,
            ));
        }
        self.by_group(Pass::Other, |this, group, name| {
            let constant = Some(group.constant).filter(|&constant| !this.lowering.work.is(constant, 0.0));
            constant
                .iter()
                .map(|_| statement(&group.domain, ENTRY, this.vector, name, constant, group.span))
                .collect()
        })
    }

    pub(super) fn ranges(&mut self) -> Outcome<Vec<Block>> {
        self.by_group(Pass::Other, |this, group, name| {
            let card =
                |_| statement(&group.domain, ENTRY.always(), this.vector, name, group.range, group.span);
            group.range.into_iter().map(card).collect()
        })
    }

    pub(super) fn element_uses(&mut self) -> Outcome<Vec<Block>> {
        let mut blocks = Vec::new();
        for (at, (element, typing)) in self.structure.elements.iter().enumerate() {
            let (domain, span, signature) =
                (&element.domain, element.span, &self.signatures.elements[typing.kind]);
            let name = self.lowering.work.verbatim(Op::Element(at), &domain.indices());
            let set = |code: Code| {
                move |(slot, &value): (&String, &Id)| {
                    statement(domain, code, name, slot.as_str(), Some(value), span)
                }
            };
            let variables = signature.variables.iter().zip(&typing.variables).map(set(BINDING));
            let parameters = signature.parameters.iter().zip(&typing.parameters).map(set(PARAMETER));
            let kind = statement(domain, TYPE, name, signature.name.as_str(), None, span);
            let own = self.together(std::iter::once(kind).chain(variables).chain(parameters).collect())?;
            blocks.extend(self.remark(span).filter(|_| !domain.levels.is_empty() && !own.is_empty()));
            merge(&mut blocks, own);
        }
        Ok(blocks)
    }

    /// As [`Self::merged`], but cards that are written out one by one are sorted by their element or group.
    fn together(&mut self, statements: Vec<Statement>) -> Outcome<Vec<Block>> {
        let mut blocks = self.merged(statements)?;
        sort_by_owner(&mut blocks);
        Ok(blocks)
    }

    pub(super) fn group_uses(&mut self) -> Outcome<Vec<Block>> {
        let (groups, mut blocks) = (&self.structure.groups, Vec::new());
        let has_default =
            self.signatures.groups.len() == 1 && groups.iter().all(|group| group.typing.is_some());
        if has_default {
            let name = self.signatures.groups[0].name.as_str();
            blocks = self.lowering.blocks(statement(
                &Domain::default(),
                TYPE,
                DEFAULT,
                name,
                None,
                groups[0].span,
            ))?;
        }
        let typing = |this: &Self, group: &Group, name: Id| {
            let Some(typing) = &group.typing else { return Vec::new() };
            let signature = &this.signatures.groups[typing.kind];
            let kind = statement(&group.domain, TYPE, name, signature.name.as_str(), None, group.span);
            let set = |(slot, &value): (&String, &Id)| {
                statement(&group.domain, PARAMETER, name, slot.as_str(), Some(value), group.span)
            };
            let parameters = signature.parameters.iter().zip(&typing.parameters).map(set);
            (!has_default).then_some(kind).into_iter().chain(parameters).collect()
        };
        // SIFDecode loses count if a group comes up again before the last group parameter is set.
        blocks.extend(self.by_group(Pass::Parameters, |this, group, name| {
            if has_parameters(group) { typing(this, group, name) } else { Vec::new() }
        })?);
        blocks.extend(self.by_group(Pass::Other, |this, group, name| {
            let own = if has_parameters(group) { Vec::new() } else { typing(this, group, name) };
            [own, entries(group, &group.elements, WEIGHT, name)].concat()
        })?);
        Ok(blocks)
    }
}

fn has_parameters(group: &Group) -> bool {
    group.typing.as_ref().is_some_and(|typing| !typing.parameters.is_empty())
}

/// A statement for each term. Terms that share the group's domain come first, so that they share its loop.
fn entries(group: &Group, terms: &[Term], code: Code, name: Id) -> Vec<Statement> {
    let mut terms: Vec<_> = terms.iter().collect();
    terms.sort_by_key(|term| term.domain != group.domain);
    terms
        .into_iter()
        .map(|term| statement(&term.domain, code, name, term.body, Some(term.coefficient), term.span))
        .collect()
}

/// Between loops and parameter cards, brings together the cards of each group, element or variable.
pub(super) fn sort_by_owner(blocks: &mut [Block]) {
    let owner = |block: &Block| match block {
        Block::Card(card) if card.code != Code::Assign => card.members().next(),
        _ => None,
    };
    for run in blocks.chunk_by_mut(|a, b| owner(a).and(owner(b)).is_some()) {
        let owners: indexmap::IndexSet<_, foldhash::fast::RandomState> = run.iter().map(owner).collect();
        run.sort_by_cached_key(|block| owners.get_index_of(&owner(block)));
    }
}
