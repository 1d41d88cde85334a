//! The tuned variant's decisions: the tree is pruned from the bottom up by D + λR, at the real code's prices.

use super::fit::{LeastSquares, Moments, Sums, in_samples, nearby};
use super::model::{Affine, Block, Leaf, Line, ONE, PerBlock, Region, tiles};
use super::predict::References;
use super::quantise::{Change, Quantiser};
use super::syntax::{Class, Context, Fill, Models, Node, State};
use crate::codecs::Source;
use crate::entropy::{Coder, Pricer, Writer};

/// The quantiser's step over √λ. High-rate theory gives 2.94; 2.2 and 4 each lost 0.15 dB on Middlebury maps.
const STEP: f64 = 3.0;
/// A leaf that costs less than this many bits' worth is not split, or not divided. Both save time at no
/// measurable loss.
const LEAST_BITS_TO_SPLIT: f64 = 6.0;
const LEAST_BITS_TO_DIVIDE: f64 = 12.0;
/// How often a line may move once its surfaces are known. Two gain 0.15 dB, and more nothing.
const NUDGES: usize = 2;

/// Every block's best lines, which do not depend on λ.
pub struct Analysis(Vec<PerBlock<[Line; 2]>>);

impl Analysis {
    pub fn new(source: &Source) -> Self {
        let by_tile = tiles(source.shape).map(|tile| {
            let sums = Sums::new(source, tile);
            PerBlock::new(tile, |block| sums.best_lines(block))
        });
        Self(by_tile.collect())
    }

    pub fn write(&self, writer: &mut Writer, source: &Source, lambda: f64) {
        let quantiser = Quantiser::with_step(STEP * lambda.sqrt(), source.shape.span);
        writer.raw(u8::BITS, quantiser.code.into());
        let mut state = State::new(quantiser, source.shape);
        for (tile, lines) in tiles(source.shape).zip(&self.0) {
            let frontier = state.frontier.save(tile);
            let sums = Sums::new(source, tile);
            let mut search = Search { state: &mut state, sums, lines, lambda, nodes: Vec::new() };
            search.tree(tile);
            let nodes = search.nodes;
            state.frontier.restore(&frontier);
            state.tree(writer, tile, &mut nodes.iter(), &mut |_, _| {});
        }
    }
}

/// A way to code a block or a region, and its D + λR.
#[derive(Clone, Copy)]
struct Choice<Written, Decoded> {
    cost: f64,
    written: Written,
    decoded: Decoded,
}

type LeafChoice = Choice<Node, Leaf>;

struct Search<'a> {
    state: &'a mut State,
    sums: Sums,
    lines: &'a PerBlock<[Line; 2]>,
    lambda: f64,
    nodes: Vec<Node>,
}

