//! The one scope that all variables, parameters and temporaries of a function part share.

use foldhash::HashMap;
use sif_fortran::{Class, Formula, Scope, Step, Symbol, SymbolId, is_intrinsic};
use sif_syntax::fortran::{Expression, NodeKind, Type};
use sif_syntax::{Card, CardKind, Field, Finding, PartKind, SectionKind, TemporaryKind};

use super::context::Context;
use super::declarations::Word;
use super::rules;

/// How much of a name SIFDecode writes into its Fortran.
pub(super) const NAME_LENGTH: usize = 6;

const RESERVED_IN_ELEMENTS: &str = "ELFUN FUVALS XVALUE EPVALU NCALCF ITYPEE ISTAEV IELVAR INTVAR ISTADH ISTEPA \
    ICALCF JCALCF LTYPEE LSTAEV LELVAR LNTVAR LSTADH LSTEPA LCALCF LFVALU LXVALU LEPVLU IFFLAG IFSTAT IELEMN \
    IELTYP IHSTRT ILSTRT IGSTRT IPSTRT";
const RESERVED_IN_GROUPS: &str = "GROUP GVALUE FVALUE GPVALU NCALCG ITYPEG ISTGPA ICALCG JCALCG LGVALU LTYPEG \
    LSTGPA LCALCG LFVALU LGPVLU DERIVS IGSTAT IGRTYP IGROUP IPSTRT";

pub(super) struct Symbols<'t> {
    pub(super) scope: Scope,
    /// By the exact text with which cards name them.
    pub(super) on_cards: HashMap<&'t str, SymbolId>,
    /// The cards that declare temporaries, in order.
    pub(super) temporaries: Vec<(SymbolId, Card<'t>)>,
    /// The names on `M` cards, which may be passed to routines.
    pub(super) intrinsics: Vec<String>,
    /// Whether no declaration has been lost to an error.
    pub(super) is_complete: bool,
    /// By symbol, the text that first declared it.
    spellings: Vec<&'t str>,
}

impl<'t> Symbols<'t> {
    pub(super) fn read(context: Context<'_, 't>, findings: &mut Vec<Finding>) -> Self {
        let (scope, on_cards) = Default::default();
        let mut symbols = Self {
            scope,
            on_cards,
            temporaries: Vec::new(),
            intrinsics: Vec::new(),
            is_complete: true,
            spellings: Vec::new(),
        };
        for declared in context.declared.values() {
            let mut own = HashMap::default();
            for &word in declared.members() {
                let symbol = symbols.declare(word, word.text, Type::Real, context.kind, findings);
                if let Some(other) = own.insert(symbol, word).filter(|other| other.text != word.text) {
                    findings.push(collision(word, other));
                }
            }
        }
        let members = symbols.scope.symbols().len();
        let cards = context.tree.cards_in(context.kind, SectionKind::Temporaries);
        cards.clone().for_each(|card| symbols.temporary(card, members, context, findings));
        cards.for_each(|card| symbols.function(card, context, findings));
        symbols
    }

    /// The symbol of a variable or parameter of a type.
    pub(super) fn of(&self, words: &[Word]) -> Vec<SymbolId> {
        words.iter().filter_map(|word| self.on_cards.get(word.text).copied()).collect()
    }

    fn declare(
        &mut self,
        word: Word<'t>,
        name: &str,
        kind: Type,
        part: PartKind,
        findings: &mut Vec<Finding>,
    ) -> SymbolId {
        if let Some(&known) = self.on_cards.get(word.text) {
            return known;
        }
        let (full, cut) = (in_fortran(name), in_fortran(&name[..name.floor_char_boundary(NAME_LENGTH)]));
        findings.extend(
            objection(&cut, part)
                .map(|reason| Finding::new(&rules::NAME, word.span, format!("`{name}` {reason}"))),
        );
        let symbol = self.scope.find(&cut).unwrap_or_else(|| {
            self.spellings.push(word.text);
            self.scope.add(Symbol::new(&cut, word.span, kind, Class::Scalar))
        });
        self.scope.alias(full, symbol);
        self.on_cards.insert(word.text, symbol);
        symbol
    }

