//! Finding patches of one photo in another that is not quite rectified.

use nalgebra::{Matrix3, Vector3};
use wide::f32x4;

use crate::depth::{Photo, Plane};

/// Photos are matched at no more than this many columns and rows, and lengths are in those working pixels.
const WORKING_SIZE: (usize, usize) = (256, 384);
/// The side of a patch, and about how many are tried.
const PATCH: usize = 9;
const PROBES: usize = 500;
/// The columns that are tried at once. The narrowest photo has as many.
const RUN: usize = 28;
/// A patch is looked for this many rows up and down, since cameras and mounts are not true.
const ROWS: usize = 7;
/// A patch whose brightness deviates by less than this is too plain to match.
const LEAST_CONTRAST: f32 = 3.0;
/// A match has this normalised correlation, and leads any other column by this much, which no repeating pattern does.
const LEAST_CORRELATION: f32 = 0.75;
const LEAST_LEAD: f32 = 0.08;
/// How many patches must match, and what share of those with contrast.
const LEAST_MATCHES: usize = 24;
const LEAST_SHARE: f32 = 0.2;

/// A patch of the first photo that was found in the second.
#[derive(Clone, Copy)]
pub struct Match {
    /// 1, and the patch's place across and down, from -1 to 1: what a plane's coefficients multiply.
    pub place: Vector3<f32>,
    /// How far it moved to the left, and down.
    pub disparity: f32,
    pub drop: f32,
    /// How much more red, green and blue it has in the first.
    pub tint: Vector3<f32>,
}

pub struct Matches {
    pub found: Vec<Match>,
    /// The plane that their drops lie on.
    pub drop: Vector3<f32>,
    /// The angle by which the second photo is turned clockwise. Disparities are corrected for it.
    pub roll: f32,
    /// Pixels of the photos for one working pixel.
    pub scale: f32,
}

impl Matches {
    /// `None` unless the photos show one scene, at about the same rows.
    pub fn between(first: &Photo, second: &Photo) -> Option<Self> {
        let (width, height) = first.size();
        let scale =
            (width as f32 / WORKING_SIZE.0 as f32).max(height as f32 / WORKING_SIZE.1 as f32).max(1.0);
        let [columns, rows] = [width, height].map(|side| (side as f32 / scale) as usize);
        if second.size() != first.size() || columns.min(rows) < 4 * PATCH {
            return None;
        }
        let [first, second] = [first, second].map(|photo| Patches::new(photo.resized(columns, rows)));
        let spacing = (columns * rows / PROBES).isqrt().max(PATCH / 2);
        let corners = (1..rows - PATCH)
            .step_by(spacing)
            .flat_map(|y| (1..columns - PATCH).step_by(spacing).map(move |x| (x, y)));
        let usable: Vec<_> =
            corners.filter(|&corner| first.norms[corner] >= LEAST_CONTRAST * PATCH as f32).collect();
        let mut found: Vec<_> = usable.iter().filter_map(|&corner| first.find(corner, &second)).collect();
        let mut drop = Vector3::new(quantile(found.iter().map(|one| one.drop), 0.5)?, 0.0, 0.0);
        for reach in [3.0, 1.5, 0.75] {
            found.retain(|one| (one.drop - drop.dot(&one.place)).abs() < reach);
            drop = plane(&found, |one| one.drop)?;
        }
        let roll = 2.0 * drop.y / columns as f32;
        found.iter_mut().for_each(|one| one.disparity -= roll * one.place.z * rows as f32 / 2.0);
        let is_enough = found.len() >= LEAST_MATCHES.max((LEAST_SHARE * usable.len() as f32) as usize);
        is_enough.then_some(Self { found, drop, roll, scale })
    }
}

/// A photo's brightness, with the norm of each patch once its mean is taken away, by top left corner.
struct Patches {
    photo: Photo,
    luma: Plane<f32>,
    norms: Plane<f32>,
}

impl Patches {
    fn new(photo: Photo) -> Self {
        let luma = photo.luma().map(|level| level - 128.0);
        let norms = Plane::from_fn(luma.width() + 1 - PATCH, luma.height() + 1 - PATCH, |x, y| {
            let levels = (y..y + PATCH).flat_map(|y| &luma.row(y)[x..x + PATCH]);
            let (sum, squares) = levels.fold((0.0, 0.0), |(sum, squares), v| (sum + v, squares + v * v));
            f32::max(squares - sum * sum / (PATCH * PATCH) as f32, 1.0).sqrt()
        });
        Self { photo, luma, norms }
    }

