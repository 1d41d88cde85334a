//! The encoder's choices for one 4×4 block: its edge map, its transform and its levels.

use super::basis::{DCT, HADAMARD, Pixels, analyse};
use super::graph::{EdgeCost, Edges, INNER, each};
use super::model::{Leaf, MOST_LEVEL, Prediction, Transform};
use super::predict::beyond;
use super::search::{Choice, Original, Search, quantise};
use super::sensing::MEASUREMENTS;
use super::{System, h264};

/// No residual or edge map takes fewer bits than this, so a block that costs less is left as predicted.
const LEAST_BITS: f32 = 5.0;
/// The values of 2ᵏ tried. They keep edges of about 0.4, 0.7 and 1.5 steps in a block that is otherwise flat.
const GROWTHS: [f32; 3] = [1.03, 1.12, 1.5];
/// How many times an edge may be moved by a pixel.
const MOST_MOVES: usize = 3;

/// The links around a pixel, as far as they are the block's own. Toggling them moves an edge past the pixel.
fn outline(pixel: usize) -> u32 {
    let right = if pixel % 4 < 3 { 8 } else { 0 };
    (0x103 | right) << (2 * pixel)
}

impl Search<'_> {
    /// The best leaf for a block, given the best that is `plain` prediction.
    pub fn best_block(&mut self, original: &Original, plain: Choice) -> Choice {
        let mut best = plain;
        if plain.cost < LEAST_BITS * self.lambda {
            return best;
        }
        if self.recon.header.is_paper {
            return self.best_as_published(original, plain);
        }
        self.try_transform(original, Leaf { transform: Transform::Dct, ..plain.leaf }, &mut best);
        if self.system == System::Dct {
            return best;
        }
        let mut tried = vec![Edges(0)];
        let mut linked = Choice { cost: f32::MAX, leaf: plain.leaf };
        for growth in GROWTHS {
            let edges = self.edges_with_border(original, growth);
            if !tried.contains(&edges) {
                tried.push(edges);
                let leaf = Leaf { edges, ..Leaf::bare(Prediction::Linked) };
                let bare = self.try_bare(original, leaf, f32::MAX, &mut [0; 16]);
                linked.improve(bare);
                best.improve(bare);
                self.try_graph(original, leaf, &mut best);
            }
        }
        if linked.cost < f32::MAX {
            let moved = self.move_edges(original, linked);
            best.improve(moved);
            if !tried.contains(&moved.leaf.edges) {
                self.try_graph(original, moved.leaf, &mut best);
            }
        }
        let edges = self.edge_cost(GROWTHS[1]).search(&self.residual(original, &plain.leaf).1);
        if edges != Edges(0) {
            self.try_graph(original, Leaf { edges, ..plain.leaf }, &mut best);
        }
        best
    }

    /// Each prediction's residual, by the DCT and with the poster's edge map.
    fn best_as_published(&mut self, original: &Original, plain: Choice) -> Choice {
        let (mut best, modes) = (plain, 0..h264::modes(original.site.around.unit));
        let others = modes.map(Prediction::Intra).filter(|&other| other != plain.leaf.prediction);
        for leaf in [plain.leaf.prediction].into_iter().chain(others).map(Leaf::bare) {
            self.try_transform(original, Leaf { transform: Transform::Dct, ..leaf }, &mut best);
            if self.system > System::Dct {
                let edges = self.edge_cost(GROWTHS[1]).search(&self.residual(original, &leaf).1);
                self.try_graph(original, Leaf { edges, ..leaf }, &mut best);
            }
        }
        best
    }

    fn edge_cost(&self, growth: f32) -> EdgeCost {
        EdgeCost {
            step: self.recon.header.step() as f32,
            growth,
            coherence: self.system == System::Coherence,
        }
    }

    /// The edge map of the samples themselves, with each link to the border cut if it would be in a flat block.
    fn edges_with_border(&self, original: &Original, growth: f32) -> Edges {
        let block: Pixels = std::array::from_fn(|pixel| original.samples[pixel]);
        let cost = self.edge_cost(growth);
        let cut = |&link: &usize| {
            let outside = beyond(&original.site.around, link, |pixel| block[pixel], |sample| sample);
            (outside - block[link / 2]).abs() as f32 > cost.least_jump()
        };
        Edges(cost.search(&block).0 | each(!INNER).filter(cut).map(|link| 1 << link).sum::<u32>())
    }

    /// Moves edges a pixel at a time while the bits saved outweigh the error.
    fn move_edges(&mut self, original: &Original, mut best: Choice) -> Choice {
        for _ in 0..MOST_MOVES {
            let before = best.cost;
            for toggled in (0..16).map(outline) {
                let edges = best.leaf.edges.0;
                if 2 * (edges & toggled).count_ones() + 1 >= toggled.count_ones() {
                    let leaf = Leaf { edges: Edges(edges ^ toggled), ..best.leaf };
                    best.improve(self.try_bare(original, leaf, best.cost, &mut [0; 16]));
                }
            }
            if best.cost == before {
                break;
            }
        }
        best
    }

    /// A leaf's prediction, and what that lacks.
    fn residual(&self, original: &Original, leaf: &Leaf) -> (Pixels, Pixels) {
        let mut predicted = [0; 16];
        self.recon.predict(&original.site.around, leaf, &mut predicted);
        (predicted, std::array::from_fn(|pixel| original.samples[pixel] - predicted[pixel]))
    }

    /// Tries the graph transform and each number of measurements, as far as the system has them.
    fn try_graph(&mut self, original: &Original, leaf: Leaf, best: &mut Choice) {
        // These two checks spare most eigenvector problems.
        let only_measures = self.recon.header.is_paper && self.recon.header.sensing;
        let transform = if only_measures { Transform::Sensed(MEASUREMENTS[0]) } else { Transform::Graph };
        let mut cheapest = Leaf { transform, ..leaf };
        cheapest.levels[0] = 1;
        if original.error(&self.residual(original, &leaf).0) < LEAST_BITS * self.lambda
            || self.price(original, &cheapest) > best.cost
        {
            return;
        }
        if !only_measures {
            self.try_transform(original, cheapest, best);
        }
        if self.system >= System::Sensing {
            for count in MEASUREMENTS {
                self.try_transform(original, Leaf { transform: Transform::Sensed(count), ..leaf }, best);
            }
        }
    }

    /// Quantises a leaf's residual, then drops its last levels for as long as that pays.
    fn try_transform(&mut self, original: &Original, mut leaf: Leaf, best: &mut Choice) {
        let (predicted, residual) = self.residual(original, &leaf);
        let (basis, count) = match leaf.transform {
            Transform::Graph => (self.bases.of(leaf.edges), 16),
            Transform::Sensed(count) => (&HADAMARD, count),
            _ => (&DCT, 16),
        };
        leaf.levels = analyse(basis, &residual, self.recon.header.step())
            .map(|steps| quantise(steps).clamp(-MOST_LEVEL, MOST_LEVEL));
        leaf.levels[count..].fill(0);
        let mut last_cost = f32::MAX;
        while let Some(last) = leaf.levels.iter().rposition(|&level| level != 0) {
            let mut cost = self.price(original, &leaf);
            if cost < best.cost {
                let mut rebuilt = predicted;
                self.recon.add_residual(&leaf, self.bases, &mut rebuilt);
                cost += original.error(&rebuilt);
                if cost > last_cost {
                    break;
                }
                best.improve(Choice { cost, leaf });
                last_cost = cost;
            }
            if std::mem::take(&mut leaf.levels[last]).abs() > 1 {
                break;
            }
        }
    }
}
