//! The bitstream of a picture's blocks. The same functions write, read and price it.

use super::block::{Choice, Leaf, Mode, Node, Split, class};
use super::canvas::{Canvas, Cell, Trace, clamp, extremes, transposed};
use super::coefficients::{self, Contexts};
use super::cut;
use super::model::{Decision, Model, octave};
use super::surroundings::{Surroundings, contrast};
use super::transform::{self, Transform};
use crate::depth::Plane;
use crate::entropy::Coder;

impl Surroundings {
    pub fn split(
        &self,
        coder: &mut impl Coder,
        model: &mut Model,
        node: Node,
        split: Option<Split>,
    ) -> Option<Split> {
        let [columns, rows, quarters] =
            [Split::Columns, Split::Rows, Split::Quarters].map(|split| node.allows(split));
        // How much smaller each neighbour is along the side that it shares.
        let finer = |side: usize| match self.neighbours[side] {
            Cell { is_done: false, .. } => 0,
            cell => (self.rect.classes()[side] + 2).saturating_sub(class(cell.size[side].into())).clamp(1, 4),
        };
        let (scale, halvings) = (self.rect.scale(), usize::from(node.halvings));
        let contexts = [
            100 * self.moves() + 4 * self.rect.shape() + halvings,
            125 * self.moves() + 25 * halvings + 5 * finer(0) + finer(1),
            128 * self.moves() + 64 * halvings.min(1) + self.strengths(),
            72 * self.moves() + 8 * scale + self.strongest(),
            16 * scale + self.expected,
            27 * self.count(Cell::is_skipped) + 9 * self.count(|cell| cell.levels > 0 || cell.is_cut) + scale,
        ];
        if !(columns || rows) || !model.bit(coder, Decision::Splits, contexts, split.is_some()) {
            return None;
        }
        if quarters && model.bit(coder, Decision::Quarters, contexts, split == Some(Split::Quarters)) {
            return Some(Split::Quarters);
        }
        let contexts = [contexts[0], contexts[1], contexts[2]];
        let is_columns = columns
            && (!rows || model.bit(coder, Decision::Columns, contexts, split == Some(Split::Columns)));
        Some(if is_columns { Split::Columns } else { Split::Rows })
    }

    /// Codes whether a block with this `prediction` is cut, and its seed if so.
    pub fn seed(
        &self,
        coder: &mut impl Coder,
        model: &mut Model,
        canvas: &Canvas,
        mode: Mode,
        prediction: &Plane<f32>,
        seed: Option<i32>,
    ) -> Option<i32> {
        if !canvas.has_cuts {
            return None;
        }
        let (low, high) = extremes(prediction.data());
        let (jump, kind) = (octave((high - low) / canvas.step * 4.0, 8), mode.kind());
        let contexts = [
            25 * kind + self.rect.shape(),
            24 * self.count(|cell| cell.is_cut) + 8 * kind + jump,
            16 * kind + contrast(prediction, canvas.step),
            64 * kind + self.strengths(),
        ];
        model.bit(coder, Decision::Cuts, contexts, seed.is_some()).then(|| {
            model.signed(
                coder,
                Decision::Seed,
                ([8 * kind + jump, self.rect.scale(), self.strongest()], 0),
                seed.unwrap_or(0),
            )
        })
    }

    /// Codes whether a block has levels, and their transform if so.
    pub fn transform(
        &self,
        coder: &mut impl Coder,
        model: &mut Model,
        (mode, is_cut, contrast): (Mode, bool, usize),
        index: Option<usize>,
    ) -> Option<usize> {
        let kind = match mode {
            _ if is_cut => 7,
            Mode::Smooth(index) => index,
            Mode::Angular(direction) => 3 + usize::from(direction.bend != 0),
            Mode::Inter(motion, base) => 5 + usize::from(motion != self.candidates[base]),
        };
        let contexts = [
            25 * kind + self.rect.shape(),
            16 * kind + contrast,
            24 * self.count(|cell| cell.levels > 0) + 8 * self.moves() + kind,
            64 * mode.kind() + self.strengths(),
        ];
        if !model.bit(coder, Decision::Coded, contexts, index.is_some()) {
            return None;
        }
        let turn =
            if let Mode::Angular(direction) = mode { direction.turn.unsigned_abs() as usize / 12 } else { 9 };
        let is_later = |at: usize| {
            let contexts =
                [100 * at + 25 * mode.kind() + self.rect.shape(), 128 * at + contexts[1], 16 * at + turn];
            model.bit(coder, Decision::Transform, contexts, index > Some(at))
        };
        Some((0..transform::count(mode) - 1).map(is_later).take_while(|&is_later| is_later).count())
    }

    /// Codes a `leaf` and paints it.
    fn leaf(&self, coder: &mut impl Coder, model: &mut Model, canvas: &mut Canvas, leaf: &Leaf) {
        let mode = self.mode(coder, model, canvas, leaf.mode);
        let (mut block, sides, step) = (self.predict(canvas, mode), self.sides_of(mode), canvas.step);
        let cut = self.seed(coder, model, canvas, mode, &block, leaf.cut.as_ref().map(|cut| cut.seed)).map(
            |seed| {
                let decisions = cut::Source::Listed(leaf.cut.as_ref().map_or(&[], |cut| &cut.decisions));
                cut::code(coder, model, sides, &mut block, (step, mode.kind() == 2), seed, decisions)
            },
        );
        let (contrast, mut levels) = (contrast(&block, step), Vec::new());
        let wanted = (!leaf.levels.is_empty()).then_some(leaf.transform);
        if let Some(index) = self.transform(coder, model, (mode, cut.is_some(), contrast), wanted) {
            let transform = Transform::new(mode, index, block.size());
            let contexts = Contexts::new(&transform, sides, &block, contrast, step);
            levels = contexts.code(coder, model, coefficients::scan(&transform), &leaf.levels);
            coefficients::add_residual(&transform, &levels, step, &mut block);
        }
        clamp(&mut block, canvas.span);
        let cell = Cell::of(self.rect, &Leaf { mode, cut, transform: 0, levels });
        let motion = match mode {
            Mode::Inter(motion, _) => {
                motion.vectors[0].map(|part| (-4 * i32::from(part) / canvas.references[0].distance) as i16)
            }
            _ => [0; 2],
        };
        let kind = if cell.is_cut { 4 } else { mode.kind() as u8 + u8::from(cell.is_skipped()) };
        let rect = [cell.corner[0], cell.corner[1], cell.size[0].into(), cell.size[1].into()];
        canvas.traces.push(Trace { rect, kind, motion, spent: coder.spent() as f32 });
        canvas.put(self.rect, &if mode.is_transposed() { transposed(&block) } else { block }, cell);
    }
}

/// Codes the tree at `node` and paints it. A reader has no `choices`.
pub fn tree(
    coder: &mut impl Coder,
    model: &mut Model,
    canvas: &mut Canvas,
    node: Node,
    choices: &mut std::slice::Iter<Choice>,
) {
    let (around, choice) = (Surroundings::new(canvas, node.rect), choices.next());
    let wanted = if let Some(&Choice::Split(split)) = choice { Some(split) } else { None };
    match (around.split(coder, model, node, wanted), choice) {
        (Some(split), _) => node.parts(split).for_each(|part| tree(coder, model, canvas, part, choices)),
        (None, Some(Choice::Leaf(leaf))) => around.leaf(coder, model, canvas, leaf),
        (None, _) => around.leaf(coder, model, canvas, &Leaf::default()),
    }
}
