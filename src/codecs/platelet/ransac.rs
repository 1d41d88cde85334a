//! The paper's estimate of a divided block (section 3.2): two RANSAC planes, then the best line between them.

use nalgebra::Vector3;

use super::fit::{dictionary, known};
use super::model::{Block, Line};
use crate::codecs::Source;
use crate::depth::Random;

/// Triples drawn for each plane. Where half the pixels are inliers, all draws miss once in 70 times.
const DRAWS: usize = 32;
/// Support is counted on about this many pixels at most.
const MOST_VOTERS: usize = 256;

/// A pixel: its column and row in the block, and its sample.
type Point = Vector3<f64>;

/// The a, b and c of ax + by + c, in the block's own coordinates.
pub type Coefficients = Vector3<f64>;

fn residual(plane: &Coefficients, point: &Point) -> f64 {
    plane.x * point.x + plane.y * point.y + plane.z - point.z
}

/// The lines through blocks of one size, with their cuts worked out once.
pub struct Dictionary {
    lines: Vec<Line>,
    /// Line by line, the cut of each row.
    cuts: Vec<u8>,
}

impl Dictionary {
    /// The lines with ends at multiples of `stride`.
    pub fn new(block: Block, stride: usize) -> Self {
        let lines: Vec<_> = dictionary(block, stride).collect();
        let cuts = lines.iter().flat_map(|line| (0..block.height).map(line.cuts(block)));
        Self { cuts: cuts.map(|cut| cut as u8).collect(), lines }
    }
}

/// The best line and the planes on its sides. Pixels within `tolerance` of a plane are its inliers.
pub fn divide(
    source: &Source,
    block: Block,
    dictionary: &Dictionary,
    tolerance: f64,
    random: &mut Random,
) -> (Line, [Coefficients; 2]) {
    let point = |column: usize, row: usize| {
        known(source, (block.x + column, block.y + row)).map(|v| Point::new(column as f64, row as f64, v))
    };
    let mut points: Vec<_> =
        (0..block.width * block.height).filter_map(|at| point(at % block.width, at / block.width)).collect();
    let larger = consensus(&points, tolerance, random).unwrap_or_default();
    points.retain(|point| residual(&larger, point).abs() > tolerance);
    let smaller = consensus(&points, tolerance, random).unwrap_or(larger);

    // Along each row, the running sum of what the larger plane's error exceeds the smaller one's by.
    let mut excess = Vec::with_capacity((block.width + 1) * block.height);
    for row in 0..block.height {
        let mut sum = 0.0;
        excess.push(sum);
        for column in 0..block.width {
            if let Some(point) = point(column, row) {
                let (a, b) = (residual(&larger, &point), residual(&smaller, &point));
                sum += a * a - b * b;
            }
            excess.push(sum);
        }
    }
    let rows = || excess.chunks_exact(block.width + 1);
    let total: f64 = rows().map(|row| row[block.width]).sum();
    let mut best = (f64::INFINITY, Line(0, 0), [larger; 2]);
    for (&line, cuts) in dictionary.lines.iter().zip(dictionary.cuts.chunks_exact(block.height)) {
        let first: f64 = rows().zip(cuts).map(|(sums, &cut)| sums[usize::from(cut)]).sum();
        if first < best.0 {
            best = (first, line, [larger, smaller]);
        }
        if total - first < best.0 {
            best = (total - first, line, [smaller, larger]);
        }
    }
    (best.1, best.2)
}

/// The plane through three random points that the most points agree with, or of equals the closest.
fn consensus(points: &[Point], tolerance: f64, random: &mut Random) -> Option<Coefficients> {
    // An odd stride keeps the voters from lining up in columns.
    let stride = (points.len() / MOST_VOTERS) | 1;
    let mut best = ((0, 0.0), Coefficients::new(0.0, 0.0, points.first()?.z));
    for _ in 0..DRAWS {
        let [p, q, r] = [(); 3].map(|()| points[random.below(points.len())]);
        let normal = (q - p).cross(&(r - p));
        let plane = if normal.z == 0.0 {
            Coefficients::new(0.0, 0.0, p.z)
        } else {
            Coefficients::new(-normal.x, -normal.y, normal.dot(&p)) / normal.z
        };
        let misses = points.iter().step_by(stride).map(|point| residual(&plane, point).abs());
        let inliers = misses.filter(|&miss| miss <= tolerance);
        let support = inliers.fold((0, 0.0), |(count, closeness), miss| (count + 1, closeness - miss * miss));
        if support > best.0 {
            best = (support, plane);
        }
    }
    Some(best.1)
}
