//! Separable transforms of any block, of which only the lowest frequencies are kept.

use std::sync::LazyLock;

use wide::f32x4;

use super::block::{CELL, Mode, ROOT};
use super::canvas::add_scaled;
use super::intra;
use crate::depth::Plane;

/// The most frequencies along a side.
pub const BAND: usize = 16;

/// Coefficients by row and column.
pub type Spectrum = [[f32; BAND]; BAND];

/// Orthonormal functions along one side.
pub struct Basis {
    /// A row for each function, and one for each place.
    pub functions: Plane<f32>,
    places: Vec<[f32x4; BAND / 4]>,
}

impl Basis {
    /// About the modes of a beam that is pinned to the border if `is_anchored`, and else free, made orthonormal by
    /// Gram and Schmidt. Unlike the DCT's, the lowest ones are nearly straight, as slopes are.
    fn new(length: usize, is_anchored: bool) -> Self {
        let wave = |order: usize, at: usize| {
            let (order, at, length) = (order as f64, at as f64, length as f64);
            half_wave(match is_anchored {
                true => (order + 0.25) * (at + 1.0) / (length + 0.5),
                false => (order - 0.5).max(0.0) * ((at + 0.5) / length - 0.5) + 0.5 * (order + 1.0),
            })
        };
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b);
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for order in 0..length.min(BAND) {
            let mut row: Vec<_> = (0..length).map(|at| wave(order, at)).collect();
            for earlier in &rows {
                let share = dot(&row, earlier);
                row.iter_mut().zip(earlier).for_each(|(value, part)| *value -= share * part);
            }
            let norm = dot(&row, &row).sqrt();
            rows.push(row.into_iter().map(|value| value / norm).collect());
        }
        let value = |order: usize, at: usize| rows.get(order).map_or(0.0, |row| row[at] as f32);
        let place = |at| bytemuck::cast(std::array::from_fn::<_, BAND, _>(|order| value(order, at)));
        Self {
            functions: Plane::from_fn(length, rows.len(), |at, order| value(order, at)),
            places: (0..length).map(place).collect(),
        }
    }

    fn of(length: usize, is_anchored: bool) -> &'static Self {
        static ALL: LazyLock<Vec<Basis>> = LazyLock::new(|| {
            (0..2 * ROOT / CELL).map(|at| Basis::new(CELL * (1 + at / 2), at % 2 == 1)).collect()
        });
        &ALL[2 * (length / CELL - 1) + usize::from(is_anchored)]
    }

    pub fn count(&self) -> usize {
        self.functions.height()
    }

    /// Each function's value at the border.
    pub fn first(&self) -> [f32; BAND] {
        bytemuck::cast(self.places[0])
    }

    /// The coefficients of a `line`.
    #[inline]
    pub fn analyse(&self, line: &[f32]) -> [f32; BAND] {
        bytemuck::cast(combine::<4>(line, &self.places))
    }
}

/// sin(π x) for an `x` from 0, by Taylor's series.
fn half_wave(x: f64) -> f64 {
    let angle = std::f64::consts::PI * (1.0 - (x - 2.0 * f64::from((x / 2.0) as u32)));
    (1..14).rev().fold(1.0, |sum, term| 1.0 - sum * angle * angle / f64::from(2 * term * (2 * term + 1)))
        * angle
}

/// The sum of the `rows`, each times its weight.
#[inline(always)]
fn combine<const QUADS: usize>(weights: &[f32], rows: &[[f32x4; BAND / 4]]) -> [f32x4; BAND / 4] {
    let mut sums = [f32x4::ZERO; BAND / 4];
    for (&weight, row) in weights.iter().zip(rows) {
        (0..QUADS).for_each(|at| sums[at] += row[at] * weight);
    }
    sums
}

/// How many transforms a block of this `mode` chooses from.
pub fn count(mode: Mode) -> usize {
    match mode {
        Mode::Smooth(_) => 2,
        Mode::Angular(_) => 3,
        Mode::Inter(..) => 1,
    }
}

pub struct Transform {
    pub across: &'static Basis,
    pub down: &'static Basis,
    /// How far each row is rotated first, so that an edge stands upright. Empty if none is.
    pub rotations: Vec<usize>,
    /// Which statistics its coefficients have, below 4.
    pub family: usize,
}

impl Transform {
    pub fn new(mode: Mode, index: usize, (width, height): (usize, usize)) -> Self {
        let (anchors, family) = match (mode, index) {
            (Mode::Inter(..), _) => ([false; 2], 3),
            (Mode::Smooth(_), _) => ([index == 0; 2], 0),
            (_, 0) => ([false, true], 2),
            (_, 1) => ([true; 2], 1),
            _ => ([false, true], 1),
        };
        let rotations = match mode {
            Mode::Angular(direction) if index == 0 => {
                let shift = intra::shifts(direction, height);
                // Whole turns keep the numbers positive.
                let middle = shift(height / 2) - (128 * width) as f32 - 0.5;
                (0..height)
                    .map(|y| (shift(y) - middle) as i32 as u32 % width as u32)
                    .map(|by| by as usize)
                    .collect()
            }
            _ => Vec::new(),
        };
        Self { across: Basis::of(width, anchors[0]), down: Basis::of(height, anchors[1]), rotations, family }
    }

    /// The coefficients of the `band` lowest frequencies each way, a multiple of four. The others are 0.
    pub fn forward(&self, residual: &Plane<f32>, band: usize) -> Spectrum {
        match self.across.count().min(band) {
            4 => self.forward_in::<1>(residual, band),
            8 => self.forward_in::<2>(residual, band),
            _ => self.forward_in::<4>(residual, band),
        }
    }

    fn forward_in<const QUADS: usize>(&self, residual: &Plane<f32>, band: usize) -> Spectrum {
        let rows: Vec<_> = (0..residual.height())
            .map(|y| {
                let (row, by) = (residual.row(y), self.rotations.get(y).copied().unwrap_or(0));
                let mut sums = combine::<QUADS>(row, &self.across.places[by..]);
                if by > 0 {
                    let wrapped = combine::<QUADS>(&row[row.len() - by..], &self.across.places);
                    (0..QUADS).for_each(|at| sums[at] += wrapped[at]);
                }
                sums
            })
            .collect();
        let mut spectrum = [[0.0; BAND]; BAND];
        for (order, line) in spectrum.iter_mut().enumerate().take(self.down.count().min(band)) {
            *line = bytemuck::cast(combine::<QUADS>(self.down.functions.row(order), &rows));
        }
        spectrum
    }

    /// Adds to `block` what these `coefficients` stand for. Each has its column and row.
    pub fn add_inverse(
        &self,
        coefficients: impl Iterator<Item = ((usize, usize), f32)>,
        block: &mut Plane<f32>,
    ) {
        let (mut rows, mut used) = (Plane::filled(block.width(), self.down.count(), 0.0), 0u32);
        for ((column, row), value) in coefficients {
            add_scaled(rows.row_mut(row), self.across.functions.row(column), value);
            used |= 1 << row;
        }
        for y in 0..block.height() {
            let (line, by) = (block.row_mut(y), self.rotations.get(y).copied().unwrap_or(0));
            line.rotate_right(by);
            for order in (0..=used.max(1).ilog2() as usize).filter(|order| used >> order & 1 == 1) {
                add_scaled(line, rows.row(order), self.down.functions[(y, order)]);
            }
            line.rotate_left(by);
        }
    }
}
