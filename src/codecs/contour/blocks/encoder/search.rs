//! Choosing a partition by rate and distortion.

use super::leaves::{self, Trial};
use super::modes::{Goal, Ranking};
use super::{Effort, Target};
use crate::codecs::contour::blocks::block::{CELL, Choice, Leaf, Mode, Node, Rect, Split};
use crate::codecs::contour::blocks::canvas::{Canvas, Cell};
use crate::codecs::contour::blocks::model::Model;
use crate::codecs::contour::blocks::surroundings::Surroundings;
use crate::depth::Plane;
use crate::entropy::Pricer;

/// A block is not split if its error is worth fewer bits than the first, or with levels its cost than the second.
const LEAST_BITS: [f32; 2] = [14.0, 22.0];
/// No halves are tried where quarters have more leaves than this.
const MOST_LEAVES: usize = 9;

pub struct Search<'a, 'b> {
    pub canvas: &'a mut Canvas<'b>,
    pub model: &'a mut Model,
    pub target: &'a Target,
    pub lambda: f32,
    pub effort: Effort,
    /// The best mode of each block that was tried. Several ways of splitting lead to the same.
    pub seen: Vec<(Rect, Mode)>,
}

pub fn window<T: Copy>(plane: &Plane<T>, rect: Rect, unit: usize) -> Plane<T> {
    plane.window(rect.x / unit, rect.y / unit, rect.width / unit, rect.height / unit)
}

impl Search<'_, '_> {
    /// The best tree for a root. The canvas is left as it was.
    pub fn root(mut self, node: Node) -> Vec<Choice> {
        let (_, choices) = self.tree(node, None, f32::MAX);
        self.canvas.mark(node.rect, Cell::default());
        choices
    }

    /// Paints the best tree, and gives its cost. One that costs more than the `bound` is of no use.
    fn tree(&mut self, node: Node, parent: Option<Mode>, bound: f32) -> (f32, Vec<Choice>) {
        let (rect, lambda) = (node.rect, self.lambda);
        let around = Surroundings::new(self.canvas, rect);
        let price = |model: &mut Model, split| {
            let mut pricer = Pricer::default();
            around.split(&mut pricer, model, node, split);
            lambda * pricer.bits
        };
        let known = self.seen.iter().rfind(|seen| seen.0 == rect).map(|seen| seen.1);
        let target = Goal::new(self.target, rect, lambda, self.effort);
        let ranked = Ranking::new(self.canvas, self.model, &around, &target).best(parent, known);
        let Trial { cost, leaf, samples, error } =
            leaves::best(self.canvas, self.model, &around, &target, &ranked);
        self.seen.extend(known.is_none().then_some((rect, leaf.mode)));
        let (whole, mode, cell) = (cost + price(self.model, None), leaf.mode, Cell::of(rect, &leaf));
        let is_plain = matches!(leaf, Leaf { cut: None, ref levels, .. } if levels.is_empty());
        let (mut best, mut painted) = ((whole, vec![Choice::Leaf(leaf)]), None);
        let least = self.effort.haste
            * lambda
            * if is_plain { LEAST_BITS[0] } else { LEAST_BITS[1] }
            * (1.0 + 0.1 * rect.scale() as f32);
        let worth = if is_plain { error } else { cost } > least * (1.0 + 0.3 * f32::from(node.halvings));
        let mut leaves = 0;
        for split in [Split::Quarters, Split::Columns, Split::Rows]
            .into_iter()
            .filter(|&split| worth && node.allows(split))
        {
            let [across, down] = rect.classes();
            let is_thin = if split == Split::Columns { down > across + 1 } else { across > down + 1 };
            let is_forced = node.halvings == 0 && (split == Split::Quarters || across != down);
            if leaves > MOST_LEAVES || is_thin || (node.halvings >= self.effort.halvings && !is_forced) {
                continue;
            }
            let (mut cost, mut choices) = (price(self.model, Some(split)), vec![Choice::Split(split)]);
            let limit = best.0.min(bound);
            self.canvas.mark(rect, Cell::default());
            for part in node.parts(split) {
                if cost + 2.0 * lambda >= limit {
                    cost = f32::MAX;
                    break;
                }
                let (own, more) = self.tree(part, Some(mode), limit - cost);
                cost += own;
                choices.extend(more);
            }
            if cost < best.0 {
                if split == Split::Quarters {
                    leaves = choices.iter().filter(|choice| matches!(choice, Choice::Leaf(_))).count();
                }
                best = (cost, choices);
                painted =
                    Some((window(&self.canvas.samples, rect, 1), window(&self.canvas.cells, rect, CELL)));
            }
        }
        match painted {
            None => self.canvas.put(rect, &samples, cell),
            Some((samples, cells)) => {
                self.canvas.samples.paste((rect.x, rect.y), &samples);
                self.canvas.cells.paste((rect.x / CELL, rect.y / CELL), &cells);
            }
        }
        best
    }
}