impl Search<'_> {
    /// λ times the bits that `code` takes.
    fn price<T>(&mut self, code: impl FnOnce(&mut Models, &mut Pricer) -> T) -> f64 {
        let mut pricer = Pricer::default();
        code(&mut self.state.models, &mut pricer);
        self.lambda * pricer.spent()
    }

    /// Appends the best tree for `block` to the nodes, moves the frontier past it, and returns its cost.
    fn tree(&mut self, block: Block) -> f64 {
        let (context, first) = (self.state.context(block), self.nodes.len());
        let leaf = self.leaf(block, context);
        let mut cost = leaf.cost + self.price(|models, pricer| models.split(pricer, block, context, false));
        let mut split = block.level > 0 && cost > LEAST_BITS_TO_SPLIT * self.lambda;
        if split {
            self.nodes.push(Node { split, ..Node::default() });
            let mut sum = self.price(|models, pricer| models.split(pricer, block, context, true));
            split = block.children().all(|child| {
                sum += self.tree(child);
                sum < cost
            });
            cost = cost.min(sum);
        }
        if !split {
            self.nodes.truncate(first);
            self.nodes.push(leaf.written);
            self.state.frontier.advance(block, leaf.decoded);
        }
        cost
    }

    fn leaf(&mut self, block: Block, context: Context) -> LeafChoice {
        let (moments, offer) = (self.sums.whole(block), self.state.frontier.whole_references(block));
        let fill = self.fill(Class::new(block, None), Region::whole(block), &moments.fit(), &offer);
        let whole = Choice {
            cost: fill.cost + self.price(|models, pricer| models.line(pricer, block, context, None)),
            written: Node { fills: [fill.written; 2], ..Node::default() },
            decoded: Leaf::Whole(fill.decoded),
        };
        let Some([for_flats, for_planes]) =
            self.lines.get(block).filter(|_| whole.cost > LEAST_BITS_TO_DIVIDE * self.lambda)
        else {
            return whole;
        };
        let mut best = whole;
        self.try_line(block, context, &moments, for_flats, &mut best);
        if for_planes != for_flats {
            self.try_line(block, context, &moments, for_planes, &mut best);
        }
        for _ in 0..NUDGES {
            let Some(line) = self.nudged(block, context, &moments, best.decoded) else { break };
            if !self.try_line(block, context, &moments, line, &mut best) {
                break;
            }
        }
        best
    }

    /// A line next to the leaf's own that costs less under the same surfaces.
    fn nudged(&mut self, block: Block, context: Context, moments: &Moments, leaf: Leaf) -> Option<Line> {
        let Leaf::Divided(start, surfaces) = leaf else { return None };
        let costs = std::iter::once(start).chain(nearby(block, start, 1)).map(|line| {
            let [a, b] = self.sums.sides(block, moments, line);
            let error = a.error(surfaces[0]) + b.error(surfaces[1]);
            (error + self.price(|models, pricer| models.line(pricer, block, context, Some(line))), line)
        });
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1).filter(|&line| line != start)
    }

    /// Replaces `best` if dividing the block along `line` costs less, and says whether it did.
    fn try_line(
        &mut self,
        block: Block,
        context: Context,
        moments: &Moments,
        line: Line,
        best: &mut LeafChoice,
    ) -> bool {
        let fits = self.sums.sides(block, moments, line);
        let price = self.price(|models, pricer| models.line(pricer, block, context, Some(line)));
        if price + fits[0].plane_error() + fits[1].plane_error() >= best.cost {
            return false;
        }
        let (regions, mut taken) = (Region::sides(block, line), None);
        let [a, b] = [0, 1].map(|side| {
            let offer = self.state.frontier.side_references(block, line, taken);
            let fill = self.fill(Class::new(block, Some(side)), regions[side], &fits[side], &offer);
            taken = Some(fill.decoded);
            fill
        });
        let cost = price + a.cost + b.cost;
        let better = cost < best.cost;
        if better {
            let written = Node { split: false, line: Some(line), fills: [a.written, b.written] };
            *best = Choice { cost, written, decoded: Leaf::Divided(line, [a.decoded, b.decoded]) };
        }
        better
    }

    /// The best reference for a region, and the best change to it.
    fn fill(
        &mut self,
        class: Class,
        region: Region,
        fit: &LeastSquares,
        offer: &References,
    ) -> Choice<Fill, Affine> {
        let steps = self.state.quantiser.steps(region);
        let (slopes, least_error) =
            (fit.slopes(), if class.may_tilt() { fit.plane_error() } else { fit.flat_error });
        let mut best = Choice { cost: f64::INFINITY, written: Fill::default(), decoded: Affine::default() };
        for (index, &reference) in offer.surfaces[..offer.count].iter().enumerate() {
            let naming = self.price(|models, pricer| models.reference(pricer, class, offer, index));
            if naming + least_error >= best.cost {
                continue;
            }
            let mut consider = |change| {
                let surface = steps.apply(reference, change);
                let mut cost = naming + fit.error(surface);
                if cost < best.cost {
                    cost += self.price(|models, pricer| models.change(pricer, class, offer, index, change));
                }
                if cost < best.cost {
                    best = Choice { cost, written: Fill { reference: index, change }, decoded: surface };
                }
            };
            consider(Change::None);
            if fit.count == 0.0 {
                continue;
            }
            let flat = nearest((fit.mean - steps.predicted_sample(reference) as f64) / steps.flat as f64);
            consider(Change::Flat(flat));
            if flat != 0 {
                consider(Change::Flat(flat - flat.signum()));
            }
            if !class.may_tilt() {
                continue;
            }
            let [a, b] = [0, 1].map(|axis| {
                nearest(
                    (slopes[axis] * ONE as f64 - f64::from(reference.slopes[axis]))
                        / steps.slopes[axis] as f64,
                )
            });
            let tilts = [[a, b], [a - a.signum(), b], [a, b - b.signum()], [0, 0]];
            for (_, &tilt) in tilts.iter().enumerate().filter(|(at, tilt)| !tilts[..*at].contains(tilt)) {
                let height =
                    fit.height_at(steps.centre, in_samples(steps.tilt(reference, tilt))) * ONE as f64;
                let rise = nearest((height - steps.predicted_height(reference) as f64) / steps.height as f64);
                consider(Change::Tilted(rise, tilt));
            }
        }
        best
    }
}

/// The nearest whole number of steps that the code can hold.
fn nearest(steps: f64) -> i32 {
    const MOST: i32 = (1 << 24) - 1;
    ((steps + 0.5f64.copysign(steps)) as i32).clamp(-MOST, MOST)
}
