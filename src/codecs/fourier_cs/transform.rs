//! The orthonormal Fourier transform of a real picture, kept as the half that conjugate symmetry leaves free.

use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection};

use crate::depth::Plane;

/// Indexed by `(v, u)`: every vertical frequency v, and the horizontal ones u from 0 to half the width.
pub type Spectrum = Plane<Complex32>;

/// The grid that holds a map. Sides are even and have no prime factor over 5, where transforms are fast.
pub fn grid((width, height): (usize, usize)) -> (usize, usize) {
    let divide_out = |mut rest: usize, prime| {
        while rest.is_multiple_of(prime) {
            rest /= prime;
        }
        rest
    };
    let smooth = |side: &usize| [2, 3, 5].into_iter().fold(*side, divide_out) == 1;
    let pad = |side: usize| {
        (side.next_multiple_of(2).max(2)..).step_by(2).find(smooth).expect("some power of two is larger")
    };
    (pad(width), pad(height))
}

/// A spectrum's worth of `value`.
pub fn half_plane<T: Copy>((width, height): (usize, usize), value: T) -> Plane<T> {
    Plane::filled(height, width / 2 + 1, value)
}

/// Both directions for one grid.
pub struct Transform {
    pub size: (usize, usize),
    /// Forward, then inverse.
    rows: [Arc<dyn Fft<f32>>; 2],
    columns: [Arc<dyn Fft<f32>>; 2],
    /// Two real rows share one complex transform, as its real and imaginary parts.
    line: Vec<Complex32>,
    scratch: Vec<Complex32>,
    scale: f32,
}

impl Transform {
    pub fn new(size: (usize, usize)) -> Self {
        // The general planner would choose the same, but bring the scalar algorithms into the module as well.
        #[cfg(target_arch = "wasm32")]
        let mut planner = rustfft::FftPlannerWasmSimd::new().expect("rustfft's feature wasm_simd is on");
        #[cfg(not(target_arch = "wasm32"))]
        let mut planner = rustfft::FftPlanner::new();
        Self::planned(size, |length, direction| planner.plan_fft(length, direction))
    }

    pub fn planned(
        size: (usize, usize),
        mut plan: impl FnMut(usize, FftDirection) -> Arc<dyn Fft<f32>>,
    ) -> Self {
        let mut both = |length| [FftDirection::Forward, FftDirection::Inverse].map(|way| plan(length, way));
        let (rows, columns) = (both(size.0), both(size.1));
        let scratch =
            rows.iter().chain(&columns).map(|fft| fft.get_inplace_scratch_len()).fold(0, usize::max);
        Self {
            size,
            rows,
            columns,
            line: vec![Complex32::ZERO; size.0],
            scratch: vec![Complex32::ZERO; scratch],
            scale: 1.0 / ((size.0 * size.1) as f32).sqrt(),
        }
    }

    pub fn spectrum(&mut self, picture: &Plane<f32>) -> Spectrum {
        let mut spectrum = half_plane(self.size, Complex32::ZERO);
        self.forward(picture, &mut spectrum);
        spectrum
    }

    pub fn picture(&mut self, mut spectrum: Spectrum) -> Plane<f32> {
        let mut picture = Plane::filled(self.size.0, self.size.1, 0.0);
        self.inverse(&mut spectrum, &mut picture);
        picture
    }

    pub fn forward(&mut self, picture: &Plane<f32>, spectrum: &mut Spectrum) {
        let (width, height) = self.size;
        let scale = self.scale / 2.0;
        for y in (0..height).step_by(2) {
            for (both, (&upper, &lower)) in
                self.line.iter_mut().zip(picture.row(y).iter().zip(picture.row(y + 1)))
            {
                *both = Complex32::new(upper * scale, lower * scale);
            }
            self.rows[0].process_with_scratch(&mut self.line, &mut self.scratch);
            for (u, column) in spectrum.data_mut().chunks_exact_mut(height).enumerate() {
                let (own, mirror) = (self.line[u], self.line[if u == 0 { 0 } else { width - u }]);
                column[y] = own + mirror.conj();
                column[y + 1] = Complex32::new(own.im + mirror.im, mirror.re - own.re);
            }
        }
        self.columns[0].process_with_scratch(spectrum.data_mut(), &mut self.scratch);
    }

    /// Uses up `spectrum`.
    pub fn inverse(&mut self, spectrum: &mut Spectrum, picture: &mut Plane<f32>) {
        let (width, height) = self.size;
        self.columns[1].process_with_scratch(spectrum.data_mut(), &mut self.scratch);
        for (pair, rows) in picture.data_mut().chunks_exact_mut(2 * width).enumerate() {
            for (u, column) in spectrum.data().chunks_exact(height).enumerate() {
                let (upper, lower) = (column[2 * pair], column[2 * pair + 1]);
                self.line[u] = Complex32::new(upper.re - lower.im, upper.im + lower.re);
                if u > 0 {
                    self.line[width - u] = Complex32::new(upper.re + lower.im, lower.re - upper.im);
                }
            }
            self.rows[1].process_with_scratch(&mut self.line, &mut self.scratch);
            let (upper, lower) = rows.split_at_mut(width);
            for (both, (upper, lower)) in self.line.iter().zip(upper.iter_mut().zip(lower)) {
                (*upper, *lower) = (both.re * self.scale, both.im * self.scale);
            }
        }
    }
}
