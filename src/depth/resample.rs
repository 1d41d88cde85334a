//! Changing the size of maps and photos.

use image::{ImageBuffer, Rgba, imageops};

use super::{DepthMap, Meaning, Photo, Plane};

/// Neighbours that differ by more than this share of the span lie on different surfaces.
const SAME_SURFACE: f32 = 0.03;

impl DepthMap {
    /// The map at another size. Each pixel belongs to the surface of the nearest source pixel and is
    /// interpolated within that surface alone, so no depth appears between an object and its background,
    /// and missing pixels stay out of their neighbours.
    #[must_use]
    pub fn resized(&self, width: usize, height: usize) -> Self {
        if self.size() == (width, height) {
            return self.clone();
        }
        let (old_width, old_height) = self.size();
        let (columns, rows) = (taps(old_width, width), taps(old_height, height));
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
fn taps(old: usize, new: usize) -> Vec<[(usize, f32); 2]> {
    let tap = |at: usize| {
        let centre = ((at as f64 + 0.5) * old as f64 / new as f64 - 0.5).clamp(0.0, (old - 1) as f64);
        let (before, past) = (centre as usize, centre.fract() as f32);
        let pair = [(before, 1.0 - past), ((before + 1).min(old - 1), past)];
        if past > 0.5 { [pair[1], pair[0]] } else { pair }
    };
    (0..new).map(tap).collect()
}

impl Photo {
    /// The photo at another size.
    #[must_use]
    pub fn resized(&self, width: usize, height: usize) -> Self {
        if self.size() == (width, height) {
            return self.clone();
        }
        let source =
            ImageBuffer::<Rgba<u8>, _>::from_raw(self.width() as u32, self.height() as u32, self.bytes())
                .expect("a plane holds all its pixels");
        let resized =
            imageops::resize(&source, width as u32, height as u32, imageops::FilterType::CatmullRom);
        Self::new(width, height, resized.as_chunks().0.to_vec())
    }
}
