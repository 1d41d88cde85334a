//! Distance as the eye and the renderer see it: in inverse depth, with sky and outliers out of the way.

use std::borrow::Cow;

use super::{DepthMap, MapInfo, Meaning, NumberType, Plane, Raster};

/// The share of the pixels at each end that may be outliers.
const OUTLIERS: f64 = 0.015;
/// The bulk goes on this far past those quantiles, as a share of the way between them, so that a nose is part of it.
/// Before a tail it goes on as far again, or a small error would carry its last pixels a long way.
const FENCE: f64 = 0.1;
/// What is this many times as far as the near things moves by a hundredth as much, and counts as sky.
const SKY: f64 = 100.0;
/// A single value is no distance if all others are this many times as far.
const MARKER: f64 = 20.0;
/// Each tail has at most this share of the bulk's samples.
const TAIL: f64 = 0.125;
/// The most samples of the bulk, which leaves room for both tails.
const MOST_STEPS: f64 = 52_000.0;
/// The fewest, however few values the map has.
const LEAST_STEPS: f64 = 255.0;
/// About this many pixels give the quantiles.
const PROBES: usize = 20_000;

/// How samples from 1 up stand for rising distances. The bulk is even in inverse depth. A tail before it is even in
/// distance and one behind it about even in its logarithm, and they are short however far they reach.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct InverseScale {
    /// The nearest value, the ends of the bulk, and the farthest value.
    pub knots: [f64; 4],
    /// The samples from each knot to the next.
    pub steps: [u16; 3],
}

impl InverseScale {
    /// The scale for maps of distances that vary and are mostly above 0. At a `fineness` of 0 the bulk has as many
    /// samples as the maps have values there, and at 1 enough to tell all those apart.
    pub fn of(maps: &[&DepthMap], fineness: f64) -> Option<Self> {
        let info = maps[0].info();
        let Meaning::Metric { .. } = info.meaning else { return None };
        let known = maps.iter().flat_map(|map| map.known_numbers());
        let ends = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (nearest, farthest) = known.clone().fold((f64::MAX, f64::MIN), ends);
        let mut probes: Vec<_> = maps.iter().flat_map(|map| probes(map, PROBES / maps.len())).collect();
        probes.sort_unstable_by(f64::total_cmp);
        let mut positive = &probes[probes.partition_point(|&value| value < f64::from(f32::MIN_POSITIVE))..];
        if 2 * positive.len() <= probes.len() || nearest >= farthest {
            return None;
        }
        // One value far before all others is a marker, however many pixels have it.
        let marked = positive.partition_point(|&value| value == positive[0]);
        if positive
            .get(marked)
            .is_some_and(|&next| next > MARKER * positive[0] && next < positive[positive.len() - 1])
        {
            positive = &positive[marked..];
        }
        let quantiles = |values: &[f64]| {
            let aside = (OUTLIERS * values.len() as f64) as usize;
            Some((*values.get(aside)?, values[values.len() - 1 - aside])).filter(|(near, far)| near < far)
        };
        let before = |limit: f64| &positive[..positive.partition_point(|&value| value < limit)];
        // A sky may be of any size, and so is set aside first. It is clamped to one value, or is very far.
        let unclamped = before(positive[positive.len() - 1 - (OUTLIERS * positive.len() as f64) as usize]);
        let is_clamped = (positive.len() - unclamped.len()) as f64 > 4.0 * OUTLIERS * positive.len() as f64;
        let ground = if is_clamped && quantiles(unclamped).is_some() { unclamped } else { positive };
        let (near, far) = quantiles(ground).map_or((positive[0], farthest), |ends| {
            quantiles(&ground[..ground.partition_point(|&value| value < SKY * ends.0)]).unwrap_or(ends)
        });
        let fence = FENCE * (1.0 / near - 1.0 / far);
        let widened =
            |(near, far): (f64, f64)| (1.0 / (1.0 / near + fence), 1.0 / (1.0 / far - fence).max(0.5 / far));
        let (low, high) = widened((near, far));
        let (near, far) = widened(known.filter(|value| (low..=high).contains(value)).fold((near, far), ends));
        let (near, far) = (near.max(nearest), far.min(farthest));

        let values = match info.quantisation {
            Some(q) if q.number_type.is_float() => MOST_STEPS,
            _ => (far - near) * libm::pow(2.0 * far / near, fineness),
        };
        let steps = values.clamp(LEAST_STEPS, MOST_STEPS);
        // A tail goes on at the slope that the bulk has beside it, unless that would make it too long.
        let tail = |length: f64| (steps * (length / (1.0 / near - 1.0 / far)).min(TAIL)).ceil() as u16;
        let steps =
            [tail((near - nearest) / (near * near)), steps as u16, tail(libm::log(farthest / far) / far)];
        Some(Self { knots: [nearest, near, far, farthest], steps }).filter(Self::is_sound)
    }

