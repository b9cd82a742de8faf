//! A multifrontal `L D L'` factorisation with pivots of order one and two.
//!
//! faer's sparse factorisations fix the order of the pivots beforehand, which a matrix with zeros
//! on its diagonal does not survive. Here a pivot that is too small waits for its parent's front.
//! The ordering and the dense products are faer's.

use pulp::{Arch, Simd, WithSimd};

use super::assembly_tree::AssemblyTree;
use super::front::{Front, HARMLESS_GROWTH, InversePivot, subtract_multiple};
use super::{Ordering, SymmetricMatrix, TooLarge};

/// The largest multiplier allowed at first. Iterative refinement makes up for the loss.
const LOOSEST_GROWTH: f64 = 1e8;
const UNCHECKED_GROWTH: f64 = 1e15;
const STRICTEST_GROWTH: f64 = 1e2;
/// Delays may make a factorisation this many times as long as was planned, and add so many
/// multiplications for each unknown and in all.
const DELAY_FACTOR: f64 = 2.5;
const DELAY_ALLOWANCE: (f64, f64) = (500.0, 2e6);

/// Why a factorisation was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breakdown {
    /// Nothing was left in this unknown's row.
    Singular { unknown: usize },
    /// There are more negative eigenvalues than the caller has a use for.
    TooManyNegatives,
    /// So many pivots were put off that the fronts grew out of hand.
    Crowded,
    /// The caller asked to stop.
    Stopped,
}

/// The factors of symmetric matrices of one pattern. Storage is reused, and grows only with delays.
pub(crate) struct Indefinite {
    tree: AssemblyTree,
    /// The largest multipliers of a pivot that is taken at sight, and of any pivot.
    trusted_growth: f64,
    growth_limit: f64,
    work_limit: f64,
    /// What each unknown's row and column are multiplied by.
    scales: Vec<f64>,
    front: Front,
    /// The front before. Its update is not copied to the stack if the next front is its parent.
    last_front: Front,
    updates: Updates,
    factors: Factors,
    /// The right-hand side by steps, and the part of it that belongs to one front.
    permuted: Vec<f64>,
    gathered: Vec<f64>,
}

/// A stack of what fronts have left for their parents.
#[derive(Default)]
struct Updates {
    /// The node, and how many of its pivots it put off.
    owners: Vec<(usize, usize)>,
    delayed_steps: Vec<u32>,
    /// Packed lower triangles.
    values: Vec<f64>,
    positions: Vec<usize>,
}

/// The fronts' pivot columns, end to end.
#[derive(Default)]
struct Factors {
    /// The pivots and rows of each front.
    shapes: Vec<(usize, usize)>,
    steps: Vec<u32>,
    /// Each column from below its diagonal down.
    multipliers: Vec<f64>,
    pivots: Vec<InversePivot>,
}

impl Indefinite {
    /// Analyses the pattern of `matrix`.
    pub(crate) fn new(matrix: &SymmetricMatrix) -> Result<Self, TooLarge> {
        Self::with_ordering(matrix, matrix.ordering()?)
    }

    /// Analyses the pattern of `matrix`, for an ordering that has been found already.
    pub(crate) fn with_ordering(matrix: &SymmetricMatrix, ordering: Ordering) -> Result<Self, TooLarge> {
        Ok(Self {
            tree: AssemblyTree::new(matrix, ordering)?,
            trusted_growth: HARMLESS_GROWTH,
            growth_limit: LOOSEST_GROWTH,
            work_limit: f64::INFINITY,
            scales: vec![1.0; matrix.size()],
            front: Front::default(),
            last_front: Front::default(),
            updates: Updates::default(),
            factors: Factors::default(),
            permuted: vec![0.0; matrix.size()],
            gathered: vec![0.0; matrix.size()],
        })
    }

    /// About how many multiplications a factorisation takes.
    pub(crate) fn multiplications(&self) -> f64 {
        self.tree.multiplications
    }

