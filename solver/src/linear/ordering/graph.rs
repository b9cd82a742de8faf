//! A graph with weights, and its coarsening by heavy-edge matching.

use sif_model::Rows;

const UNMATCHED: u32 = u32::MAX;
/// Vertices are visited in random order within blocks of this many, which keeps the memory accesses local.
const SHUFFLED_BLOCK: usize = 512;

#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub(super) to: u32,
    pub(super) weight: u32,
}

/// Each edge is listed at both of its ends.
#[derive(Default)]
pub(super) struct Graph {
    pub(super) edges: Rows<Edge>,
    pub(super) weights: Vec<u32>,
}

impl Graph {
    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    #[inline]
    pub(super) fn neighbors(&self, vertex: usize) -> impl Iterator<Item = usize> {
        self.edges[vertex].iter().map(|edge| edge.to as usize)
    }

    /// The subgraph on `vertices`, numbered in their order.
    pub(super) fn induced(&self, vertices: &[u32]) -> Self {
        let mut numbers = vec![u32::MAX; self.len()];
        vertices.iter().zip(0..).for_each(|(&vertex, number)| numbers[vertex as usize] = number);
        let mut edges = Rows::default();
        for &vertex in vertices {
            let renumbered = |edge: &Edge| Edge { to: numbers[edge.to as usize], ..*edge };
            edges.push(self.edges[vertex as usize].iter().map(renumbered).filter(|edge| edge.to != u32::MAX));
        }
        Self { edges, weights: vertices.iter().map(|&vertex| self.weights[vertex as usize]).collect() }
    }

    /// Contracts a matching into vertices of at most `weight_limit`. Also gives each vertex's coarse vertex.
    pub(super) fn coarsened(&self, weight_limit: u32, random: &mut fastrand::Rng) -> (Self, Vec<u32>) {
        let mates = self.heavy_edge_matching(weight_limit, random);
        let firsts: Vec<usize> = (0..self.len()).filter(|&vertex| mates[vertex] as usize >= vertex).collect();
        let mut coarse_of = vec![0; self.len()];
        for (&first, coarse) in firsts.iter().zip(0..) {
            (coarse_of[first], coarse_of[mates[first] as usize]) = (coarse, coarse);
        }
        let (mut coarse, mut edges) = (Self::default(), Vec::<Edge>::new());
        let mut slots = vec![u32::MAX; firsts.len()];
        for (&first, own) in firsts.iter().zip(0..) {
            let pair = [first, mates[first] as usize];
            let members = &pair[..1 + usize::from(pair[0] != pair[1])];
            for &member in members {
                for edge in &self.edges[member] {
                    let to = coarse_of[edge.to as usize];
                    if let Some(known) = edges.get_mut(slots[to as usize] as usize) {
                        known.weight += edge.weight;
                    } else if to != own {
                        slots[to as usize] = edges.len() as u32;
                        edges.push(Edge { to, weight: edge.weight });
                    }
                }
            }
            edges.iter().for_each(|edge| slots[edge.to as usize] = u32::MAX);
            coarse.edges.push(edges.drain(..));
            coarse.weights.push(members.iter().map(|&member| self.weights[member]).sum());
        }
        (coarse, coarse_of)
    }

    /// Each vertex's mate, or itself. Those left over are paired through a common neighbour if they are many.
    fn heavy_edge_matching(&self, weight_limit: u32, random: &mut fastrand::Rng) -> Vec<u32> {
        let mut order: Vec<usize> = (0..self.len()).collect();
        for block in order.chunks_mut(SHUFFLED_BLOCK) {
            random.shuffle(block);
        }
        let mut mates = vec![UNMATCHED; self.len()];
        let mut left_over = Vec::new();
        for vertex in order {
            if mates[vertex] != UNMATCHED {
                continue;
            }
            let room = weight_limit.saturating_sub(self.weights[vertex]);
            // An edge's weight over its far end's keeps the coarse vertices alike in size.
            let mut best = (vertex, 0, 1);
            for edge in &self.edges[vertex] {
                let (to, weight) = (edge.to as usize, u64::from(edge.weight));
                let size = self.weights[to];
                if mates[to] == UNMATCHED && size <= room && weight * best.2 > best.1 * u64::from(size) {
                    best = (to, weight, u64::from(size));
                }
            }
            (mates[vertex], mates[best.0]) = (best.0 as u32, vertex as u32);
            if best.0 == vertex && 2 * self.weights[vertex] <= weight_limit {
                left_over.push(vertex);
            }
        }
        if 4 * left_over.len() > self.len() {
            let mut waiting_at = vec![None; self.len() + 1];
            for vertex in left_over {
                let heaviest = self.edges[vertex].iter().max_by_key(|edge| edge.weight);
                let waiting = &mut waiting_at[heaviest.map_or(self.len(), |edge| edge.to as usize)];
                match waiting.take() {
                    Some(other) => (mates[vertex], mates[other]) = (other as u32, vertex as u32),
                    None => *waiting = Some(vertex),
                }
            }
        }
        mates
    }
}
