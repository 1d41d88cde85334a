//! Rate control: what a quality stands for, and the search for the quality that fills a budget.

use crate::Result;
use crate::codecs::Shape;

/// A stream that fills this share of its budget ends the search.
const FULL_ENOUGH: f64 = 0.98;
/// Where sizes move in coarse steps, the search gives up after this many passes.
const MOST_PASSES: usize = 16;
/// How much ln(size) is taken to rise from quality 0 to 1, until two passes tell better.
const USUAL_SLOPE: f64 = 6.0;

/// λ at quality 1: an error of one in one sample is worth 50 bits, which leaves next to none.
pub const FINEST_LAMBDA: f64 = 0.02;
/// λ at quality 0, over the squared range and the pixel count. It leaves Middlebury maps a few dozen bytes.
const COARSEST_LAMBDA: f64 = 5e-5;

/// The value a `share` of the way from `from` to `to`, on a logarithmic scale.
pub fn geometric(from: f64, to: f64, share: f64) -> f64 {
    from * libm::pow(to / from, share)
}

/// The λ of a `quality`, in squared samples a bit, for a codec whose blocks grow large enough to code any map in
/// a few bytes.
pub fn lambda(shape: Shape, quality: f64) -> f64 {
    let range = f64::from(shape.range());
    geometric(range * range * (COARSEST_LAMBDA * shape.pixels() as f64).max(1.0), FINEST_LAMBDA, quality)
}

#[derive(Clone, Copy)]
struct Point {
    quality: f64,
    /// ln(size / aim).
    excess: f64,
}

/// The largest stream of at most `budget` bytes that `pass` gives for a quality from 0 to 1, or else the
/// smallest one. It takes secant steps on the logarithm of the size, starting at `first`.
pub fn search(
    budget: usize,
    first: f64,
    progress: &dyn Fn(f32),
    pass: impl FnMut(f64) -> Result<Vec<u8>>,
) -> Result<Vec<u8>> {
    search_by(budget, first, progress, |stream: &Vec<u8>| stream.len() as u64, pass)
}

/// [`search`] for streams of any type, whose `length` is in bytes.
pub fn search_by<Stream>(
    budget: usize,
    first: f64,
    progress: &dyn Fn(f32),
    length: fn(&Stream) -> u64,
    mut pass: impl FnMut(f64) -> Result<Stream>,
) -> Result<Stream> {
    let budget = budget as u64;
    let aim = (budget as f64 * (1.0 + FULL_ENOUGH) / 2.0).max(1.0);
    let rank = |stream: &Stream| (length(stream) > budget, length(stream).abs_diff(budget));
    let (mut best, mut last): (Option<Stream>, Option<Point>) = (None, None);
    let (mut under, mut over) = (None, None);
    let mut quality = if budget == 0 { 0.0 } else { first.clamp(0.0, 1.0) };
    for passes in 1..=MOST_PASSES {
        let stream = pass(quality)?;
        progress(1.0 - libm::powf(0.7, passes as f32));
        let (size, fits) = (length(&stream) as f64, length(&stream) <= budget);
        if best
            .as_ref()
            .is_none_or(|best| rank(&stream) < rank(best) || (fits && length(&stream) == length(best)))
        {
            best = Some(stream);
        }
        let at_end = quality == if fits { 1.0 } else { 0.0 };
        if at_end || (fits && size >= FULL_ENOUGH * budget as f64) {
            break;
        }
        *(if fits { &mut under } else { &mut over }) = Some(quality);
        let point = Point { quality, excess: libm::log(size.max(0.5) / aim) };
        let slope = last.map_or(USUAL_SLOPE, |last| (point.excess - last.excess) / (quality - last.quality));
        // A flat stretch gives no slope, so the step doubles instead.
        let step = match last {
            Some(last) if slope.is_nan() || slope < 0.5 => {
                (2.0 * (quality - last.quality).abs()).max(0.02).copysign(-point.excess)
            }
            _ => -point.excess / slope,
        };
        last = Some(point);
        quality = match (under, over) {
            (Some(low), Some(high)) if high - low < 1e-5 => break,
            (Some(low), Some(high)) => {
                let margin = 0.02 * (high - low);
                let inside = (low + margin..high - margin).contains(&(quality + step));
                if inside { quality + step } else { (low + high) / 2.0 }
            }
            // The last pass must find out whether anything fits at all.
            (None, _) if passes + 1 == MOST_PASSES => 0.0,
            _ => (quality + step).clamp(0.0, 1.0),
        };
    }
    Ok(best.expect("there was a pass"))
}

/// [`search`] for sizes that jump, as whole-numbered steps make them. If the budget lies inside a jump, `top_up`
/// gets the highest quality that fits, and may offer a fuller stream by some finer control.
pub fn search_with_top_up(
    budget: usize,
    progress: &dyn Fn(f32),
    pass: impl Fn(f64) -> Result<Vec<u8>>,
    top_up: impl FnOnce(f64) -> Option<Result<Vec<u8>>>,
) -> Result<Vec<u8>> {
    let mut fitting: Option<f64> = None;
    let stream = search(budget, 0.5, progress, |quality| {
        let stream = pass(quality)?;
        if stream.len() <= budget && fitting.is_none_or(|best| quality > best) {
            fitting = Some(quality);
        }
        Ok(stream)
    })?;
    let is_short = (stream.len() as f64) < FULL_ENOUGH * budget as f64;
    let offer = fitting.filter(|_| is_short).and_then(top_up).transpose()?;
    Ok(offer.filter(|offer| (stream.len()..=budget).contains(&offer.len())).unwrap_or(stream))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn size_found(budget: usize, size: impl Fn(f64) -> f64) -> usize {
        search(budget, 0.5, &|_| {}, |quality| Ok(vec![0; size(quality) as usize])).unwrap().len()
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_smooth_curve_is_met_within_two_percent(budget in 300usize..20_000, bend in 0.4f64..3.0) {
            let found = size_found(budget, |quality| 200.0 * (5.0 * quality.powf(bend)).exp());
            prop_assert!(found <= budget && found as f64 >= 0.98 * budget as f64, "{found}");
        }

        #[test]
        fn stairs_give_the_highest_step_that_fits(budget in 100usize..2_000) {
            prop_assert_eq!(size_found(budget, |quality| 100.0 * (1.0 + 20.0 * quality).floor()), budget / 100 * 100);
        }
    }

    #[test]
    fn a_top_up_starts_below_the_jump_and_counts_only_if_it_is_fuller_and_fits() {
        let stairs = |quality| Ok(vec![0; if quality < 0.6 { 100 } else { 200 }]);
        let found = [(150, 140), (150, 90), (150, 151), (101, 101), (50, 50)].map(|(budget, offer)| {
            let top_up = |fitting| (0.5..0.6).contains(&fitting).then(|| Ok(vec![0; offer]));
            search_with_top_up(budget, &|_| {}, stairs, top_up).unwrap().len()
        });
        assert_eq!(found, [140, 100, 100, 100, 100]);
    }

    #[test]
    fn a_budget_out_of_reach_gives_the_nearest_end() {
        let size = |quality| 100.0 + 900.0 * quality;
        assert_eq!([0, 10, 5_000].map(|budget| size_found(budget, size)), [100, 100, 1_000]);
    }
}