    /// Chooses pivots more carefully from now on. False if there is no more care to be had.
    pub(crate) fn pivot_more_strictly(&mut self) -> bool {
        let before = self.growth_limit;
        self.growth_limit = (before / 1e3).max(STRICTEST_GROWTH);
        self.growth_limit < before
    }

    /// Puts off only pivots that are as good as zero from now on. False if that was so already.
    pub(crate) fn pivot_loosely(&mut self) -> bool {
        std::mem::replace(&mut self.growth_limit, UNCHECKED_GROWTH) < UNCHECKED_GROWTH
    }

    /// Takes the pivots in their order unless they are as good as zero, which suits a quasi-definite matrix.
    pub(crate) fn fix_pivots(&mut self) {
        (self.trusted_growth, self.growth_limit) = (UNCHECKED_GROWTH, UNCHECKED_GROWTH);
    }

    /// Gives up with [`Breakdown::Crowded`], or not, when delays multiply the work.
    pub(crate) fn limit_delays(&mut self, is_limited: bool) {
        let planned = self.tree.nodes.iter().zip(self.tree.borders.iter());
        let planned: f64 =
            planned.map(|(node, border)| front_work(node.steps.len(), node.steps.len() + border.len())).sum();
        let allowance = DELAY_ALLOWANCE.0 * self.scales.len() as f64 + DELAY_ALLOWANCE.1;
        self.work_limit = if is_limited {
            DELAY_FACTOR * planned + allowance
        } else {
            (20.0 * planned + allowance).max(1e11)
        };
    }

