//! From the matches that were found to a whole map, whose edges are the photo's.

use crate::depth::{Photo, Plane, larger, smaller};

/// Patches of one surface with fewer pixels than the map's over this are false matches.
const SPECK: usize = 6000;
/// The median looks at every so many pixels, and at so many of them each way: where there was no match, and anywhere.
const IN_GAPS: (usize, usize) = (3, 3);
const ON_EDGES: (usize, usize) = (1, 2);
/// A slope is measured over the width, and agreed on over the height, divided by these.
const SLOPE_REACH: (usize, usize) = (12, 30);
/// A neighbour whose colour is this many levels off, in all channels together, counts for a quarter.
const LIKENESS: f32 = 20.0;

/// Makes the small patches of `map` NaN.
pub fn remove_specks(map: &mut Plane<f32>) {
    let ((width, height), values) = (map.size(), map.data_mut());
    let (mut seen, mut patch) = (Vec::from_iter(values.iter().map(|value| value.is_nan())), Vec::new());
    for start in 0..values.len() {
        if std::mem::replace(&mut seen[start], true) {
            continue;
        }
        patch.clear();
        patch.push(start as u32);
        let mut next = 0;
        while let Some(at) = patch.get(next).map(|&at| at as usize) {
            let x = at % width;
            for other in [at - x.min(1), at + usize::from(x + 1 < width), at.wrapping_sub(width), at + width]
            {
                if seen.get(other) == Some(&false) && (values[other] - values[at]).abs() <= 1.0 {
                    seen[other] = true;
                    patch.push(other as u32);
                }
            }
            next += 1;
        }
        if patch.len() < (width * height / SPECK).max(16) {
            patch.iter().for_each(|&at| values[at as usize] = f32::NAN);
        }
    }
}

/// Gives each run of NaN in a row the farther of its ends, since most were hidden from the right photo. Rows without
/// any match repeat the one before.
fn filled(found: &Plane<f32>, lowest: f32) -> Plane<f32> {
    let (mut map, mut before) = (found.clone(), vec![lowest; found.width()]);
    for y in 0..map.height() {
        let (row, mut start) = (map.row_mut(y), 0);
        for run in found.row(y).chunk_by(|a, b| a.is_nan() == b.is_nan()) {
            let end = start + run.len();
            let ends = [start.wrapping_sub(1), end].into_iter().filter_map(|x| found.row(y).get(x).copied());
            match ends.reduce(smaller) {
                _ if !run[0].is_nan() => {}
                Some(farther) => row[start..end].fill(farther),
                None => row.copy_from_slice(&before),
            }
            start = end;
        }
        before.copy_from_slice(row);
    }
    map
}

/// The left end of each row lies outside the right photo. It goes on at the slope of the surface beside it, which is
/// the median of those in the rows around.
fn continue_leftwards(map: &mut Plane<f32>, found: &Plane<f32>) {
    let (width, height) = map.size();
    let fit = |y: usize| {
        let first = found.row(y).iter().position(|value| !value.is_nan()).unwrap_or(0);
        let row = &map.row(y)[first..width.min(first + width / SLOPE_REACH.0 + 2)];
        let surface = row.chunk_by(|a, b| (a - b).abs() <= 1.5).next().unwrap_or_default();
        let half = surface.len() / 2;
        let rise = surface[surface.len() - half..].iter().sum::<f32>() - surface[..half].iter().sum::<f32>();
        (first, if half > 4 { rise / (half * half) as f32 } else { 0.0 })
    };
    let fits: Vec<_> = (0..height).map(fit).collect();
    for (y, &(first, _)) in fits.iter().enumerate() {
        let reach = height / SLOPE_REACH.1;
        let mut slopes =
            Vec::from_iter(fits[y.saturating_sub(reach)..height.min(y + reach + 1)].iter().map(|fit| fit.1));
        slopes.sort_by(f32::total_cmp);
        let slope = slopes[slopes.len() / 2];
        map.row_mut(y)[..first]
            .iter_mut()
            .rev()
            .zip(1..)
            .for_each(|(value, away)| *value -= slope * away as f32);
    }
}

