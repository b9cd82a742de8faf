//! The names that a file's cards declare and use, as they are spelt.

use foldhash::{HashMap, HashSet};
use sif_model::{Name, Problem, array_root, intrinsic_names};
use sif_syntax::{Card, Field, FieldSpec, Namespace, Role, Tree};

/// The characters of codes, numbers and expressions. Those of the file's names are added.
const ALPHABET: &str = " ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+-*/=().,'";

pub(super) struct Vocabulary<'t> {
    /// By the name without its indices.
    names: HashMap<(Namespace, &'t str), Usage>,
    /// The roots of the names that are declared without indices: `X` for `X1`.
    plain_roots: HashSet<(Namespace, &'t str)>,
    /// The variables, groups and elements that loops have made.
    entities: HashSet<(Namespace, &'t str)>,
    pub(super) declarations: Vec<Declaration<'t>>,
    /// What an edit may write.
    pub(super) alphabet: Vec<u8>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub(super) mentions: usize,
    pub(super) declarations: usize,
    pub(super) is_intrinsic: bool,
    is_declared_plain: bool,
    is_declared_with_indices: bool,
}

/// A field that declares or sets a name.
#[derive(Clone, Copy)]
pub(super) struct Declaration<'t> {
    pub(super) card: Card<'t>,
    pub(super) field: Field,
    pub(super) namespace: Namespace,
    pub(super) stem: &'t str,
}

/// A name, and what follows its opening bracket if the field takes indices.
pub(super) fn split_name<'n>(text: &'n str, role: &FieldSpec) -> (&'n str, Option<&'n str>) {
    let takes_indices = role.expands || role.role.namespace() == Some(Namespace::Temporary);
    text.split_once('(').filter(|_| takes_indices).map_or((text, None), |(stem, rest)| (stem, Some(rest)))
}

/// The namespaces that one stands for.
fn alternatives(namespace: Namespace) -> impl Iterator<Item = Namespace> {
    let (first, second) = match namespace {
        Namespace::VariableOrGroup => (Namespace::Variable, Some(Namespace::Group)),
        Namespace::DerivativeVariable => (Namespace::ElementalVariable, Some(Namespace::InternalVariable)),
        other => (other, None),
    };
    [first].into_iter().chain(second)
}

impl<'t> Vocabulary<'t> {
    pub(super) fn new(tree: &'t Tree, problem: &'t Problem) -> Self {
        let lists: [(_, &[Name]); 3] = [
            (Namespace::Variable, &problem.variables().names),
            (Namespace::Group, &problem.groups().names),
            (Namespace::Element, &problem.elements().names),
        ];
        let entities = lists
            .into_iter()
            .flat_map(|(namespace, names)| names.iter().map(move |name| (namespace, name.as_str())))
            .collect();
        let (names, plain_roots, declarations) = Default::default();
        let mut vocabulary = Self { names, plain_roots, entities, declarations, alphabet: Vec::new() };
        for card in tree.cards() {
            for (field, role) in card.spec().into_iter().flat_map(|spec| spec.used_fields()) {
                vocabulary.add(card, field, role);
            }
        }
        for name in intrinsic_names() {
            vocabulary.names.entry((Namespace::Temporary, name)).or_default().is_intrinsic = true;
        }
        let mut is_written = [false; 256];
        let texts = vocabulary.names.keys().map(|(_, name)| *name).chain([ALPHABET]);
        texts.flat_map(str::bytes).for_each(|byte| is_written[usize::from(byte)] = true);
        vocabulary.alphabet = (b' '..=b'~').filter(|&byte| is_written[usize::from(byte)]).collect();
        vocabulary
    }

    fn add(&mut self, card: Card<'t>, field: Field, role: &FieldSpec) {
        let text = card.text(field);
        let Some(namespace) = role.role.namespace().filter(|_| !text.is_empty()) else { return };
        let (stem, indices) = split_name(text, role);
        for index in indices.iter().flat_map(|indices| indices.split([',', ')'])) {
            self.names.entry((Namespace::Integer, index)).or_default().mentions += 1;
        }
        for namespace in alternatives(namespace) {
            let usage = self.names.entry((namespace, stem)).or_default();
            usage.mentions += 1;
            if matches!(role.role, Role::Defines(_)) && !role.keywords.contains(&text) {
                usage.declarations += 1;
                usage.is_declared_with_indices |= indices.is_some();
                usage.is_declared_plain |= indices.is_none();
                self.plain_roots.extend(indices.is_none().then(|| (namespace, array_root(stem))));
                self.declarations.push(Declaration { card, field, namespace, stem });
            }
        }
    }

    pub(super) fn usage(&self, namespace: Namespace, stem: &str) -> Usage {
        self.names.get(&(namespace, stem)).copied().unwrap_or_default()
    }

    /// Whether a name may be declared. For an array, only running the loops tells.
    pub(super) fn declares(&self, namespace: Namespace, stem: &str, has_indices: bool) -> bool {
        alternatives(namespace).any(|namespace| {
            let usage = self.usage(namespace, stem);
            if has_indices {
                return usage.is_declared_with_indices || self.plain_roots.contains(&(namespace, stem));
            }
            let root = array_root(stem);
            usage.is_declared_plain
                || self.entities.contains(&(namespace, stem))
                || namespace == Namespace::Real
                    && root != stem
                    && self.usage(namespace, root).is_declared_with_indices
        })
    }
}
