//! Soft edges. Each segment of contour has a profile: how wide its edge is, and how far from the smoothed line of
//! its cracks the edge's middle lies. Pixels near it are moved from the sharp step to that profile.

use super::cracks::{Cracks, STEPS};
use crate::depth::Plane;
use crate::entropy::{Coder, Pricer, Signed};

/// Half the width of an edge in pixels, by its code. Code 0 is a sharp step.
const HALF_WIDTHS: [f32; 9] = [0.0, 0.8, 1.2, 1.75, 2.5, 3.5, 5.0, 7.0, 10.0];
/// The furthest that an edge's middle lies from its line, in pixels.
const MOST_OFFSET: f32 = 3.0;

/// A profile covers pixels up to this many steps from a crack.
const REACH: usize = 5;
/// The line is smoothed over this many cracks each way.
const SMOOTHING: isize = 3;
/// About this many cracks share a profile.
const SEGMENT: usize = 12;
/// The share of one segment's offset that the next is expected to have.
const CARRIED: f32 = 0.3;

/// A pixel beside a contour.
#[derive(Clone, Copy)]
struct BandPixel {
    index: u32,
    /// Its nearest crack.
    crack: u32,
    /// How far to the right of the smoothed line it lies.
    distance: f32,
    is_right: bool,
}

/// The pixels around the contours.
pub struct EdgeBand {
    /// Each crack's left and right pixel.
    sides: Vec<(u32, u32)>,
    /// Each segment's cracks end here, and whether it is the first of its chain.
    segments: Vec<(u32, bool)>,
    /// In the order of their cracks.
    pixels: Vec<BandPixel>,
}

impl EdgeBand {
    pub fn new(cracks: &Cracks) -> Self {
        let mut band = Self { sides: Vec::new(), segments: Vec::new(), pixels: Vec::new() };
        // Each crack's point on the smoothed line, and the line's direction there.
        let mut lines: Vec<[f32; 4]> = Vec::new();
        for chain in cracks.chains() {
            let middle = |(corner, direction): (usize, u8)| {
                let ((x, y), step) = (cracks.position(corner), STEPS[usize::from(direction)]);
                (2 * x as isize + step.0, 2 * y as isize + step.1)
            };
            let middles: Vec<_> = cracks.edges(&chain).map(middle).collect();
            let last = middles.len() as isize - 1;
            for (at, &direction) in (0..).zip(&chain.directions) {
                let near = |by: isize| middles[(at + by).clamp(0, last) as usize];
                let half = SMOOTHING.min(at).min(last - at);
                let weighed = (-half..=half).map(|by| (near(by), half + 1 - by.abs()));
                let (x, y) = weighed.fold((0, 0), |sum, (point, weight)| {
                    (sum.0 + weight * point.0, sum.1 + weight * point.1)
                });
                let (total, step) = ((2 * (half + 1) * (half + 1)) as f32, STEPS[usize::from(direction)]);
                let (dx, dy) = (1..=SMOOTHING).fold(step, |sum, by| {
                    (sum.0 + near(by).0 - near(-by).0, sum.1 + near(by).1 - near(-by).1)
                });
                let length = ((dx * dx + dy * dy) as f32).sqrt().max(1.0);
                lines.push([x as f32 / total, y as f32 / total, dx as f32 / length, dy as f32 / length]);
            }
            let (first, count) = (band.sides.len(), ((middles.len() + SEGMENT / 2) / SEGMENT).max(1));
            band.segments.extend((1..=count).map(|at| {
                ((first as u64 + at as u64 * middles.len() as u64 / count as u64) as u32, at == 1)
            }));
            band.sides.extend(
                cracks
                    .edges(&chain)
                    .map(|(corner, to)| cracks.sides(corner, to))
                    .map(|(l, r)| (l as u32, r as u32)),
            );
        }
        band.spread(cracks, &lines);
        band
    }

