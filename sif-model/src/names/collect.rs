//! The pass over the cards that gives each name its symbol.

use foldhash::{HashMap, HashSet};
use sif_syntax::{
    Card, CardKind, CardSpec, DEFAULT, Field, FieldSpec, Form, Namespace, PartKind, Role, SCALE, Span, Tree,
};

use super::expression;
use super::symbols::{Names, Occurrence, Scope, Symbol, SymbolId};
use crate::{Name, fields};

/// The longest name that Fortran tells apart in the generated code.
const FORTRAN_NAME: usize = 6;

pub(super) fn collect(tree: &Tree) -> Names {
    let mut collector = Collector { stems: array_stems(tree), ..Collector::default() };
    collector.names.occurrences.reserve(tree.cards().len() * 3);
    for card in tree.cards() {
        let Some(spec) = card.spec() else { continue };
        for (field, role) in spec.used_fields() {
            if let Err(finding) = collector.field(card, spec, field, role)
                && card.context().part == PartKind::Data
            {
                collector.names.findings.push(*finding);
            }
        }
    }
    collector.names
}

/// The stems of all array names, so that `X3` is known for an entry of `X` wherever it stands.
fn array_stems(tree: &Tree) -> HashSet<(Namespace, Name)> {
    let mut stems = HashSet::default();
    for card in tree.cards() {
        let Some(spec) = card.spec().filter(|spec| spec.form != Form::Plain) else { continue };
        for (field, role) in spec.used_fields().filter(|(_, role)| role.expands) {
            if let (Some((stem, _)), Some(namespace)) =
                (card.text(field).split_once('('), role.role.namespace())
            {
                stems.insert((namespace, Name::truncated(stem)));
            }
        }
    }
    let either: Vec<_> =
        stems.extract_if(|(namespace, _)| *namespace == Namespace::VariableOrGroup).collect();
    for (_, stem) in either {
        stems.extend([(Namespace::Variable, stem), (Namespace::Group, stem)]);
    }
    stems
}

type Key = (Name, Namespace, Scope);

#[derive(Default)]
struct Collector {
    names: Names,
    stems: HashSet<(Namespace, Name)>,
    /// By name as written: `X3` and `X` may lead to one symbol.
    symbols: HashMap<Key, SymbolId>,
    /// The last lookup in each field, since cards come in runs about one thing.
    recent: [Option<(Key, SymbolId)>; 7],
    /// Variables, parameters and temporaries as expressions spell them: in upper case and cut short.
    in_expressions: HashMap<(Name, Scope), SymbolId>,
    /// The type of each element or group, and under `None` the default.
    element_types: HashMap<Option<SymbolId>, SymbolId>,
    group_types: HashMap<Option<SymbolId>, SymbolId>,
    /// The symbol in field 2 of this card.
    subject: Option<SymbolId>,
    /// The type whose function is being defined.
    defined_type: Option<SymbolId>,
}

impl Collector {
    #[inline]
    fn field(&mut self, card: Card, spec: &CardSpec, field: Field, role: &FieldSpec) -> fields::Read<()> {
        let span = card.span(field);
        let text = card.tree().slice(span);
        if field == Field::F2 {
            self.subject = None;
        }
        match role.role {
            Role::Real if is_plain_decimal(text) || field == Field::F6 && card.text(Field::F5).is_empty() => {
                Ok(())
            }
            Role::Real => fields::real(card, field).map(drop),
            Role::Integer => fields::integer(card, field).map(drop),
            Role::Function => fields::function(card).map(drop),
            Role::Expression => {
                self.expression(card, span);
                Ok(())
            }
            _ if text.is_empty() => {
                if role.optional {
                    Ok(())
                } else {
                    fields::name(card, field).map(drop)
                }
            }
            _ if text.starts_with('\'')
                && (role.keywords.contains(&text)
                    || text == DEFAULT && field == Field::F2
                    || text == SCALE
                        && field == Field::F5
                        && spec.field(Field::F3).keywords.contains(&text)) =>
            {
                Ok(())
            }
            Role::Defines(namespace) => self.name(card, spec, (field, span), namespace, true),
            Role::Uses(namespace) => self.name(card, spec, (field, span), namespace, false),
            _ => Ok(()),
        }
    }

