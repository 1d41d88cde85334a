//! Rate control after coding: where to cut each block.

use super::block::{self, CodedBlock};
use super::layout::Layout;
use super::{markers, packet, transform};
use crate::depth::Plane;

/// How many further cuts are tried on the bytes that a common slope leaves over.
const MOST_TOP_UPS: usize = 32;

/// A picture whose blocks are coded to their last plane.
pub struct CodedPicture {
    layout: Layout,
    blocks: Vec<CodedBlock>,
    /// By block, then by the number of passes kept.
    cuts: Vec<Vec<Cut>>,
    /// The edges of every block's convex hull, the steepest first.
    steps: Vec<Step>,
}

#[derive(Clone, Copy, Default)]
struct Cut {
    bits: f64,
    /// The fall in the picture's squared error.
    gain: f64,
}

impl Cut {
    fn slope_from(self, shorter: Self) -> f64 {
        // A pass may add no bits at all.
        (self.gain - shorter.gain) / (self.bits - shorter.bits).max(1e-6)
    }
}

/// Lengthens a block to `passes`, for a gain of `slope` a bit.
#[derive(Clone, Copy)]
struct Step {
    block: usize,
    passes: usize,
    slope: f64,
}

impl CodedPicture {
    /// `component` gives each component's samples, centred on 0, and the weight of their squared error.
    pub(super) fn new(layout: Layout, component: impl Fn(usize) -> (Plane<f32>, f64)) -> Self {
        let mut blocks: Vec<_> = layout.sites.iter().map(|_| CodedBlock::default()).collect();
        let mut cuts = vec![vec![Cut::default()]; blocks.len()];
        let energies: Vec<_> =
            (0..=layout.levels).map(|level| [0, 1].map(|high| transform::energy(level, high))).collect();
        for index in 0..layout.components {
            let (samples, weight) = component(index);
            let pyramid = transform::analyse(samples, layout.levels);
            for (at, site) in layout.sites.iter().enumerate().filter(|(_, site)| site.component == index) {
                let (band, step) = (site.band, layout.step(site.band));
                let block = block::encode(site, &pyramid[band.resolution], step);
                let energy = energies[layout.level(band.resolution)];
                let weight = weight * energy[band.high.0] * energy[band.high.1] * f64::from(step * step);
                let cut =
                    |(&(_, gain), passes)| Cut { bits: block.cut(passes).bits() as f64, gain: weight * gain };
                cuts[at].extend(block.ends.iter().zip(1..).map(cut));
                blocks[at] = block;
            }
        }
        let mut steps: Vec<_> = cuts.iter().enumerate().flat_map(|(block, cuts)| hull(block, cuts)).collect();
        steps.sort_by(|a, b| b.slope.total_cmp(&a.slope));
        Self { layout, blocks, cuts, steps }
    }

    /// The codestream with the least squared error + `lambda` × bits.
    pub fn at_slope(&self, lambda: f64) -> Vec<u8> {
        self.write(&self.passes_after(self.steps.partition_point(|step| step.slope > lambda)))
    }

    /// The best codestream of at most `budget` bytes, or else the smallest.
    pub fn within(&self, budget: usize) -> Vec<u8> {
        let (mut fitting, mut too_many) = (0, self.steps.len() + 1);
        while too_many - fitting > 1 {
            let middle = fitting.midpoint(too_many);
            let fits = self.write(&self.passes_after(middle)).len() <= budget;
            *(if fits { &mut fitting } else { &mut too_many }) = middle;
        }
        let mut passes = self.passes_after(fitting);
        let mut stream = self.write(&passes);
        // By block, the fewest passes that are known not to fit.
        let mut limits: Vec<_> = self.cuts.iter().map(Vec::len).collect();
        for _ in 0..MOST_TOP_UPS {
            let room = 8.0 * budget.saturating_sub(stream.len()) as f64;
            let Some(step) = self.best_top_up(&passes, &limits, room) else { break };
            let before = std::mem::replace(&mut passes[step.block], step.passes);
            let longer = self.write(&passes);
            if longer.len() <= budget {
                stream = longer;
            } else {
                (passes[step.block], limits[step.block]) = (before, step.passes);
            }
        }
        stream
    }

    /// The steepest step of at most `room` bits, on or off the hulls.
    fn best_top_up(&self, passes: &[usize], limits: &[usize], room: f64) -> Option<Step> {
        let steps = self.cuts.iter().enumerate().flat_map(|(block, cuts)| {
            let now = cuts[passes[block]];
            (passes[block] + 1..limits[block])
                .take_while(move |&passes| cuts[passes].bits - now.bits <= room)
                .map(move |passes| Step { block, passes, slope: cuts[passes].slope_from(now) })
        });
        steps.filter(|step| step.slope > 0.0).max_by(|a, b| a.slope.total_cmp(&b.slope))
    }

    /// Each block's passes after the `count` steepest steps.
    fn passes_after(&self, count: usize) -> Vec<usize> {
        let mut passes = vec![0; self.blocks.len()];
        self.steps[..count].iter().for_each(|step| passes[step.block] = step.passes);
        passes
    }

    fn write(&self, passes: &[usize]) -> Vec<u8> {
        let parts: Vec<_> =
            self.blocks.iter().zip(passes).map(|(block, &passes)| block.cut(passes)).collect();
        markers::write(&self.layout, &packet::write(&self.layout, &parts))
    }
}

/// The steps along the upper convex hull of a block's cuts, for as long as they gain.
fn hull(block: usize, cuts: &[Cut]) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for (passes, cut) in cuts.iter().enumerate().skip(1) {
        let slope = |steps: &[Step]| cut.slope_from(cuts[steps.last().map_or(0, |last| last.passes)]);
        while steps.last().is_some_and(|last| slope(&steps) >= last.slope) {
            steps.pop();
        }
        let slope = slope(&steps);
        if slope > 0.0 {
            steps.push(Step { block, passes, slope });
        }
    }
    steps
}
