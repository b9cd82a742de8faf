//! The analysis behind the supernodal and multifrontal factorisations: which unknowns share a dense front.
//!
//! Unknowns are numbered here by their *step*, their place in the order of elimination.

use std::ops::Range;

use sif_model::Rows;

use super::elimination_tree::EliminationTree;
use super::{MOST_FACTOR_ENTRIES, Ordering, SymmetricMatrix, TooLarge};

/// From this many rows below its pivots, a front with few pivots spends most of its time copying its update matrix.
const WIDE_BORDER: usize = 64;
/// A factorisation of fewer nanoseconds than this stays on one core.
const LEAST_SHARED: f64 = 2e6;
/// The subtrees that the cores share have between these shares of the whole work.
const SUBTREE_SHARES: (f64, f64) = (1.0 / 200.0, 1.0 / 8.0);

/// An entry of the matrix, in the column of the earlier of its two unknowns.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// Its row: a step at first, and in the finished tree a position in the front.
    pub(super) row: u32,
    /// Where the matrix keeps its value.
    pub(super) place: u32,
}

/// The fronts, children before their parent.
pub(super) struct AssemblyTree {
    /// The unknown of each step.
    pub(super) unknowns: Vec<u32>,
    /// The matrix's entries, for each step.
    pub(super) entries: Rows<Entry>,
    pub(super) nodes: Vec<Node>,
    /// For each node, the later steps that its pivots update, in order.
    pub(super) borders: Rows<u32>,
    /// Beside the entries of `borders`: their positions in the parent's front.
    pub(super) positions_in_parent: Vec<u32>,
}

/// Consecutive steps that are eliminated in one front.
pub(super) struct Node {
    pub(super) steps: Range<usize>,
    pub(super) children: usize,
}

impl AssemblyTree {
    pub(super) fn new(matrix: &SymmetricMatrix, mut ordering: Ordering) -> Result<Self, TooLarge> {
        let tree = EliminationTree::new(matrix, &ordering.steps)
            .postordered(&mut ordering.unknowns, &mut ordering.steps);
        if tree.work().0 > MOST_FACTOR_ENTRIES {
            return Err(TooLarge);
        }
        let steps = matrix.positions().map(|(i, j)| (ordering.steps[i as usize], ordering.steps[j as usize]));
        let entries = steps.zip(0..).map(|((i, j), place)| (i.min(j), Entry { row: i.max(j), place }));
        let entries = Rows::from_pairs(matrix.size(), entries);
        let bundles = tree.bundles(&entries);
        Ok(Self::link(&bundles, &entries, ordering))
    }

    fn cost(&self, node: usize) -> f64 {
        front_cost(self.nodes[node].steps.len(), self.borders[node].len())
    }

    /// Runs of nodes that depend on no node outside them, for the cores to share; None if the whole is too
    /// little work. They depend on the pattern alone, so results are the same on any number of cores.
    pub(super) fn subtrees(&self) -> Option<Vec<Range<usize>>> {
        let total: f64 = (0..self.nodes.len()).map(|node| self.cost(node)).sum();
        if total < LEAST_SHARED {
            return None;
        }
        // The first node and the cost of each node's subtree.
        let (mut subtrees, mut waiting) = (Vec::<(usize, f64)>::new(), Vec::<usize>::new());
        for (node, Node { children, .. }) in self.nodes.iter().enumerate() {
            let children = waiting.drain(waiting.len() - children..).map(|child| subtrees[child]);
            let whole =
                children.fold((node, self.cost(node)), |sum, child| (sum.0.min(child.0), sum.1 + child.1));
            subtrees.push(whole);
            if !self.borders[node].is_empty() {
                waiting.push(node);
            }
        }
        let (least, most) = (SUBTREE_SHARES.0 * total, SUBTREE_SHARES.1 * total);
        let (mut runs, mut end) = (Vec::<(Range<usize>, f64)>::new(), self.nodes.len());
        while end > 0 {
            let (first, cost) = subtrees[end - 1];
            if cost > most {
                end -= 1;
                continue;
            }
            match runs.last_mut().filter(|(nodes, sum)| nodes.start == end && sum + cost <= most) {
                Some((nodes, sum)) => (nodes.start, *sum) = (first, *sum + cost),
                None => runs.push((first..end, cost)),
            }
            end = first;
        }
        Some(runs.into_iter().rev().filter(|run| run.1 >= least).map(|run| run.0).collect())
    }