    #[inline]
    fn name(
        &mut self,
        card: Card,
        spec: &CardSpec,
        (field, span): (Field, Span),
        namespace: Namespace,
        defines: bool,
    ) -> fields::Read<()> {
        let text = card.tree().slice(span);
        let array = if spec.form == Form::Plain { None } else { fields::array_name(card, field, text)? };
        let stem = match (&array, namespace) {
            (Some(array), _) => array.stem,
            (None, Namespace::Temporary) => text.split('(').next().unwrap_or(text),
            (None, _) => text,
        };
        let Some(key) = self.key(card, namespace, Name::truncated(stem)) else { return Ok(()) };
        let symbol = match self.recent[field as usize] {
            Some((recent, symbol)) if recent == key => symbol,
            _ => self.symbol(key),
        };
        self.recent[field as usize] = Some((key, symbol));
        let is_assigned = matches!(
            (spec.kind, field),
            (CardKind::Assign, _) | (CardKind::AssignIf | CardKind::AssignUnless, Field::F3)
        );
        let is_mention = matches!(spec.kind, CardKind::EndLoop | CardKind::LoopStep) && field == Field::F2;
        self.occur(
            card,
            span.start,
            symbol,
            defines || is_assigned,
            defines,
            !defines && !is_assigned && !is_mention,
        );
        for (index, span) in array.iter().flat_map(|array| array.indices).flatten() {
            let index = self.symbol((Name::truncated(index), Namespace::Integer, Scope::File));
            self.occur(card, span.start, index, false, false, true);
        }
        self.note_types(spec.kind, field, symbol);
        Ok(())
    }

    /// Works out the scope of a name, and its namespace where the table leaves a choice.
    #[inline]
    fn key(&self, card: Card, namespace: Namespace, name: Name) -> Option<Key> {
        use Namespace as Space;
        let owner = || {
            let typed = |types: &HashMap<_, SymbolId>| types.get(&self.subject).or(types.get(&None)).copied();
            Some(Scope::Type(match card.kind()? {
                CardKind::ElementBinding | CardKind::ElementSetting => typed(&self.element_types)?,
                CardKind::GroupSetting => typed(&self.group_types)?,
                _ if card.context().part == PartKind::Data => self.subject?,
                _ => self.defined_type?,
            }))
        };
        let first_known = |first: Key, second: Key| {
            if self.is_defined(first) || !self.is_defined(second) { first } else { second }
        };
        Some(match namespace {
            Space::Vector => (name, namespace, Scope::Section(card.context().section)),
            Space::Temporary => (name, namespace, Scope::Part(card.context().part)),
            Space::VariableOrGroup => {
                first_known((name, Space::Variable, Scope::File), (name, Space::Group, Scope::File))
            }
            Space::DerivativeVariable => first_known(
                (name, Space::InternalVariable, owner()?),
                (name, Space::ElementalVariable, owner()?),
            ),
            Space::ElementalVariable
            | Space::InternalVariable
            | Space::ElementParameter
            | Space::GroupVariable
            | Space::GroupParameter => (name, namespace, owner()?),
            _ => (name, namespace, Scope::File),
        })
    }

    fn is_defined(&self, key: Key) -> bool {
        let symbol = self.symbols.get(&key).or_else(|| self.symbols.get(&(self.stem_of(key)?, key.1, key.2)));
        symbol.is_some_and(|&symbol| self.names.symbol(symbol).definition.is_some())
    }

