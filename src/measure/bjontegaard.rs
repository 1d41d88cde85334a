//! Bjontegaard, "Calculation of average PSNR differences between RD-curves". Curves are interpolated piecewise,
//! by Fritsch and Butland's monotone cubics: one cubic through all points, as in the paper, can swing wildly.

/// How much larger the files of `curve` are than those of `anchor` at equal quality, averaged over the qualities
/// that both reach: -0.25 is a quarter smaller. Points are a rate and a PSNR, in any order. `None` if a curve has
/// under two useful points, or the two share no range of quality.
pub fn rate_delta(curve: &[(f64, f64)], anchor: &[(f64, f64)]) -> Option<f64> {
    let (curve, anchor) = (Spline::through(curve)?, Spline::through(anchor)?);
    let low = f64::max(curve.knots.first()?.psnr, anchor.knots.first()?.psnr);
    let high = f64::min(curve.knots.last()?.psnr, anchor.knots.last()?.psnr);
    (low < high).then(|| libm::expm1((curve.area(low, high) - anchor.area(low, high)) / (high - low)))
}

#[derive(Clone, Copy)]
struct Knot {
    psnr: f64,
    log_rate: f64,
}

/// The logarithm of the rate as a function of PSNR.
struct Spline {
    knots: Vec<Knot>,
    slopes: Vec<f64>,
}

impl Spline {
    /// Leaves out exact points, and those that a file no larger matches or beats.
    fn through(points: &[(f64, f64)]) -> Option<Self> {
        let all = points.iter().map(|&(rate, psnr)| Knot { psnr, log_rate: libm::log(rate) });
        let mut knots: Vec<_> =
            all.filter(|knot| knot.psnr.is_finite() && knot.log_rate.is_finite()).collect();
        knots.sort_by(|a, b| a.log_rate.total_cmp(&b.log_rate).then(b.psnr.total_cmp(&a.psnr)));
        knots.dedup_by(|next, kept| next.psnr <= kept.psnr);
        let chord = |pair: &[Knot]| {
            let width = pair[1].psnr - pair[0].psnr;
            (width, (pair[1].log_rate - pair[0].log_rate) / width)
        };
        let chords: Vec<_> = knots.windows(2).map(chord).collect();
        let mut slopes = vec![end_slope(*chords.first()?, chords.get(1))];
        slopes.extend(chords.windows(2).map(|pair| {
            let (left, right) = (pair[0].0 + 2.0 * pair[1].0, 2.0 * pair[0].0 + pair[1].0);
            (left + right) / (left / pair[0].1 + right / pair[1].1)
        }));
        slopes.push(end_slope(*chords.last()?, chords.iter().nth_back(1)));
        Some(Self { knots, slopes })
    }

    /// The integral from `low` to `high`, by Simpson's rule, which is exact for cubics.
    fn area(&self, low: f64, high: f64) -> f64 {
        let piece = |(ends, slopes): (&[Knot], &[f64])| {
            let width = ends[1].psnr - ends[0].psnr;
            let at = |psnr: f64| {
                let t = (psnr - ends[0].psnr) / width;
                let rise = (ends[1].log_rate - ends[0].log_rate) * t * t * (3.0 - 2.0 * t);
                ends[0].log_rate + rise + width * t * (1.0 - t) * (slopes[0] * (1.0 - t) - slopes[1] * t)
            };
            let (from, to) = (low.clamp(ends[0].psnr, ends[1].psnr), high.clamp(ends[0].psnr, ends[1].psnr));
            (to - from) / 6.0 * (at(from) + 4.0 * at((from + to) / 2.0) + at(to))
        };
        self.knots.windows(2).zip(self.slopes.windows(2)).map(piece).sum()
    }
}

/// The slope at a curve's end, from the width and slope of its outermost chord and of the `next`.
fn end_slope((width, slope): (f64, f64), next: Option<&(f64, f64)>) -> f64 {
    next.map_or(slope, |next| (slope + (slope - next.1) * width / (width + next.0)).max(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(psnrs: &[f64], log_rate: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
        psnrs.iter().map(|&psnr| (log_rate(psnr).exp(), psnr)).collect()
    }

    #[test]
    fn a_constant_factor_is_found_whatever_the_shape_and_order() {
        let anchor = [(0.1, 30.0), (0.2, 37.0), (0.5, 39.0), (0.7, 48.0)];
        let mut smaller: Vec<_> = anchor.iter().rev().map(|&(rate, psnr)| (0.75 * rate, psnr)).collect();
        smaller.extend([smaller[1], (0.3, 31.0), (2.0, f64::INFINITY)]);
        assert!((rate_delta(&smaller, &anchor).unwrap() + 0.25).abs() < 1e-12);
    }

    #[test]
    fn lines_and_parabolas_give_their_integrals_over_the_shared_range() {
        let anchor = curve(&[30.0, 33.0, 41.0, 50.0], |psnr| 0.1 * psnr);
        let line = curve(&[36.0, 60.0], |psnr| 0.12 * psnr);
        assert!((rate_delta(&line, &anchor).unwrap() - (0.02f64 * 43.0).exp_m1()).abs() < 1e-12);
        let parabola = curve(&[32.0, 35.0, 40.0, 44.0], |psnr| 0.1 * psnr + 0.004 * (psnr - 32.0).powi(2));
        // Straight chords would be off by 0.015.
        assert!((rate_delta(&parabola, &anchor).unwrap() - (0.004f64 * 144.0 / 3.0).exp_m1()).abs() < 1e-3);
    }

    #[test]
    fn curves_that_share_no_quality_have_no_delta() {
        let anchor = [(0.1, 30.0), (0.2, 35.0)];
        for other in [&[][..], &[(0.1, 32.0)], &[(0.1, 35.0), (0.2, 40.0)]] {
            assert_eq!(rate_delta(other, &anchor), None);
        }
    }
}
