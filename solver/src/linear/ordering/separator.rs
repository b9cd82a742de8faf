//! A small vertex separator, by the multilevel scheme of Karypis and Kumar (SIAM J. Sci. Comput. 20, 1998)
//! with the vertex form of Fiduccia-Mattheyses refinement (Hendrickson and Rothberg, same volume).

use std::collections::BinaryHeap;

use super::graph::Graph;

/// The label of the separator's vertices. The two sides are 0 and 1.
pub(super) const SEPARATOR: u8 = 2;
/// Coarsening ends at this many vertices.
const COARSEST: usize = 60;
/// Separators are grown from this many seeds on the coarsest graph.
const SEEDS: usize = 3;
/// Once a graph has shrunk by this factor, it is cheap enough to separate `TRIALS` times.
const TRIALS_AFTER: usize = 16;
const TRIALS: usize = 3;
/// The largest share of the weight that one side may have.
const LARGEST_SIDE: f64 = 0.65;
/// The most moves in a row that may fail to improve a separator, and the most passes over it.
const MOST_IDLE_MOVES: usize = 200;
const MOST_PASSES: usize = 12;

#[derive(Clone)]
pub(super) struct Bisection {
    pub(super) labels: Vec<u8>,
    /// The weight of each label.
    pub(super) weights: [i64; 3],
}