    pub fn is_sound(&self) -> bool {
        let [nearest, near, far, _] = self.knots;
        let has_length = |at: usize| (self.steps[at] > 0) == (self.knots[at] < self.knots[at + 1]);
        self.knots.is_sorted()
            && (self.knots[3] - nearest).is_finite()
            && (1.0 / near).is_finite()
            && 0.0 < 1.0 / far
            && 1.0 / far < 1.0 / near
            && (0..3).all(has_length)
            && self.steps.iter().map(|&steps| u32::from(steps)).sum::<u32>() < u16::MAX.into()
    }

    /// The samples of the bulk's ends.
    pub fn bulk(&self) -> (u16, u16) {
        (1 + self.steps[0], 1 + self.steps[0] + self.steps[1])
    }

    pub fn top(&self) -> u16 {
        self.bulk().1 + self.steps[2]
    }

    /// The distance that `sample` stands for. A double's bits rise about as its logarithm does, on every machine.
    pub fn value(&self, sample: u16) -> f64 {
        let ([nearest, near, far, farthest], (first, last)) = (self.knots, self.bulk());
        let sample = sample.clamp(1, self.top());
        let share = |from: u16, part: usize| f64::from(sample - from) / f64::from(self.steps[part]);
        match sample {
            _ if sample < first => nearest + (near - nearest) * share(1, 0),
            _ if sample == first => near,
            _ if sample < last => 1.0 / (1.0 / near + (1.0 / far - 1.0 / near) * share(first, 1)),
            _ if sample == self.top() => farthest,
            _ => {
                let step = (farthest.to_bits() - far.to_bits()) / u64::from(self.steps[2]);
                f64::from_bits(far.to_bits() + step * u64::from(sample - last))
            }
        }
    }

    /// The sample nearest to `value`.
    pub fn sample(&self, value: f64) -> u16 {
        let ([nearest, near, far, farthest], (first, last)) = (self.knots, self.bulk());
        let along = |part: usize, share: f64| (share.min(1.0) * f64::from(self.steps[part]) + 0.5) as u16;
        let past = |value: f64| (value.to_bits() - far.to_bits()) as f64;
        match value {
            _ if value < near => 1 + along(0, (value - nearest) / (near - nearest)),
            _ if value > far => last + along(2, past(value) / past(farthest)),
            _ => first + along(1, (1.0 / value - 1.0 / near) / (1.0 / far - 1.0 / near)),
        }
    }
}

/// An even spread of about `count` values that lie on surfaces. Speckles are left out, unless all is noise.
fn probes(map: &DepthMap, count: usize) -> Vec<f64> {
    let known = (0..map.info().pixels()).filter(|&at| !map.is_missing(at));
    // An odd stride keeps off the columns of pictures whose width is a round number.
    let mut places: Vec<usize> = known.clone().step_by((known.count() / count) | 1).collect();
    let is_on_surface = |&at: &usize| {
        let mut beside =
            [at.wrapping_sub(1), at + 1].into_iter().filter(|&other| other < map.info().pixels());
        beside.all(|other| map.is_missing(other) || (map.number(other) / map.number(at) - 1.0).abs() < 0.1)
    };
    if 2 * places.iter().filter(|at| is_on_surface(at)).count() > places.len() {
        places.retain(is_on_surface);
    }
    places.into_iter().map(|at| map.number(at)).collect()
}