    /// Factorises `matrix` and counts its negative eigenvalues, unless there are over `most_negatives`.
    pub(crate) fn factorize(
        &mut self,
        matrix: &SymmetricMatrix,
        most_negatives: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<usize, Breakdown> {
        struct Factorize<'a>(&'a mut Indefinite, &'a SymmetricMatrix, usize, &'a dyn Fn() -> bool);
        impl WithSimd for Factorize<'_> {
            type Output = Result<usize, Breakdown>;
            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) -> Self::Output {
                self.0.equilibrate(self.1);
                self.0.factorize_fronts(self.1, self.2, self.3)
            }
        }
        Arch::new().dispatch(Factorize(self, matrix, most_negatives, is_stopped)).map_err(|breakdown| {
            match breakdown {
                Breakdown::Singular { unknown: step } => {
                    Breakdown::Singular { unknown: self.tree.unknowns[step] as usize }
                }
                other => other,
            }
        })
    }

    /// Turns a right-hand side into the solution.
    pub(crate) fn solve(&mut self, vector: &mut [f64]) {
        struct Solve<'a>(&'a mut Indefinite);
        impl WithSimd for Solve<'_> {
            type Output = ();
            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) {
                self.0.factors.solve_forwards(&mut self.0.permuted, &mut self.0.gathered);
                self.0.factors.solve_backwards(&mut self.0.permuted, &mut self.0.gathered);
            }
        }
        for (entry, &unknown) in self.permuted.iter_mut().zip(&self.tree.unknowns) {
            *entry = vector[unknown as usize] * self.scales[unknown as usize];
        }
        Arch::new().dispatch(Solve(self));
        for (entry, &unknown) in self.permuted.iter().zip(&self.tree.unknowns) {
            vector[unknown as usize] = entry * self.scales[unknown as usize];
        }
    }

    /// Makes the factors those of a positive definite matrix, by turning the sign of each negative
    /// eigenvalue of a pivot. `direction` becomes one of negative curvature, or zero if there is none.
    pub(crate) fn reflect_pivots(&mut self, direction: &mut [f64]) {
        self.factors.reflect_pivots(&mut self.permuted);
        self.factors.solve_backwards(&mut self.permuted, &mut self.gathered);
        for (entry, &unknown) in self.permuted.iter().zip(&self.tree.unknowns) {
            direction[unknown as usize] = entry * self.scales[unknown as usize];
        }
    }

    /// Scales the matrix so that no entry is over 1, which makes the test of pivots fair to all rows.
    /// Fixed pivots are not compared, so they need no scaling.
    #[inline(always)]
    fn equilibrate(&mut self, matrix: &SymmetricMatrix) {
        if self.trusted_growth == UNCHECKED_GROWTH {
            return;
        }
        for row in 0..matrix.size() {
            let (columns, values) = matrix.row(row);
            let mut largest = 0.0;
            for (&column, value) in columns.iter().zip(values) {
                let (other, size) = (&mut self.scales[column as usize], value.abs());
                *other = if size > *other { size } else { *other };
                largest = if size > largest { size } else { largest };
            }
            self.scales[row] = largest;
        }
        for scale in &mut self.scales {
            *scale = if *scale > 1e-200 { scale.sqrt().recip() } else { 1.0 };
        }
    }

    #[inline(always)]
    fn factorize_fronts(
        &mut self,
        matrix: &SymmetricMatrix,
        most_negatives: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<usize, Breakdown> {
        self.updates.clear();
        self.factors.clear();
        let (mut negatives, mut entries_since_poll, mut work) = (0, 0, 0.0);
        for node in 0..self.tree.nodes.len() {
            let children = self.updates.owners.iter().rev().take(self.tree.nodes[node].children);
            let delayed: usize = children.map(|owner| owner.1).sum();
            let candidates = delayed + self.tree.nodes[node].steps.len();
            work += front_work(candidates, candidates + self.tree.borders[node].len());
            if work > self.work_limit {
                return Err(Breakdown::Crowded);
            }
            self.assemble(matrix, node, delayed);
            let is_root = candidates == self.front.size();

            let growths = (self.trusted_growth, self.growth_limit);
            self.front.eliminate(candidates, growths, most_negatives - negatives, is_stopped)?;
            negatives += self.front.negatives;
            self.factors.push(&self.front);
            if !is_root {
                self.updates.push_owner(node, &self.front, candidates);
                if self.tree.nodes[node + 1].children == 0 {
                    self.updates.push_values(&self.front);
                }
            } else if let Some(&step) = self.front.steps.get(self.front.pivots.len()) {
                return Err(Breakdown::Singular { unknown: step as usize });
            }
            entries_since_poll += self.front.size().pow(2);
            if entries_since_poll > 1 << 20 {
                entries_since_poll = 0;
                if is_stopped() {
                    return Err(Breakdown::Stopped);
                }
            }
        }
        Ok(negatives)
    }

    /// Sums a node's front, with the pivots that its children put off first.
    #[inline(always)]
    fn assemble(&mut self, matrix: &SymmetricMatrix, node: usize, delayed: usize) {
        let Self { tree, front, last_front, updates, .. } = self;
        let (steps, children) = (tree.nodes[node].steps.clone(), tree.nodes[node].children);
        if children > 0 {
            std::mem::swap(front, last_front);
        }

        front.steps.clear();
        front.steps.extend(updates.delayed_steps.drain(updates.delayed_steps.len() - delayed..));
        front.steps.extend(steps.start as u32..steps.end as u32);
        front.steps.extend_from_slice(&tree.borders[node]);
        front.clear();
        let size = front.size();
        let scales = &mut self.gathered[..size - delayed];
        for (scale, &step) in scales.iter_mut().zip(&front.steps[delayed..]) {
            *scale = self.scales[tree.unknowns[step as usize] as usize];
        }
        for (step, column) in steps.zip(delayed..) {
            let own = scales[column - delayed];
            let column = &mut front.values[column * size..][delayed..size];
            for entry in &tree.entries[step] {
                column[entry.row as usize] =
                    matrix.values[entry.place as usize] * own * scales[entry.row as usize];
            }
        }
        let mut end_of_delayed = delayed;
        for number in 0..children {
            let Some((child, count)) = updates.owners.pop() else { break };
            let border = &tree.positions_in_parent[tree.borders.range(child)];
            updates.positions.clear();
            updates.positions.extend(end_of_delayed - count..end_of_delayed);
            updates.positions.extend(border.iter().map(|&position| delayed + position as usize));
            if number == 0 {
                updates.add_to(front, |first| last_front.column(last_front.pivots.len() + first));
            } else {
                updates.pop_into(front);
            }
            end_of_delayed -= count;
        }
    }
}