impl Bisection {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut random = fastrand::Rng::with_seed(graph.edges.entries().len() as u64);
        Self::multilevel(graph, graph.len() / TRIALS_AFTER, &mut random)
    }

    /// Takes the best of several trials at the first level of no more than `trial_size` vertices.
    fn multilevel(graph: &Graph, trial_size: usize, random: &mut fastrand::Rng) -> Self {
        if graph.len() > COARSEST && graph.len() <= trial_size {
            return Self::best_of(TRIALS, || Self::multilevel(graph, 0, random));
        }
        let total: u32 = graph.weights.iter().sum();
        let coarser = (graph.len() > COARSEST)
            .then(|| graph.coarsened(2 + 2 * total / COARSEST as u32, random))
            .filter(|(coarse, _)| 10 * coarse.len() < 9 * graph.len());
        let Some((coarse, coarse_of)) = coarser else {
            return Self::best_of(SEEDS, || Self::grown(graph, random.usize(..graph.len())).refined(graph));
        };
        let Self { labels, weights } = Self::multilevel(&coarse, trial_size, random);
        Self { labels: coarse_of.iter().map(|&coarse| labels[coarse as usize]).collect(), weights }
            .refined(graph)
    }

    fn best_of(count: usize, mut trial: impl FnMut() -> Self) -> Self {
        let first = trial();
        (1..count)
            .map(|_| trial())
            .fold(first, |best, next| if next.cost() < best.cost() { next } else { best })
    }

    /// The separator's weight over the product of the sides', which favours balance a little.
    fn cost(&self) -> f64 {
        let [left, right, separator] = self.weights.map(|weight| weight as f64);
        (separator + 0.5) / ((left + 0.5 * separator) * (right + 0.5 * separator)).sqrt()
    }

    /// Grows side 0 breadth first until it is the heavier one. Its frontier is the separator.
    fn grown(graph: &Graph, seed: usize) -> Self {
        let total = graph.weights.iter().map(|&weight| i64::from(weight)).sum();
        let mut bisection = Self { labels: vec![1; graph.len()], weights: [0, total, 0] };
        let (mut frontier, mut seeds) =
            (std::collections::VecDeque::new(), (seed..graph.len()).chain(0..seed));
        while bisection.weights[0] < bisection.weights[1] {
            let next = frontier.pop_front().or_else(|| seeds.find(|&vertex| bisection.labels[vertex] == 1));
            let Some(vertex) = next else { break };
            bisection.relabel(graph, vertex, 0);
            for neighbor in graph.neighbors(vertex) {
                if bisection.labels[neighbor] == 1 {
                    bisection.relabel(graph, neighbor, SEPARATOR);
                    frontier.push_back(neighbor);
                }
            }
        }
        bisection
    }

    /// Returns the old label.
    #[inline]
    fn relabel(&mut self, graph: &Graph, vertex: usize, label: u8) -> u8 {
        let old = std::mem::replace(&mut self.labels[vertex], label);
        self.weights[old as usize] -= i64::from(graph.weights[vertex]);
        self.weights[label as usize] += i64::from(graph.weights[vertex]);
        old
    }

    /// Pushes the separator toward each side in turn, for as long as that improves it.
    fn refined(mut self, graph: &Graph) -> Self {
        let mut separator: Vec<usize> = (0..graph.len()).filter(|&at| self.labels[at] == SEPARATOR).collect();
        let mut gains = vec![0; graph.len()];
        let (mut side, mut failures) = (u8::from(self.weights[1] < self.weights[0]), 0);
        for _ in 0..MOST_PASSES {
            failures = if self.grow_side(graph, side, &mut separator, &mut gains) { 0 } else { failures + 1 };
            if failures == 2 {
                break;
            }
            side = 1 - side;
        }
        self
    }

    /// Moves the separator's vertices to `side`, best first; their neighbours on the other side take their
    /// place. Keeps the best separator met on the way, and says whether that is a new one.
    fn grow_side(&mut self, graph: &Graph, side: u8, separator: &mut Vec<usize>, gains: &mut [i32]) -> bool {
        let other = 1 - side;
        let weight = |vertex: usize| graph.weights[vertex] as i32;
        let mut queue = BinaryHeap::with_capacity(2 * separator.len());
        for &vertex in separator.iter() {
            let pulled = graph.neighbors(vertex).filter(|&neighbor| self.labels[neighbor] == other);
            gains[vertex] = weight(vertex) - pulled.map(weight).sum::<i32>();
            queue.push((gains[vertex], 0, vertex as u32));
        }
        let heaviest_side = (LARGEST_SIDE * self.weights.iter().sum::<i64>() as f64) as i64;
        let patience = (3 * separator.len()).min(MOST_IDLE_MOVES);
        let (mut changes, mut kept, mut best, mut idle) = (Vec::new(), 0, self.cost(), 0);
        while let Some((gain, _, vertex)) = queue.pop() {
            let vertex = vertex as usize;
            if self.labels[vertex] != SEPARATOR || gains[vertex] != gain {
                continue;
            }
            if idle > patience || self.weights[side as usize] + i64::from(weight(vertex)) > heaviest_side {
                break;
            }
            changes.push((vertex, self.relabel(graph, vertex, side)));
            for pulled in graph.neighbors(vertex) {
                if self.labels[pulled] != other {
                    continue;
                }
                changes.push((pulled, self.relabel(graph, pulled, SEPARATOR)));
                // Among equal gains the latest goes first, so that moves stay together.
                let age = changes.len() as u32;
                gains[pulled] = weight(pulled);
                for neighbor in graph.neighbors(pulled) {
                    if self.labels[neighbor] == other {
                        gains[pulled] -= weight(neighbor);
                    } else if self.labels[neighbor] == SEPARATOR {
                        gains[neighbor] += weight(pulled);
                        queue.push((gains[neighbor], age, neighbor as u32));
                    }
                }
                queue.push((gains[pulled], age, pulled as u32));
            }
            idle += 1;
            if self.cost() < best {
                (kept, best, idle) = (changes.len(), self.cost(), 0);
            }
        }
        for (vertex, label) in changes.drain(kept..).rev() {
            self.relabel(graph, vertex, label);
        }
        separator.extend(changes.iter().filter(|change| change.1 == other).map(|change| change.0));
        separator.retain(|&vertex| self.labels[vertex] == SEPARATOR);
        kept > 0
    }
}