    /// Gives each pixel within [`REACH`] steps of a crack to the first that gets there, breadth first.
    fn spread(&mut self, cracks: &Cracks, lines: &[[f32; 4]]) {
        let width = cracks.width;
        let mut taken = vec![false; width * cracks.height];
        let mut take = |pixels: &mut Vec<BandPixel>, index: usize, crack: u32, is_right: bool| {
            if !std::mem::replace(&mut taken[index], true) {
                let [x, y, dx, dy] = lines[crack as usize];
                let distance =
                    ((index / width) as f32 + 0.5 - y) * dx - ((index % width) as f32 + 0.5 - x) * dy;
                pixels.push(BandPixel { index: index as u32, crack, distance, is_right });
            }
        };
        for (crack, &(left, right)) in (0..).zip(&self.sides) {
            take(&mut self.pixels, left as usize, crack, false);
            take(&mut self.pixels, right as usize, crack, true);
        }
        let mut done = 0;
        for _ in 1..REACH {
            for at in std::mem::replace(&mut done, self.pixels.len())..done {
                let BandPixel { index, crack, is_right, .. } = self.pixels[at];
                let mut corner = cracks.corner(index as usize % width, index as usize / width);
                // Round the pixel clockwise, so that its neighbours are on the left.
                for direction in 0..4 {
                    if !cracks.has(corner, direction) && !cracks.is_settled(corner, direction) {
                        take(&mut self.pixels, cracks.sides(corner, direction).0, crack, is_right);
                    }
                    corner = cracks.step(corner, direction);
                }
            }
        }
        self.sort_by_crack();
    }

    /// A counting sort, which keeps the order of each crack's pixels and is faster here than a general one.
    fn sort_by_crack(&mut self) {
        let (mut places, mut place) = (vec![0u32; self.sides.len()], 0);
        self.pixels.iter().for_each(|pixel| places[pixel.crack as usize] += 1);
        places.iter_mut().for_each(|count| place += std::mem::replace(count, place));
        for pixel in self.pixels.clone() {
            let place = &mut places[pixel.crack as usize];
            self.pixels[*place as usize] = pixel;
            *place += 1;
        }
    }

    /// Codes the profiles, and moves the pixels of `surface` to them. An encoder gives the `soft` map and λ.
    pub fn code(
        &self,
        coder: &mut impl Coder,
        surface: &mut Plane<f32>,
        step: f32,
        soft: Option<(&Plane<f32>, f32)>,
    ) {
        let jumps: Vec<f32> = self
            .sides
            .iter()
            .map(|&(left, right)| surface.data()[right as usize] - surface.data()[left as usize])
            .collect();
        let (mut widths, mut offsets) = ([Signed::default(); 4], [Signed::default(); 3]);
        let (mut start, mut rest, mut width, mut offset) = (0, &self.pixels[..], 2, 0.0);
        for &(end, is_first) in &self.segments {
            let pixels;
            (pixels, rest) = rest.split_at(rest.iter().take_while(|pixel| pixel.crack < end).count());
            let own_jumps = &jumps[std::mem::replace(&mut start, end) as usize..end as usize];
            let energy = own_jumps.iter().fold(0.0, |sum, jump| sum + jump * jump);
            let mut segment = Segment {
                widths: &mut widths[usize::from(is_first) + 2 * usize::from(energy > 4.0 * step * step)],
                offsets: &mut offsets,
                last_width: width,
                expected: if is_first { 0.0 } else { CARRIED * offset },
                energy,
                step,
            };
            let chosen = soft.map_or((0, 0), |(soft, lambda)| {
                segment.choose(&DistanceBins::new(pixels, &jumps, surface, soft), lambda)
            });
            (width, offset) = segment.code(coder, chosen);
            for pixel in pixels.iter().filter(|_| width > 0) {
                let share = ramp((pixel.distance - offset) / HALF_WIDTHS[width])
                    - f32::from(u8::from(pixel.is_right));
                surface.data_mut()[pixel.index as usize] += jumps[pixel.crack as usize] * share;
            }
        }
    }
}

/// The context of one segment's profile.
struct Segment<'a> {
    widths: &'a mut Signed,
    offsets: &'a mut [Signed; 3],
    last_width: usize,
    /// The offset that takes no steps.
    expected: f32,
    /// The sum of its squared jumps.
    energy: f32,
    /// The step of an atom.
    step: f32,
}

