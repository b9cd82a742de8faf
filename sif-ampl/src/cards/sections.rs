//! The cards of the data part, section by section.

use foldhash::HashMap;
use sif_model::GroupKind;
use sif_syntax::{DEFAULT, INTEGER, SCALE, Span, ZERO_ONE};

use super::functions::Signatures;
use super::lowering::Lowering;
use super::statement::{Block, Card, Code, Needless, Statement, Word, merge};
use crate::graph::{Id, Op};
use crate::names::{Array, ProblemNames, Registry, Spelling};
use crate::rules::Outcome;
use crate::structure::domain::Domain;
use crate::structure::{Group, Structure, Term};
use crate::workspace::Cause;

const ENTRY: Code = Code::Data(["", "X", "Z"], Needless::Zero);
const TYPE: Code = Code::Data(["T", "XT", "XT"], Needless::Never);
const BINDING: Code = Code::Data(["V", "ZV", "ZV"], Needless::Never);
const PARAMETER: Code = Code::Data(["P", "XP", "ZP"], Needless::Never);
const WEIGHT: Code = Code::Data(["E", "XE", "ZE"], Needless::Never);
/// A longer formula is not repeated in a comment.
const LONGEST_REMARK: usize = 68;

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

/// Numbers the parts that have no name in the formulas, and letters the arrays: `E1`, `E2`, `EA(I)`.
struct Anonymous {
    stem: String,
    singles: usize,
    has_singles: bool,
}

impl Anonymous {
    fn new<'d>(letter: &str, mut domains: impl Iterator<Item = &'d Domain>, registry: &mut Registry) -> Self {
        let has_singles = domains.any(|domain| domain.levels.is_empty());
        let stem = has_singles
            .then(|| registry.claim(letter, 3, true))
            .flatten()
            .unwrap_or_else(|| letter.to_owned());
        Self { stem, singles: 0, has_singles }
    }

    fn spelling(
        &mut self,
        lowering: &mut Lowering,
        domain: &Domain,
        registry: &mut Registry,
    ) -> Outcome<Spelling> {
        let (work, indices) = (&mut *lowering.work, domain.indices());
        if self.has_singles && indices.is_empty() {
            self.singles += 1;
            return Ok(Spelling::Indexed(format!("{}{}", self.stem, self.singles)));
        }
        let (members, is_scalable) = (domain.values(work, &indices)?, domain.is_scalable(work));
        let array = Array {
            name: &self.stem,
            arity: indices.len(),
            members: &members,
            is_scalable,
            is_variable: false,
        };
        let spelling = array.spelling(registry, &work.program);
        if !matches!(spelling, Spelling::Indexed(_)) {
            domain.freeze(work, Cause::Subscripts);
        }
        Ok(spelling)
    }
}

impl Sections<'_, '_> {
    pub(super) fn name_all(&mut self, names: &ProblemNames) -> Outcome<()> {
        let (Structure { groups, elements, .. }, mut registry) = (self.structure, names.groups.clone());
        let mut spellings: HashMap<_, _> =
            names.of_entity.iter().map(|(&at, it)| (Op::Var(at), it.clone())).collect();
        for (at, entity) in groups.iter().enumerate().filter_map(|(at, group)| Some((at, group.entity?))) {
            let own = || {
                Spelling::Indexed(
                    registry.claim_plain(&self.lowering.work.program.entities[entity].name.to_uppercase()),
                )
            };
            spellings.insert(Op::Group(at), names.of_entity.get(&entity).cloned().unwrap_or_else(own));
        }
        let terms = || groups.iter().enumerate().filter(|group| group.1.entity.is_none());
        let mut anonymous = Anonymous::new("G", terms().map(|group| &group.1.domain), &mut registry);
        for (at, group) in terms() {
            self.lowering.work.span = group.span;
            spellings.insert(Op::Group(at), anonymous.spelling(self.lowering, &group.domain, &mut registry)?);
        }
        let mut registry = Registry::default();
        let mut anonymous =
            Anonymous::new("E", elements.iter().map(|element| &element.0.domain), &mut registry);
        for (at, (element, _)) in elements.iter().enumerate() {
            self.lowering.work.span = element.span;
            spellings
                .insert(Op::Element(at), anonymous.spelling(self.lowering, &element.domain, &mut registry)?);
        }
        self.lowering.spellings.extend(spellings);
        Ok(())
    }