    /// The longest stem of which a name could be an entry, or the name if it is a stem itself.
    fn stem_of(&self, (name, namespace, _): Key) -> Option<Name> {
        if self.stems.is_empty() {
            return None;
        }
        let text = name.as_str();
        let lengths = (fields::array_root(text).len()..=text.len()).rev().filter(|_| !text.contains('('));
        let stems = lengths
            .filter(|&length| !text[length..].starts_with(','))
            .map(|length| Name::truncated(&text[..length]));
        stems.into_iter().find(|&stem| self.stems.contains(&(namespace, stem)))
    }

    fn symbol(&mut self, key: Key) -> SymbolId {
        if let Some(&symbol) = self.symbols.get(&key) {
            return symbol;
        }
        let (name, namespace, scope) = key;
        let stem = self.stem_of(key);
        let symbol = match stem {
            Some(stem) if stem != name => self.symbol((stem, namespace, scope)),
            _ => {
                self.names.symbols.push(Symbol {
                    name,
                    namespace,
                    scope,
                    is_array: stem.is_some(),
                    definition: None,
                    is_used: false,
                });
                SymbolId(self.names.symbols.len() as u32 - 1)
            }
        };
        self.symbols.insert(key, symbol);
        if matches!(scope, Scope::Type(_) | Scope::Part(_)) {
            self.in_expressions.entry((fortran_name(name.as_str()), scope)).or_insert(symbol);
        }
        symbol
    }

    #[inline]
    fn occur(
        &mut self,
        card: Card,
        start: u32,
        id: SymbolId,
        is_definition: bool,
        declares: bool,
        reads: bool,
    ) {
        let symbol = &mut self.names.symbols[id.0 as usize];
        let span = Span { start, end: start + symbol.name.len() as u32 };
        if declares && symbol.definition.is_none() {
            symbol.definition = Some(span);
        }
        symbol.is_used |= reads;
        self.names.occurrences.push(Occurrence { span, symbol: id, card: card.id(), is_definition });
    }

    #[inline]
    fn note_types(&mut self, kind: CardKind, field: Field, symbol: SymbolId) {
        match (kind, field) {
            (CardKind::Definition, _) => self.defined_type = Some(symbol),
            (CardKind::ElementTyping, Field::F3) => drop(self.element_types.insert(self.subject, symbol)),
            (CardKind::GroupTyping, Field::F3) => drop(self.group_types.insert(self.subject, symbol)),
            (_, Field::F2) => self.subject = Some(symbol),
            _ => {}
        }
    }

    fn expression(&mut self, card: Card, span: Span) {
        let (text, context) = (card.tree().slice(span), card.context());
        let owner = self.defined_type.filter(|_| context.section == sif_syntax::SectionKind::Individuals);
        for range in expression::identifiers(text) {
            let name = fortran_name(&text[range.clone()]);
            let scopes = owner.map(Scope::Type).into_iter().chain([Scope::Part(context.part)]);
            if let Some(&symbol) = scopes.filter_map(|scope| self.in_expressions.get(&(name, scope))).next() {
                self.names.symbols[symbol.0 as usize].is_used = true;
                let span = Span::new(span.start as usize + range.start, span.start as usize + range.end);
                self.names.occurrences.push(Occurrence {
                    span,
                    symbol,
                    card: card.id(),
                    is_definition: false,
                });
            }
        }
    }
}

fn fortran_name(text: &str) -> Name {
    Name::truncated(&text[..text.floor_char_boundary(FORTRAN_NAME)].to_ascii_uppercase())
}

/// A quick test that most numbers pass, which spares converting them.
#[inline]
fn is_plain_decimal(text: &str) -> bool {
    let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut rest = text.trim_start_matches(' ').as_bytes();
    rest = rest.strip_prefix(b"-").unwrap_or(rest);
    let has_digits = digits(rest) > 0;
    rest = &rest[digits(rest)..];
    rest = rest.strip_prefix(b".").map_or(rest, |fraction| &fraction[digits(fraction)..]);
    match rest {
        [b'D' | b'E', b'+' | b'-', tens, units] => {
            has_digits && tens.is_ascii_digit() && units.is_ascii_digit()
        }
        _ => rest.is_empty(),
    }
}