impl Segment<'_> {
    /// The step of the offset. It changes the surface by about as much as an atom's step does.
    fn fineness(&self, width: usize) -> f32 {
        (self.step * (HALF_WIDTHS[width] / (self.energy + 1e-6)).sqrt()).clamp(0.06, MOST_OFFSET)
    }

    /// Codes a width's code and the offset in steps. Returns that code, and the offset in pixels.
    #[inline]
    fn code(&mut self, coder: &mut impl Coder, (width, steps): (usize, i32)) -> (usize, f32) {
        let change = self.widths.code(coder, width as i32 - self.last_width as i32);
        let width = (self.last_width as i32 + change).clamp(0, HALF_WIDTHS.len() as i32 - 1) as usize;
        if width == 0 {
            return (0, 0.0);
        }
        let fineness = self.fineness(width);
        let model = &mut self.offsets[usize::from(fineness < 0.25) + usize::from(fineness < 0.7)];
        (width, self.expected + model.code(coder, steps) as f32 * fineness)
    }

    /// What to [`code`](Self::code) for the least error plus `lambda` times the bits.
    fn choose(&mut self, bins: &DistanceBins, lambda: f32) -> (usize, i32) {
        let (mut least, mut chosen) = (f32::MAX, (0, 0));
        for (width, &half_width) in HALF_WIDTHS.iter().enumerate() {
            let fineness = self.fineness(width);
            let mut cost = |steps: i32| {
                let mut price = Pricer::default();
                let (_, offset) = self.code(&mut price, (width, steps));
                lambda * price.bits + if width > 0 { bins.error(offset, half_width) } else { bins.sharp }
            };
            let (mut steps, mut best) = (0, cost(0));
            for way in [1, -1].into_iter().filter(|_| width > 0) {
                while ((steps + way) as f32 * fineness).abs() <= MOST_OFFSET
                    && let Some(better) = Some(cost(steps + way)).filter(|&cost| cost < best)
                {
                    (steps, best) = (steps + way, better);
                }
            }
            if best < least {
                (least, chosen) = (best, (width, steps));
            }
        }
        chosen
    }
}

/// A smooth rise from 0 at -1 to 1 at 1.
#[inline]
fn ramp(at: f32) -> f32 {
    let t = at.clamp(-1.0, 1.0);
    0.5 + t * (0.9375 + t * t * (0.1875 * t * t - 0.625))
}

/// A segment's pixels, summed by distance, so that each profile's error costs one short loop.
struct DistanceBins {
    /// By distance: its mean, the squared jumps, and the jumps times how far the map lies above the left side.
    bins: Vec<[f32; 3]>,
    /// The error of a sharp step. Like the others, it leaves out a constant.
    sharp: f32,
}

impl DistanceBins {
    /// Each is a quarter of a pixel wide.
    const BINS: usize = 96;

    fn new(pixels: &[BandPixel], jumps: &[f32], surface: &Plane<f32>, soft: &Plane<f32>) -> Self {
        let (mut bins, mut sharp) = (vec![[0.0; 3]; Self::BINS], 0.0);
        for pixel in pixels {
            let (jump, side) = (jumps[pixel.crack as usize], f32::from(u8::from(pixel.is_right)));
            let above =
                soft.data()[pixel.index as usize] - surface.data()[pixel.index as usize] + jump * side;
            let bin =
                &mut bins[((4.0 * pixel.distance + (Self::BINS / 2) as f32) as usize).min(Self::BINS - 1)];
            *bin = [bin[0] + jump * jump * pixel.distance, bin[1] + jump * jump, bin[2] + jump * above];
            sharp += side * jump * (jump - 2.0 * above);
        }
        bins.retain(|bin| bin[1] > 0.0);
        bins.iter_mut().for_each(|bin| bin[0] /= bin[1]);
        Self { bins, sharp }
    }

    fn error(&self, offset: f32, half_width: f32) -> f32 {
        let share = |distance: f32| ramp((distance - offset) / half_width);
        self.bins
            .iter()
            .map(|&[distance, squares, products]| {
                share(distance) * (share(distance) * squares - 2.0 * products)
            })
            .sum()
    }
}