/// The multiplications that a front takes, with its assembly counted as several for each entry.
fn front_work(pivots: usize, size: usize) -> f64 {
    let (size, border) = (size as f64, (size - pivots) as f64);
    (size.powi(3) - border.powi(3)) / 6.0 + 8.0 * size * size
}

impl Updates {
    fn clear(&mut self) {
        self.owners.clear();
        self.delayed_steps.clear();
        self.values.clear();
    }

    #[inline(always)]
    fn push_owner(&mut self, node: usize, front: &Front, candidates: usize) {
        let done = front.pivots.len();
        self.owners.push((node, candidates - done));
        self.delayed_steps.extend_from_slice(&front.steps[done..candidates]);
    }

    #[inline(always)]
    fn push_values(&mut self, front: &Front) {
        for column in front.pivots.len()..front.size() {
            self.values.extend_from_slice(front.column(column));
        }
    }

    /// Moves the topmost triangle into `front`.
    #[inline(always)]
    fn pop_into(&mut self, front: &mut Front) {
        let count = self.positions.len();
        let triangle = |side: usize| side * (side + 1) / 2;
        let end = self.values.len();
        self.add_to(front, |first| &self.values[end - triangle(count - first)..][..count - first]);
        self.values.truncate(end - triangle(count));
    }

    /// Adds a triangle, given by its columns, to the rows and columns of `front` that `positions` names.
    #[inline(always)]
    fn add_to<'v>(&self, front: &mut Front, triangle: impl Fn(usize) -> &'v [f64]) {
        let size = front.size();
        for (first, &position) in self.positions.iter().enumerate() {
            let (column, rows) = (&mut front.values[position * size..][..size], &self.positions[first..]);
            let is_run = |rows: &[usize]| rows[rows.len() - 1] - rows[0] < rows.len();
            let values = triangle(first);
            if is_run(rows) {
                subtract_multiple(&mut column[position..], -1.0, values);
                continue;
            }
            let ((eights, rows), (of_eights, values)) = (rows.as_chunks::<8>(), values.as_chunks::<8>());
            for (rows, values) in eights.iter().zip(of_eights) {
                if is_run(rows) {
                    let sums: [f64; 8] =
                        std::array::from_fn(|at| column[rows[0]..rows[0] + 8][at] + values[at]);
                    column[rows[0]..rows[0] + 8].copy_from_slice(&sums);
                } else {
                    rows.iter().zip(values).for_each(|(&row, value)| column[row] += value);
                }
            }
            rows.iter().zip(values).for_each(|(&row, value)| column[row] += value);
        }
    }
}

impl Factors {
    fn clear(&mut self) {
        self.shapes.clear();
        self.steps.clear();
        self.multipliers.clear();
        self.pivots.clear();
    }

    #[inline(always)]
    fn push(&mut self, front: &Front) {
        if front.pivots.is_empty() {
            return;
        }
        self.shapes.push((front.pivots.len(), front.size()));
        self.steps.extend_from_slice(&front.steps);
        self.pivots.extend_from_slice(&front.pivots);
        for column in 0..front.pivots.len() {
            self.multipliers.extend_from_slice(&front.column(column)[1..]);
        }
    }

