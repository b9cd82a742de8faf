//! Nested dissection (George, 1973): each half of a graph goes before the separator between them.

use super::graph::Graph;
use super::separator::{Bisection, SEPARATOR};

/// Parts of no more vertices than this are ordered by minimum degree.
const LEAF: usize = 160;
/// The halves of a part of more vertices than this are ordered on two cores.
const LEAST_SHARED: usize = 2000;

/// The vertices in their order of elimination. None if the first separator is larger than `largest_separator`.
pub(super) fn order(graph: &Graph, largest_separator: f64) -> Option<Vec<u32>> {
    let mut order: Vec<u32> = (0..graph.len() as u32).collect();
    let bisection = Bisection::of(graph);
    (bisection.weights[SEPARATOR as usize] as f64 <= largest_separator).then(|| {
        dissect(graph, graph, &bisection, &mut order);
        order
    })
}

/// Reorders `vertices`, which are those of `part` as `whole` numbers them.
fn dissect(whole: &Graph, part: &Graph, bisection: &Bisection, vertices: &mut [u32]) {
    let [left, right, separator] = [0, 1, SEPARATOR].map(|label| {
        (0..part.len() as u32).filter(|&at| bisection.labels[at as usize] == label).collect::<Vec<_>>()
    });
    let sorted: Vec<u32> =
        left.iter().chain(&right).chain(&separator).map(|&at| vertices[at as usize]).collect();
    vertices.copy_from_slice(&sorted);
    let order_half = |half: &[u32], vertices: &mut [u32]| {
        if half.len() <= LEAF {
            order_by_minimum_degree(whole, vertices);
        } else if 10 * half.len() < 9 * part.len() {
            let graph = part.induced(half);
            dissect(whole, &graph, &Bisection::of(&graph), vertices);
        }
    };
    let (of_left, rest) = vertices.split_at_mut(left.len());
    let of_right = &mut rest[..right.len()];
    if part.len() > LEAST_SHARED {
        rayon::join(|| order_half(&left, of_left), || order_half(&right, of_right));
    } else {
        order_half(&left, of_left);
        order_half(&right, of_right);
    }
}

/// Exact minimum degree on sets of bits. The neighbours in the separators around the leaf count in the degrees.
fn order_by_minimum_degree(whole: &Graph, vertices: &mut [u32]) {
    let mut inside = vertices.to_vec();
    inside.sort_unstable();
    let neighbors = |vertex: u32| whole.edges[vertex as usize].iter().map(|edge| edge.to);
    let mut halo: Vec<u32> = inside.iter().flat_map(|&vertex| neighbors(vertex)).collect();
    halo.retain(|vertex| inside.binary_search(vertex).is_err());
    halo.sort_unstable();
    halo.dedup();
    let words = (inside.len() + halo.len()).div_ceil(64).max(1);
    let mut sets = vec![0u64; inside.len() * words];
    for (set, &vertex) in sets.chunks_exact_mut(words).zip(&inside) {
        for member in neighbors(vertex).chain([vertex]) {
            let in_halo = |_| inside.len() + halo.partition_point(|&other| other < member);
            let bit = inside.binary_search(&member).unwrap_or_else(in_halo);
            set[bit / 64] |= 1 << (bit % 64);
        }
    }
    let size = |set: &[u64]| set.iter().map(|word| word.count_ones()).sum::<u32>();
    let mut degrees: Vec<u32> = sets.chunks_exact(words).map(size).collect();
    let mut clique = vec![0; words];
    for next in vertices {
        let least = degrees.iter().copied().min();
        let Some(pivot) = degrees.iter().position(|&degree| Some(degree) == least) else { return };
        (*next, degrees[pivot]) = (inside[pivot], u32::MAX);
        clique.copy_from_slice(&sets[pivot * words..][..words]);
        clique[pivot / 64] &= !(1 << (pivot % 64));
        for other in members(&clique).take_while(|&other| other < inside.len()) {
            let set = &mut sets[other * words..][..words];
            set.iter_mut().zip(&clique).for_each(|(word, added)| *word |= added);
            set[pivot / 64] &= !(1 << (pivot % 64));
            degrees[other] = size(set);
        }
    }
}

fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(at, &word)| {
        let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| 64 * at + rest.trailing_zeros() as usize)
    })
}