    /// Finds each front's rows, and where the matrix's entries and the children's updates go in it.
    fn link(bundles: &[Bundle], entries: &Rows<Entry>, ordering: Ordering) -> Self {
        let mut tree = Self {
            entries: Rows::default(),
            nodes: Vec::with_capacity(bundles.len()),
            borders: Rows::default(),
            positions_in_parent: Vec::new(),
            unknowns: ordering.unknowns,
        };
        let mut last_seen_in = vec![usize::MAX; entries.len()];
        let mut position = vec![0; entries.len()];
        let (mut waiting, mut border) = (Vec::<usize>::new(), Vec::new());
        for (node, bundle) in bundles.iter().enumerate() {
            let steps = bundle.first..bundle.first + bundle.pivots;
            let is_child = |&&other: &&usize| (bundles[other].parent as usize) < steps.end;
            let first_child = waiting.len() - waiting.iter().rev().take_while(is_child).count();
            let inherited =
                waiting[first_child..].iter().flat_map(|&child| tree.borders[child].iter().copied());
            let own = steps.clone().flat_map(|step| entries[step].iter().map(|entry| entry.row));
            border.clear();
            border.extend(inherited.chain(own).filter(|&row| {
                row as usize >= steps.end && std::mem::replace(&mut last_seen_in[row as usize], node) != node
            }));
            border.sort_unstable();
            for (step, at) in steps.clone().chain(border.iter().map(|&row| row as usize)).zip(0..) {
                position[step] = at;
            }
            for step in steps.clone() {
                let placed = |entry: &Entry| Entry { row: position[entry.row as usize], ..*entry };
                tree.entries.push(entries[step].iter().map(placed));
            }
            tree.nodes.push(Node { steps, children: waiting.len() - first_child });
            for slot in waiting.drain(first_child..).flat_map(|child| tree.borders.range(child)) {
                tree.positions_in_parent[slot] = position[tree.borders.entries()[slot] as usize];
            }
            tree.borders.push(border.iter().copied());
            tree.positions_in_parent.resize(tree.borders.entries().len(), 0);
            if !border.is_empty() {
                waiting.push(node);
            }
        }
        tree
    }
}

impl EliminationTree {
    /// Supernode amalgamation: merges children into parents, and tiny subtrees (*twigs*) with each other, wherever
    /// one front is cheaper than two.
    fn bundles(&self, entries: &Rows<Entry>) -> Vec<Bundle> {
        let mut bundles: Vec<Bundle> = Vec::new();
        // For each row, the first step of the last bundle of twigs that has it.
        let mut held_by = vec![usize::MAX; self.parents.len()];
        for (step, (&parent, &border)) in self.parents.iter().zip(&self.borders).enumerate() {
            let mut bundle =
                Bundle { first: step, pivots: 1, border: border as usize, parent, only_twigs: false };
            let is_child = |other: &Bundle| other.parent as usize <= step;
            while let Some(child) = bundles.pop_if(|last| is_child(last) && bundle.takes_child(last)) {
                bundle = Bundle { first: child.first, pivots: child.pivots + bundle.pivots, ..bundle };
            }
            bundle.only_twigs =
                bundle.pivots <= bundle.most_twig_pivots() && !bundles.last().is_some_and(is_child);
            if bundle.only_twigs {
                let rows =
                    (bundle.first..=step).flat_map(|step| &entries[step]).map(|entry| entry.row as usize);
                let rows = rows.filter(|&row| row > step);
                let with = |last: &Bundle| {
                    last.border + rows.clone().filter(|&row| held_by[row] != last.first).count()
                };
                if let Some(twigs) = bundles.pop_if(|last| last.only_twigs && bundle.joins(last, with(last)))
                {
                    let (pivots, border) = (twigs.pivots + bundle.pivots, with(&twigs));
                    bundle = Bundle { first: twigs.first, pivots, border, ..bundle };
                }
                rows.for_each(|row| held_by[row] = bundle.first);
            }
            bundles.push(bundle);
        }
        bundles
    }
}

/// A node in the making.
#[derive(Clone, Copy)]
struct Bundle {
    first: usize,
    pivots: usize,
    border: usize,
    /// The step that takes its update.
    parent: u32,
    /// Whether it is made of twigs: whole subtrees of very few steps.
    only_twigs: bool,
}

impl Bundle {
    fn most_twig_pivots(&self) -> usize {
        if self.border >= WIDE_BORDER { 4 } else { 1 }
    }

    /// Whether to merge `child` into this node. Twigs are merged whatever the cost while the result has few enough
    /// pivots, so that it can then merge with other twigs.
    fn takes_child(&self, child: &Self) -> bool {
        (child.only_twigs && self.pivots + child.pivots <= self.most_twig_pivots())
            || self.gains_with(child, self.border)
    }

    /// Whether this twig is to share a front of this `border` with those before it. If their parent
    /// is a higher one, their rows have to pass through more fronts, so they may bring only a few.
    fn joins(&self, twigs: &Self, border: usize) -> bool {
        let is_alike = twigs.border >= WIDE_BORDER && 4 * border <= 5 * self.border;
        (twigs.parent == self.parent || is_alike) && self.gains_with(twigs, border)
    }

    /// Whether one front with this `border` would be cheaper than this one and `other`.
    fn gains_with(&self, other: &Self, border: usize) -> bool {
        front_cost(self.pivots + other.pivots, border)
            <= front_cost(self.pivots, self.border) + front_cost(other.pivots, other.border)
    }
}

/// Roughly the nanoseconds that a front takes, with its share of the solves.
pub(super) fn front_cost(pivots: usize, border: usize) -> f64 {
    let (pivots, border) = (pivots as f64, border as f64);
    let size = pivots + border;
    let factor_entries = pivots * (border + 0.5 * pivots);
    let multiplications = (size.powi(3) - border.powi(3)) / 6.0;
    100.0 + 0.8 * border * border + 3.0 * factor_entries + 0.03 * multiplications
}