/// The whole map for the disparities that were `found` in a `photo`, none of which is below the `lowest`.
pub fn refined(found: &Plane<f32>, photo: &Photo, lowest: f32) -> Plane<f32> {
    let mut map = filled(found, lowest);
    continue_leftwards(&mut map, found);
    let map = median(&map, photo, lowest, IN_GAPS, |at| found[at].is_nan());
    let map = median(&map, photo, lowest, ON_EDGES, |_| true);
    smoothed(&smoothed(&map, 1), map.width())
}

/// Near an edge, each pixel that `is_open` takes the median of the neighbours that have its colour.
fn median(
    map: &Plane<f32>,
    photo: &Photo,
    lowest: f32,
    (spacing, taps): (usize, usize),
    is_open: impl Fn((usize, usize)) -> bool,
) -> Plane<f32> {
    let (width, height) = map.size();
    let weights: [f32; 766] =
        std::array::from_fn(|gap| 1.0 / (1.0 + (gap as f32 / LIKENESS).powi(2)).powi(2));
    let mut votes = [[0.0; 2]; super::paths::MOST_DISPARITIES + 2];
    Plane::from_fn(width, height, |x, y| {
        let near = |at: usize, end: usize| [at.saturating_sub(spacing + 1), (at + spacing + 1).min(end - 1)];
        let ([left, right], [up, down], own) = (near(x, width), near(y, height), map[(x, y)]);
        let around = [map[(left, y)], map[(right, y)], map[(x, up)], map[(x, down)]];
        if !is_open((x, y))
            || around.into_iter().fold(0.0, |most, other| larger(most, (other - own).abs())) < 1.5
        {
            return own;
        }
        let taps = |at: usize, end: usize| {
            (at - spacing * (at / spacing).min(taps)..end.min(at + spacing * taps + 1)).step_by(spacing)
        };
        let (colour, mut total, mut first, mut last) = (photo[(x, y)], 0.0, usize::MAX, 0);
        for y in taps(y, height) {
            let (colours, values) = (photo.row(y), map.row(y));
            for x in taps(x, width) {
                let gap: usize = (0..3).map(|at| usize::from(colours[x][at].abs_diff(colour[at]))).sum();
                let weight = weights[gap];
                let bin = ((values[x] - lowest + 0.5) as i32 as usize).min(votes.len() - 1);
                votes[bin] = [votes[bin][0] + weight, votes[bin][1] + weight * values[x]];
                (total, first, last) = (total + weight, first.min(bin), last.max(bin));
            }
        }
        let (votes, mut below) = (&mut votes[first..=last], 0.0);
        let middle = votes.iter().find(|vote| {
            below += vote[0];
            below >= total / 2.0
        });
        let median = middle.map_or(own, |[weight, sum]| sum / weight);
        votes.fill([0.0; 2]);
        if (median - own).abs() > 0.8 { median } else { own }
    })
}

/// The mean of each value and those of its surface among four neighbours, which lie a `stride` apart.
fn smoothed(map: &Plane<f32>, stride: usize) -> Plane<f32> {
    let (mut sums, mut counts, values) = (map.clone(), vec![1.0; map.data().len()], map.data());
    for reach in [stride, 2 * stride].into_iter().filter(|&reach| reach < values.len()) {
        for (own, other) in [(0, reach), (reach, 0)] {
            let pairs = values[own..].iter().zip(&values[other..]);
            for ((sum, count), (own, other)) in
                sums.data_mut()[own..].iter_mut().zip(&mut counts[own..]).zip(pairs)
            {
                let share = f32::from(u8::from((own - other).abs() <= 1.0));
                (*sum, *count) = (*sum + share * other, *count + share);
            }
        }
    }
    sums.data_mut().iter_mut().zip(counts).for_each(|(sum, count)| *sum /= count);
    sums
}
