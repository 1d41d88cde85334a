//! The programme's inner step (eq. 12): a node's least cost at each low-pass, from those of its two children.

use wide::f32x8;

use super::errors::{LANES, MOST_LABELS, load};

/// Sizes of details are ruled out this many at a time.
const GROUP: usize = 8;
/// Over a group of sizes at one low-pass, each child's label moves by at most this much.
const DRIFT: usize = GROUP / 2;
/// Infinities on either side of a padded row: more than a vector and its drift.
const MARGIN: usize = 2 * LANES;

/// The sizes that a node's detail may have: 0, `step`, and so on, each with its price. Prices do not fall.
#[derive(Clone, Copy)]
pub struct Details<'a> {
    pub step: usize,
    pub prices: &'a [f32],
}

impl Details<'_> {
    pub fn sizes(self) -> impl Iterator<Item = (usize, f32)> {
        self.prices.iter().enumerate().map(move |(count, &price)| (count * self.step, price))
    }
}

/// A child's costs between margins.
struct Padded {
    costs: [f32; MOST_LABELS + 2 * MARGIN],
    /// The least of each cost and the `DRIFT` after it.
    floors: [f32; MOST_LABELS + 2 * MARGIN],
}

impl Padded {
    /// The costs that a vector at `at` meets as it drifts.
    #[inline]
    fn near(&self, at: usize) -> &[f32] {
        &self.costs[at..at + LANES + DRIFT]
    }

    /// Takes in a child's costs, and returns the least.
    fn set(&mut self, costs: &[f32]) -> f32 {
        self.costs[MARGIN..][..costs.len()].copy_from_slice(costs);
        let mut least = f32x8::splat(f32::INFINITY);
        for at in (LANES..MARGIN + costs.len()).step_by(LANES) {
            let near = self.near(at);
            let floor = (1..=DRIFT).fold(load(near, 0), |floor, by| floor.fast_min(load(near, by)));
            self.floors[at..][..LANES].copy_from_slice(floor.as_array());
            least = least.fast_min(floor);
        }
        least.to_array().into_iter().fold(f32::INFINITY, |a, b| if a < b { a } else { b })
    }
}

/// The step's working space, for one number of labels.
pub struct MinPlus {
    labels: usize,
    children: [Padded; 2],
}

impl MinPlus {
    pub fn new(labels: usize) -> Self {
        let row = [f32::INFINITY; _];
        Self { labels, children: [(); 2].map(|()| Padded { costs: row, floors: row }) }
    }

    /// Lowers each `best[m]` to the least `first[a] + second[b]` plus price, over the `a` and `b` whose low-pass
    /// is `m` and whose distance is among `details`. Each row has `LANES` infinities after its last label.
    pub fn lower(&mut self, first: &[f32], second: &[f32], details: Details, best: &mut [f32]) {
        if details.step == 1 && details.prices.len() > 2 * GROUP {
            self.by_groups(first, second, details.prices, best);
        } else {
            self.by_sizes(first, second, details, best);
        }
    }

    /// Tries every pair.
    fn by_sizes(&self, first: &[f32], second: &[f32], details: Details, best: &mut [f32]) {
        for (size, price) in details.sizes() {
            // Details of either sign pair the same two labels, `size` apart, and have the same low-pass.
            let length = (self.labels - size).next_multiple_of(LANES);
            let [first_low, first_high, second_low, second_high] =
                [first, &first[size..], second, &second[size..]]
                    .map(|row| row[..length].as_chunks::<LANES>().0);
            let best = best[size / 2..][..length].as_chunks_mut::<LANES>().0;
            let lows = first_low.iter().zip(second_low);
            for ((best, (a, b)), (c, d)) in best.iter_mut().zip(lows).zip(first_high.iter().zip(second_high))
            {
                let pair = (load(c, 0) + load(b, 0)).fast_min(load(a, 0) + load(d, 0));
                *best = (pair + price).fast_min(load(best, 0)).to_array();
            }
        }
    }

    /// Gives the same, but passes over each group of sizes whose floors and lowest price are no gain.
    fn by_groups(&mut self, first: &[f32], second: &[f32], prices: &[f32], best: &mut [f32]) {
        let labels = self.labels;
        let least = self.children[0].set(&first[..labels]) + self.children[1].set(&second[..labels]);
        let [first, second] = &self.children;
        let (groups, rest) = prices.as_chunks::<GROUP>();
        let last = std::array::from_fn(|at| rest.get(at).copied().unwrap_or(f32::INFINITY));
        for (label, chunk) in (0..labels).step_by(LANES).zip(best.as_chunks_mut::<LANES>().0) {
            let mut best = load(chunk, 0);
            // Further out, one of the two labels is in a margin.
            for group in 0..(label + LANES).min(labels - label).div_ceil(DRIFT).min(groups.len() + 1) {
                let prices = groups.get(group).unwrap_or(&last);
                let (low, high) = (MARGIN + label - DRIFT * (group + 1), MARGIN + label + DRIFT * group);
                let floor =
                    |lower: &Padded, higher: &Padded| load(&lower.floors, low) + load(&higher.floors, high);
                if (floor(first, second).fast_min(floor(second, first)) + prices[0]).simd_lt(best).any() {
                    let (a, b) = (first.near(low), second.near(low));
                    let (c, d) = (first.near(high), second.near(high));
                    for (size, &price) in prices.iter().enumerate() {
                        let (down, up) = (DRIFT - size / 2, size.div_ceil(2));
                        let pair = (load(a, down) + load(d, up)).fast_min(load(b, down) + load(c, up));
                        best = best.fast_min(pair + price);
                    }
                } else if !f32x8::splat(least + prices[0]).simd_lt(best).any() {
                    break;
                }
            }
            *chunk = best.to_array();
        }
    }
}
