//! A decoded problem, seen from the names in its text.

use std::collections::HashMap;

use sif_check::{Preview, preview_loops};
use sif_model::{DecodeError, DecodeOptions, Decoded, Name, Names, Origin, SymbolId};
use sif_syntax::{Namespace, Tree};

/// How many cards are kept from each end of a loop.
const END_CARDS: usize = 8;

/// Worked out along with the decoding, so that a hover need not go through a large problem.
pub(crate) struct Values {
    pub(crate) decoded: Decoded,
    /// The first and last cards of each loop.
    pub(crate) loop_ends: Vec<Preview>,
    arrays: HashMap<SymbolId, Entries>,
}

/// The variables, groups or elements that one symbol stands for.
pub(crate) struct Entries {
    namespace: Namespace,
    /// Their places in the problem.
    pub(crate) places: Vec<u32>,
    /// The least and greatest value of each index; empty for a plain name.
    pub(crate) extent: Vec<(i32, i32)>,
    /// For variables, the least and greatest lower bound, upper bound and start value.
    pub(crate) spreads: [(f64, f64); 3],
}

impl Values {
    pub(super) fn new(
        tree: &Tree,
        names: &Names,
        decoded: Decoded,
        options: &DecodeOptions,
    ) -> Result<Self, DecodeError> {
        let loop_ends = preview_loops(tree, options, tree.loops(), END_CARDS)?;
        let mut arrays = HashMap::new();
        for namespace in [Namespace::Variable, Namespace::Group, Namespace::Element] {
            let (all, origins) = listing(&decoded, namespace);
            let mut start = 0;
            for run in origins.chunk_by(|a, b| a.card == b.card) {
                if let Some(symbol) = symbol_made(names, run[0], namespace) {
                    let new = || Entries {
                        namespace,
                        places: Vec::new(),
                        extent: Vec::new(),
                        spreads: Default::default(),
                    };
                    let (entries, stem) =
                        (arrays.entry(symbol).or_insert_with(new), names.symbol(symbol).name);
                    (start..start + run.len()).for_each(|place| entries.add(place, stem, all[place]));
                }
                start += run.len();
            }
        }
        let variables = decoded.problem.variables();
        for entries in arrays.values_mut().filter(|entries| entries.namespace == Namespace::Variable) {
            entries.spreads =
                [&variables.lower, &variables.upper, &variables.start].map(|all| entries.spread(all));
        }
        Ok(Self { decoded, loop_ends, arrays })
    }

    pub(crate) fn entries(&self, symbol: SymbolId) -> Option<&Entries> {
        self.arrays.get(&symbol)
    }

    pub(crate) fn entry_names(&self, symbol: SymbolId) -> impl Iterator<Item = &str> {
        self.entries(symbol).into_iter().flat_map(|entries| {
            let (all, _) = listing(&self.decoded, entries.namespace);
            entries.places.iter().map(|&place| all[place as usize].as_str())
        })
    }

    /// The place in the problem of the entry of that name.
    pub(crate) fn place_of(&self, entries: &Entries, name: &str) -> Option<usize> {
        let ((all, _), name) = (listing(&self.decoded, entries.namespace), Name::new(name)?);
        entries.places.iter().map(|&place| place as usize).find(|&place| all[place] == name)
    }
}

impl Entries {
    fn spread(&self, all: &[f64]) -> (f64, f64) {
        let own = self.places.iter().map(|&place| all[place as usize]);
        own.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, greatest), value| {
            (least.min(value), greatest.max(value))
        })
    }

    fn add(&mut self, place: usize, stem: Name, name: Name) {
        self.places.push(place as u32);
        let indices = name.as_str().strip_prefix(stem.as_str()).unwrap_or_default().split(',');
        for (dimension, index) in indices.map_while(|index| index.parse::<i32>().ok()).enumerate() {
            match self.extent.get_mut(dimension) {
                Some((least, greatest)) => (*least, *greatest) = (index.min(*least), index.max(*greatest)),
                None => self.extent.push((index, index)),
            }
        }
    }
}

fn listing(decoded: &Decoded, namespace: Namespace) -> (&[Name], &[Origin]) {
    let (problem, origins) = (&decoded.problem, &decoded.origins);
    match namespace {
        Namespace::Variable => (&problem.variables().names, &origins.variables),
        Namespace::Group => (&problem.groups().names, &origins.groups),
        _ => (&problem.elements().names, &origins.elements),
    }
}

fn symbol_made(names: &Names, origin: Origin, namespace: Namespace) -> Option<SymbolId> {
    let first = names.occurrences().partition_point(|occurrence| occurrence.card < origin.card);
    let on_card = names.occurrences()[first..].iter().take_while(|occurrence| occurrence.card == origin.card);
    on_card.map(|occurrence| occurrence.symbol).find(|&symbol| names.symbol(symbol).namespace == namespace)
}