    /// The blocks of some statements, in as few loops as may be.
    pub(super) fn merged(&mut self, statements: impl IntoIterator<Item = Statement>) -> Outcome<Vec<Block>> {
        let mut blocks = Vec::new();
        for statement in statements {
            merge(&mut blocks, self.lowering.blocks(statement)?);
        }
        Ok(blocks)
    }

    /// The formula of a term, to stand above its cards.
    fn remark(&self, span: Span) -> Option<Block> {
        let words: Vec<_> =
            self.text.get(span.range())?.split_whitespace().filter(|word| *word != "*>").collect();
        let text = words.join(" ");
        let is_harmless =
            text.is_ascii() && !text.contains(['#', '$', ';']) && !text.contains("classification");
        (is_harmless && (1..=LONGEST_REMARK).contains(&text.len())).then_some(Block::Comment(text))
    }

    pub(super) fn variables(&mut self) -> Outcome<Vec<Block>> {
        let mut blocks = Vec::new();
        for (domain, variable, entity) in self.unknowns()? {
            let flag = if entity.is_binary {
                ZERO_ONE
            } else if entity.is_integer {
                INTEGER
            } else {
                ""
            };
            blocks.extend(self.lowering.blocks(statement(
                &domain,
                ENTRY,
                variable,
                flag,
                None,
                entity.span,
            ))?);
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
        has_remarks: bool,
        cards: impl Fn(&Self, &Group, Id) -> Vec<Statement>,
    ) -> Outcome<Vec<Block>> {
        let (mut blocks, mut run) = (Vec::new(), Vec::new());
        for (at, group) in self.structure.groups.iter().enumerate() {
            let name = self.lowering.work.verbatim(Op::Group(at), &group.subscripts);
            let own = self.merged(cards(self, group, name))?;
            // Constraints keep their order, and SIFDecode needs groups with parameters in one order throughout.
            let is_apart =
                group.entity.is_some() || group.typing.as_ref().is_some_and(|it| !it.parameters.is_empty());
            if is_apart {
                blocks.append(&mut run);
            }
            run.extend(
                self.remark(group.span).filter(|_| has_remarks && group.entity.is_none() && !own.is_empty()),
            );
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
        self.by_group(true, |_, group, name| {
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
        })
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
        self.by_group(false, |this, group, name| {
            let constant = Some(group.constant).filter(|&constant| !this.lowering.work.is(constant, 0.0));
            constant
                .iter()
                .map(|_| statement(&group.domain, ENTRY, this.vector, name, constant, group.span))
                .collect()
        })
    }

    pub(super) fn ranges(&mut self) -> Outcome<Vec<Block>> {
        self.by_group(false, |this, group, name| {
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
        blocks.extend(self.by_group(false, |this, group, name| {
            let mut statements = Vec::new();
            if let Some(typing) = &group.typing {
                let signature = &this.signatures.groups[typing.kind];
                let kind = statement(&group.domain, TYPE, name, signature.name.as_str(), None, group.span);
                statements.extend((!has_default).then_some(kind));
                let set = |(slot, &value): (&String, &Id)| {
                    statement(&group.domain, PARAMETER, name, slot.as_str(), Some(value), group.span)
                };
                statements.extend(signature.parameters.iter().zip(&typing.parameters).map(set));
            }
            statements.extend(entries(group, &group.elements, WEIGHT, name));
            statements
        })?);
        Ok(blocks)
    }
}

/// A card for each term, those without loops of their own first.
fn entries(group: &Group, terms: &[Term], code: Code, name: Id) -> Vec<Statement> {
    let mut terms: Vec<_> = terms.iter().collect();
    terms.sort_by_key(|term| term.domain != group.domain);
    terms
        .into_iter()
        .map(|term| statement(&term.domain, code, name, term.body, Some(term.coefficient), term.span))
        .collect()
}

/// In each run of plain cards, brings together those that have the same name in field 2.
fn sort_by_owner(blocks: &mut [Block]) {
    let owner = |block: &Block| match block {
        Block::Card(card) if card.code != Code::Assign => card.members().next(),
        _ => None,
    };
    for run in blocks.chunk_by_mut(|a, b| owner(a).and(owner(b)).is_some()) {
        let owners: indexmap::IndexSet<_> = run.iter().map(owner).collect();
        run.sort_by_cached_key(|block| owners.get_index_of(&owner(block)));
    }
}