    fn mean_colour(&self, x: usize, y: usize) -> Vector3<f32> {
        let pixels = (y..y + PATCH).flat_map(|y| &self.photo.row(y)[x..x + PATCH]);
        pixels.map(|&[r, g, b, _]| Vector3::from([r, g, b].map(f32::from))).sum::<Vector3<f32>>()
            / (PATCH * PATCH) as f32
    }

    /// Where the patch at `(x, y)` lies in `other`, if only one place will do.
    fn find(&self, (x, y): (usize, usize), other: &Self) -> Option<Match> {
        let patch = self.luma.window(x, y, PATCH, PATCH);
        let mean = patch.data().iter().sum::<f32>() / (PATCH * PATCH) as f32;
        let (top, columns) = (y.saturating_sub(ROWS), other.norms.width());
        let mut scores = Plane::filled(columns, other.norms.height().min(y + ROWS + 1) - top, 0.0);
        for row in 0..scores.height() {
            let scores = scores.row_mut(row);
            // The sums of one run of columns stay in registers. The last run overlaps the one before.
            for start in (0..columns).step_by(RUN).map(|start| start.min(columns - RUN)) {
                let mut sums = [f32x4::ZERO; RUN / 4];
                for (down, levels) in patch.data().as_chunks::<PATCH>().0.iter().enumerate() {
                    let line = &other.luma.row(top + row + down)[start..][..RUN + PATCH - 1];
                    for (across, level) in levels.iter().enumerate() {
                        let fours = line[across..].as_chunks::<4>().0;
                        sums.iter_mut()
                            .zip(fours)
                            .for_each(|(sum, &four)| *sum += f32x4::from(four) * (level - mean));
                    }
                }
                scores[start..][..RUN].copy_from_slice(bytemuck::cast_slice(&sums));
            }
            let norms = other.norms.row(top + row);
            scores.iter_mut().zip(norms).for_each(|(score, norm)| *score /= norm * self.norms[(x, y)]);
        }
        let all = scores.data().iter().enumerate();
        let (index, &best) = all.clone().max_by(|a, b| a.1.total_cmp(b.1))?;
        let (column, row) = (index % columns, index / columns);
        let mut rivals = all.filter(|&(_, &score)| score > best - LEAST_LEAD);
        let is_inside = (1..columns - 1).contains(&column) && (1..scores.height() - 1).contains(&row);
        if best < LEAST_CORRELATION
            || !is_inside
            || rivals.any(|(at, _)| (at % columns).abs_diff(column) > PATCH / 2)
        {
            return None;
        }
        // The top of the parabola through three scores.
        let peak =
            |before: f32, after: f32| (after - before) / (2.0 * (2.0 * best - before - after)).max(1e-6);
        Some(Match {
            tint: self.mean_colour(x, y) - other.mean_colour(column, top + row),
            place: place((x + PATCH / 2, y + PATCH / 2), self.luma.size()),
            disparity: x as f32 - column as f32 - peak(scores[(column - 1, row)], scores[(column + 1, row)]),
            drop: (top + row) as f32 - y as f32 + peak(scores[(column, row - 1)], scores[(column, row + 1)]),
        })
        .filter(|one| one.disparity.abs() < columns as f32 / 3.0)
    }
}

/// A pixel's [`Match::place`].
pub fn place((x, y): (usize, usize), (width, height): (usize, usize)) -> Vector3<f32> {
    Vector3::new(1.0, (2 * x + 1) as f32 / width as f32 - 1.0, (2 * y + 1) as f32 / height as f32 - 1.0)
}

/// The plane that fits `value` by least squares.
pub fn plane(found: &[Match], value: impl Fn(&Match) -> f32) -> Option<Vector3<f32>> {
    let normal: Matrix3<f32> = found.iter().map(|one| one.place * one.place.transpose()).sum();
    Some(normal.try_inverse()? * found.iter().map(|one| one.place * value(one)).sum::<Vector3<f32>>())
}

pub fn quantile(values: impl Iterator<Item = f32>, share: f32) -> Option<f32> {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f32::total_cmp);
    sorted.get((share * sorted.len() as f32) as usize).copied()
}

/// How disparity correlates with the places that tend to be near: the bottom, and with half the weight the middle.
/// Its sign tells nothing, since makers shift the halves at will.
pub fn nearness_of_foreground(matches: &Matches) -> f32 {
    let prior = |one: &Match| one.place.z - one.place.y.abs().max(one.place.z.abs()) / 2.0;
    let pairs = matches.found.iter().flat_map(|a| matches.found.iter().map(move |b| (a, b)));
    let (agreeing, all) = pairs.fold((0.0, f32::MIN_POSITIVE), |(agreeing, all), (a, b)| {
        let vote = (a.disparity - b.disparity).clamp(-1.0, 1.0) * (prior(a) - prior(b));
        (agreeing + vote, all + vote.abs())
    });
    agreeing / all
}
