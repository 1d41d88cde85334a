//! Changing the size of maps and photos.

use bytemuck::cast;
use wide::{f32x4, i32x4};

use super::{DepthMap, Meaning, Photo, Plane, View, limits};

/// Neighbours that differ by more than this share of the span lie on different surfaces.
const SAME_SURFACE: f32 = 0.03;

impl View {
    /// The view with its photo and its map scaled down to at most so many `pixels` each.
    pub(crate) fn reduced(&self, pixels: usize) -> Self {
        let within = |size| limits::fit_within(size, Some(pixels));
        Self {
            camera: self.camera,
            photo: self
                .photo
                .as_ref()
                .map(|photo| photo.resized(within(photo.size()).0, within(photo.size()).1)),
            depth: self.depth.as_ref().map(|map| map.resized(within(map.size()).0, within(map.size()).1)),
        }
    }
}

impl DepthMap {
    /// The map at another size. Each pixel belongs to the surface of the nearest source pixel and is
    /// interpolated within that surface alone, so no depth appears between an object and its background,
    /// and missing pixels stay out of their neighbours.
    #[must_use]
    pub fn resized(&self, width: usize, height: usize) -> Self {
        if self.size() == (width, height) {
            return self.clone();
        }
        let mut resized = self.changed_perceptually(|map| map.interpolated(width, height));
        resized.cameras.clone_from(&self.cameras);
        resized
    }

    fn interpolated(&self, width: usize, height: usize) -> Self {
        let (old_width, old_height) = self.size();
        let (columns, rows) = (linear_taps(old_width, width), linear_taps(old_height, height));
        let mut info = *self.info();
        let reach = (SAME_SURFACE * f32::from(info.span.1 - info.span.0)).max(1.0);
        let source = self.samples();
        let samples = Plane::from_fn(width, height, |x, y| {
            let nearest = f32::from(source[(columns[x][0].0, rows[y][0].0)]);
            let (mut sum, mut total) = (0.0, 0.0);
            for (y, down) in rows[y] {
                for (x, across) in columns[x] {
                    let sample = f32::from(source[(x, y)]);
                    if (sample - nearest).abs() <= reach && !self.is_missing(y * old_width + x) {
                        sum += sample * down * across;
                        total += down * across;
                    }
                }
            }
            (if total > 0.0 { sum / total + 0.5 } else { nearest }) as u16
        });
        let missing = self
            .missing()
            .map(|old| Plane::from_fn(width, height, |x, y| old[(columns[x][0].0, rows[y][0].0)]));
        if let Meaning::Disparity { pixels_per_unit } = &mut info.meaning {
            *pixels_per_unit *= width as f32 / old_width as f32;
        }
        Self::assemble(info, samples, missing)
    }
}

/// For each new position, the two old ones around it with their weights, the nearer first.
fn linear_taps(old: usize, new: usize) -> Vec<[(usize, f32); 2]> {
    let tap = |at: usize| {
        let centre = ((at as f64 + 0.5) * old as f64 / new as f64 - 0.5).clamp(0.0, (old - 1) as f64);
        let (before, past) = (centre as usize, centre.fract() as f32);
        let pair = [(before, 1.0 - past), ((before + 1).min(old - 1), past)];
        if past > 0.5 { [pair[1], pair[0]] } else { pair }
    };
    (0..new).map(tap).collect()
}