    /// Replaces each pivot by its absolute value, and puts its negative eigenvector in `vector`.
    fn reflect_pivots(&mut self, vector: &mut [f64]) {
        let starts =
            self.shapes.iter().scan(0, |start, &(_, size)| Some(std::mem::replace(start, *start + size)));
        let steps =
            starts.zip(&self.shapes).flat_map(|(start, &(width, _))| &self.steps[start..start + width]);
        let mut pivots = self.pivots.iter_mut().zip(steps.map(|&step| step as usize));
        while let Some((first, step)) = pivots.next() {
            let Some((second, next_step)) = (first.next != 0.0).then(|| pivots.next()).flatten() else {
                vector[step] = f64::from(first.diagonal < 0.0);
                first.diagonal = first.diagonal.abs();
                continue;
            };
            let (a, b, c) = (first.diagonal, first.next, second.diagonal);
            let least = 0.5 * (a + c) - (0.5 * (a - c)).hypot(b);
            let length = if least < 0.0 { b.hypot(least - a) } else { f64::INFINITY };
            (vector[step], vector[next_step]) = (b / length, (least - a) / length);
            // The square root of the pivot's square.
            let determinant = (a * c - b * b).abs();
            let trace = (a * a + 2.0 * b * b + c * c + 2.0 * determinant).sqrt();
            first.diagonal = (a * a + b * b + determinant) / trace;
            first.next = b * (a + c) / trace;
            second.diagonal = (b * b + c * c + determinant) / trace;
        }
    }

    /// Applies the inverse of `L D`.
    #[inline(always)]
    fn solve_forwards(&self, vector: &mut [f64], gathered: &mut [f64]) {
        let (mut steps, mut multipliers, mut pivots) =
            (&self.steps[..], &self.multipliers[..], &self.pivots[..]);
        for &(width, size) in &self.shapes {
            let local = &mut gathered[..size];
            local.iter_mut().zip(steps).for_each(|(entry, &step)| *entry = vector[step as usize]);
            let mut from_previous = 0.0;
            for (at, pivot) in pivots[..width].iter().enumerate() {
                let (own, below) = (local[at], &mut local[at + 1..]);
                subtract_multiple(below, own, multipliers);
                multipliers = &multipliers[below.len()..];
                let from_next = if pivot.next == 0.0 { 0.0 } else { pivot.next * below[0] };
                local[at] = pivot.diagonal * own + from_previous + from_next;
                from_previous = pivot.next * own;
            }
            local.iter().zip(steps).for_each(|(entry, &step)| vector[step as usize] = *entry);
            (steps, pivots) = (&steps[size..], &pivots[width..]);
        }
    }

    /// Applies the inverse of `L'`.
    #[inline(always)]
    fn solve_backwards(&self, vector: &mut [f64], gathered: &mut [f64]) {
        let (mut steps_left, mut multipliers_left) = (self.steps.len(), self.multipliers.len());
        for &(width, size) in self.shapes.iter().rev() {
            steps_left -= size;
            let (local, steps) = (&mut gathered[..size], &self.steps[steps_left..]);
            local.iter_mut().zip(steps).for_each(|(entry, &step)| *entry = vector[step as usize]);
            for at in (0..width).rev() {
                let below = &local[at + 1..];
                multipliers_left -= below.len();
                local[at] -= dot(below, &self.multipliers[multipliers_left..][..below.len()]);
                vector[steps[at] as usize] = local[at];
            }
        }
    }
}

/// Eight sums side by side, so that the loop vectorises.
#[inline(always)]
fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((one, one_rest), (other, other_rest)) = (one.as_chunks::<8>(), other.as_chunks::<8>());
    let rest: f64 = one_rest.iter().zip(other_rest).map(|(a, b)| a * b).sum();
    if one.is_empty() {
        return rest;
    }
    let mut sums = [0.0; 8];
    for (one, other) in one.iter().zip(other) {
        (0..8).for_each(|lane| sums[lane] += one[lane] * other[lane]);
    }
    rest + sums.iter().sum::<f64>()
}