    /// `members` is the number of symbols that the types have declared.
    fn temporary(&mut self, card: Card<'t>, members: usize, context: Context, findings: &mut Vec<Finding>) {
        let kind = match card.kind() {
            Some(CardKind::Temporary(TemporaryKind::Real)) => Type::Real,
            Some(CardKind::Temporary(TemporaryKind::Integer)) => Type::Integer,
            Some(CardKind::Temporary(TemporaryKind::Logical)) => Type::Logical,
            other => return self.is_complete &= other.is_some(),
        };
        let word = Word::of(card, Field::F2);
        let (name, subscripts) =
            word.text.split_once('(').map_or((word.text, None), |(name, rest)| (name, Some(rest)));
        let (is_repeat, count) = (self.on_cards.contains_key(word.text), self.scope.symbols().len());
        let symbol = self.declare(word, name, kind, context.kind, findings);
        if symbol < count {
            let other = Word { text: self.spellings[symbol], span: self.scope[symbol].span };
            let is_cut_alike = !other.text.trim().eq_ignore_ascii_case(word.text.trim());
            let is_case_alike = !is_cut_alike && symbol >= members;
            return findings
                .extend((!is_repeat && (is_cut_alike || is_case_alike)).then(|| collision(word, other)));
        }
        self.temporaries.push((symbol, card));
        if subscripts.is_some() {
            self.scope[symbol].class = array(card, findings);
        }
    }

    fn function(&mut self, card: Card<'t>, context: Context, findings: &mut Vec<Finding>) {
        let Word { text, span } = Word::of(card, Field::F2);
        let name = in_fortran(text);
        match (card.kind(), self.scope.find(&name)) {
            (Some(CardKind::Temporary(TemporaryKind::External)), Some(symbol))
                if context.library.function(&name).is_some() || !is_intrinsic(&name) =>
            {
                self.scope[symbol].class = Class::Routine;
            }
            (Some(CardKind::Temporary(TemporaryKind::Intrinsic)), _) if !is_intrinsic(&name) => {
                let message = format!("`{text}` is not an intrinsic function that sif-tools knows");
                let finding =
                    Finding::new(&rules::NAME, span, message).with_severity(sif_syntax::Severity::Warning);
                findings.push(super::context::suggest(
                    finding,
                    &name,
                    sif_fortran::intrinsic_names(),
                    |near| card.replace(Field::F2, near),
                ));
            }
            (Some(CardKind::Temporary(TemporaryKind::Intrinsic)), _) => self.intrinsics.push(name),
            _ => {}
        }
    }
}

fn in_fortran(name: &str) -> String {
    name.replace(' ', "").to_ascii_uppercase()
}

fn objection(name: &str, part: PartKind) -> Option<&'static str> {
    let reserved = if part == PartKind::Elements { RESERVED_IN_ELEMENTS } else { RESERVED_IN_GROUPS };
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if !is_name {
        return Some("is not a Fortran name");
    }
    (name.len() >= 5 && reserved.split(' ').any(|word| word == name))
        .then_some("is reserved for the code that SIFDecode writes")
}

fn collision(word: Word, other: Word) -> Finding {
    let message = format!(
        "`{}` and `{}` are one name to Fortran, which sees six characters and no case",
        word.text, other.text
    );
    Finding::new(&rules::NAME, word.span, message).with_related(other.span, "the other name")
}

/// The class of a temporary that is declared as `Y(8)` or `G(8,3)`.
fn array(card: Card, findings: &mut Vec<Finding>) -> Class {
    let Word { text, span } = Word::of(card, Field::F2);
    if text.len() > NAME_LENGTH {
        let message = format!("SIFDecode cuts `{text}` to six characters, which does not compile");
        findings.push(Finding::new(&rules::PORTABLE_NAME, span, message));
    }
    let constant = |value| Formula::of_step(Step::Constant(f64::from(value)), span, Type::Integer);
    let bounds = Expression::parse(card.tree().text(), [span], 1).ok().and_then(|declarator| {
        let NodeKind::Call { arguments, .. } = &declarator.root().kind else { return None };
        let bound = |&node: &usize| match declarator[node].kind {
            NodeKind::Integer(extent) => Some((constant(1), Some(constant(extent)))),
            _ => None,
        };
        arguments.iter().map(bound).collect::<Option<Vec<_>>>().filter(|bounds| !bounds.is_empty())
    });
    bounds.map(Class::Array).unwrap_or_else(|| {
        let message = format!("`{text}` is not an array's name with whole numbers in brackets");
        findings.push(Finding::new(&rules::NAME, span, message));
        Class::Scalar
    })
}