impl Photo {
    /// The photo at another size, by Catmull and Rom's cubic. It gives what `image::imageops::resize` gives,
    /// but keeps one row between its passes, not a picture of floats, and is vectorised.
    #[must_use]
    pub fn resized(&self, width: usize, height: usize) -> Self {
        if self.size() == (width, height) {
            return self.clone();
        }
        let columns = cubic_taps(self.width(), width);
        let mut pixels = Vec::with_capacity(width * height);
        let mut channels = vec![[f32x4::ZERO; 4]; self.width().div_ceil(4)];
        for (top, weights) in cubic_taps(self.height(), height) {
            channels.fill([f32x4::ZERO; 4]);
            for (y, weight) in (top..).zip(weights) {
                add_row(&mut channels, self.row(y), weight);
            }
            channels.iter_mut().for_each(|block| *block = f32x4::transpose(*block));
            pixels.extend(columns.iter().map(|(left, weights)| {
                let taps = channels.as_flattened()[*left..].iter().zip(weights);
                to_bytes(taps.fold(f32x4::ZERO, |sum, (&pixel, &weight)| sum + pixel * weight))
            }));
        }
        Self::new(width, height, pixels)
    }
}

/// For each new position, the first old one that counts, and the weights from there on.
fn cubic_taps(old: usize, new: usize) -> Vec<(usize, Vec<f32>)> {
    let step = old as f64 / new as f64;
    // When shrinking, the filter widens to take in every pixel.
    let stretch = step.max(1.0);
    let taps = |at: usize| {
        let centre = (at as f64 + 0.5) * step;
        let reached =
            (centre - 2.0 * stretch + 0.5) as usize..((centre + 2.0 * stretch + 0.5) as usize).min(old);
        let cubic = |old: usize| match ((old as f64 + 0.5 - centre) / stretch).abs() {
            t if t < 1.0 => (1.5 * t - 2.5) * t * t + 1.0,
            t => ((2.5 - 0.5 * t) * t - 4.0) * t + 2.0,
        };
        let total: f64 = reached.clone().map(cubic).sum();
        (reached.start, reached.map(|old| (cubic(old) / total) as f32).collect())
    };
    (0..new).map(taps).collect()
}

/// Adds `weight` times `row` to `sums`, which has a vector for each channel of each four pixels.
fn add_row(sums: &mut [[f32x4; 4]], row: &[[u8; 4]], weight: f32) {
    let add = |sums: &mut [f32x4; 4], pixels: [[u8; 4]; 4]| {
        for (sum, shift) in sums.iter_mut().zip([0u32, 8, 16, 24]) {
            *sum += (cast::<_, i32x4>(pixels) >> shift & i32x4::splat(0xff)).round_float() * weight;
        }
    };
    let (blocks, rest) = row.as_chunks();
    sums.iter_mut().zip(blocks).for_each(|(sums, &pixels)| add(sums, pixels));
    if let Some(sums) = sums.get_mut(blocks.len()) {
        add(sums, std::array::from_fn(|x| rest.get(x).copied().unwrap_or_default()));
    }
}

fn to_bytes(pixel: f32x4) -> [u8; 4] {
    // Adding 2²³ leaves the rounded number in the low bits.
    let clipped = pixel.fast_max(f32x4::ZERO).fast_min(f32x4::splat(255.0));
    let [r, g, b, a]: [u32; 4] = cast(clipped + (1 << 23) as f32);
    [r as u8, g as u8, b as u8, a as u8]
}

#[cfg(test)]
mod tests {
    use image::{RgbaImage, imageops};
    use proptest::prelude::*;

    use super::*;
    use crate::depth::Random;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn photos_are_resized_as_the_image_crate_does(sides in proptest::array::uniform4(1..40u32), seed: u64) {
            let ([old_width, old_height, width, height], mut random) = (sides.map(|side| side as usize), Random(seed));
            let photo = Photo::from_fn(old_width, old_height, |_, _| (random.next() as u32).to_le_bytes());
            let theirs = RgbaImage::from_raw(sides[0], sides[1], photo.bytes().to_vec()).unwrap();
            let theirs = imageops::resize(&theirs, sides[2], sides[3], imageops::FilterType::CatmullRom);
            let ours = photo.resized(width, height);
            prop_assert!(ours.bytes().iter().zip(theirs.as_raw()).all(|(a, b)| a.abs_diff(*b) <= 1));
        }
    }
}