impl MapInfo {
    /// That of this map with other samples, from 1 to `top`.
    pub(crate) fn companded(&self, top: u16, scale: Option<InverseScale>) -> Self {
        Self {
            bits: 16,
            span: (1, top),
            quantisation: None,
            no_data: self.no_data.map(|_| 0.0),
            scale,
            ..*self
        }
    }
}

impl DepthMap {
    /// The map to resize, colour and warp: for distances, one whose samples are on their [`InverseScale`]. It stays
    /// inside the crate, since a public map's values are linear in its samples.
    pub(crate) fn perceptual(&self) -> Cow<'_, Self> {
        let scale = self.info().scale.is_none().then(|| InverseScale::of(&[self], 1.0)).flatten();
        scale.map_or(Cow::Borrowed(self), |scale| {
            Cow::Owned(
                self.compand(self.info().companded(scale.top(), Some(scale)), &|value| scale.sample(value)),
            )
        })
    }

    /// Whether sky or outliers leave the bulk of these distances fewer than 256 of the map's own samples.
    #[doc(hidden)]
    pub fn is_coarse(&self) -> bool {
        let step = self.info().quantisation.filter(|q| q.step != 1.0).map(|q| q.step);
        step.zip(InverseScale::of(&[self], 0.0))
            .is_some_and(|(step, scale)| scale.knots[2] - scale.knots[1] < 256.0 * step)
    }

    /// What `change` makes of the [`perceptual`](Self::perceptual) map, in this one's numbers again.
    pub(crate) fn changed_perceptually(&self, change: impl Fn(&Self) -> Self) -> Self {
        let Cow::Owned(perceptual) = self.perceptual() else { return change(self) };
        let changed = change(&perceptual);
        let values: Vec<f64> =
            (0..=changed.info().span.1).map(|sample| changed.info().value(sample)).collect();
        changed.expand(
            MapInfo { no_data: changed.info().no_data.and(self.info().no_data), ..*self.info() },
            &values,
        )
    }

    /// The map of `info` that has the `sample` for each of this one's values.
    pub(crate) fn compand(&self, info: MapInfo, sample: &dyn Fn(f64) -> u16) -> Self {
        let samples = match self.exact() {
            Some(exact) => Plane::new(
                self.size().0,
                self.size().1,
                exact.values().map(|value| if value.is_finite() { sample(value) } else { 0 }).collect(),
            ),
            None => {
                let table: Vec<u16> =
                    (0..=self.info().span.1).map(|at| sample(self.info().value(at))).collect();
                self.samples().map(|at| table[usize::from(at).min(table.len() - 1)])
            }
        };
        Self::assemble(info, samples, self.missing().cloned())
    }

    /// Undoes [`compand`](Self::compand): the map of `info` that has the `values` of this one's samples.
    pub(crate) fn expand(&self, info: MapInfo, values: &[f64]) -> Self {
        let value = |sample: u16| values[usize::from(sample).min(values.len() - 1)];
        let Some(q) = info.quantisation else {
            return Self::assemble(
                info,
                self.samples().map(|at| (value(at) + 0.5) as u16),
                self.missing().cloned(),
            );
        };
        // Half precision would add a second rounding to the quantiser's.
        let kind = if q.number_type == NumberType::F16 { NumberType::F32 } else { q.number_type };
        let marker = info.no_data.unwrap_or(f64::NAN);
        let number = |at: usize| if self.is_missing(at) { marker } else { value(self.samples().data()[at]) };
        let exact = Raster::from_values(kind, self.size(), number);
        let samples =
            Plane::new(self.size().0, self.size().1, exact.values().map(|value| q.sample(value)).collect());
        Self::assemble(info, samples, self.missing().cloned()).with_exact(Some(exact))
    }
}
