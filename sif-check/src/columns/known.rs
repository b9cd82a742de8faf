//! What the rest of the file says about a name, which decides between readings of a card.

use std::cell::OnceCell;

use foldhash::HashMap;
use sif_model::{Names, Symbol, array_root};
use sif_syntax::Namespace;

/// The symbols by name. Few files have a card that needs them, so the table is built on demand.
pub(super) struct Known<'n> {
    names: &'n Names,
    symbols: OnceCell<HashMap<(Namespace, &'n str), &'n Symbol>>,
}

impl<'n> Known<'n> {
    pub(super) fn new(names: &'n Names) -> Self {
        Self { names, symbols: OnceCell::new() }
    }

    /// Whether a symbol of this name, or an array of which it looks like an entry, passes a test.
    fn any(&self, namespace: Namespace, name: &str, test: impl Fn(&Symbol) -> bool) -> bool {
        let symbols = self.symbols.get_or_init(|| {
            let mut symbols: Vec<_> = self.names.symbols().map(|(_, symbol)| symbol).collect();
            // Of the members of several types with one name, a defined one is kept.
            symbols.sort_by_key(|symbol| symbol.definition.is_some());
            symbols.into_iter().map(|symbol| ((symbol.namespace, symbol.name.as_str()), symbol)).collect()
        });
        let namespaces = match namespace {
            Namespace::VariableOrGroup => [Namespace::Variable, Namespace::Group],
            Namespace::DerivativeVariable => [Namespace::InternalVariable, Namespace::ElementalVariable],
            other => [other; 2],
        };
        let stem = name.split('(').next().unwrap_or(name);
        namespaces.into_iter().any(|namespace| {
            let stems = (array_root(name).len()..=stem.len())
                .filter_map(|length| symbols.get(&(namespace, &name[..length])));
            stems
                .filter(|symbol| symbol.is_array)
                .chain(symbols.get(&(namespace, name)))
                .any(|symbol| test(symbol))
        })
    }

    pub(super) fn defines(&self, namespace: Namespace, name: &str) -> bool {
        self.any(namespace, name, |symbol| symbol.definition.is_some())
    }

    pub(super) fn mentions(&self, namespace: Namespace, name: &str) -> bool {
        self.any(namespace, name, |_| true)
    }

    /// Whether one card defines the name and another uses it, so that its spelling is no accident.
    pub(super) fn is_shared(&self, namespace: Namespace, name: &str) -> bool {
        self.any(namespace, name, |symbol| symbol.definition.is_some() && symbol.is_used)
    }
}
