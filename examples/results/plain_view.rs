//! A Middlebury scene's middle view by plain warping, which favours no codec.

use depthlab::{Meaning, Photo, Plane, Scene};

use crate::Result;

/// Two views see the same surface where their disparities differ by no more than this many pixels.
const SAME_SURFACE: f32 = 2.0;
/// The disparity of a pixel on which nothing lands.
const HOLE: f32 = -1.0;

pub struct PlainView {
    photos: [Plane<f32>; 2],
    /// The real photo from there.
    pub middle: Plane<f32>,
    pixels_per_unit: f32,
}

impl PlainView {
    pub fn new(scene: &Scene) -> Result<Self> {
        let photo_at = |position| {
            let view = scene.views.iter().find(|view| view.camera.position == position);
            view.and_then(|view| view.photo.as_ref())
                .map(luma)
                .ok_or("a left, middle or right photo is absent")
        };
        let meanings = Vec::from_iter(scene.depth_views().map(|(_, map)| map.info().meaning));
        let [Meaning::Disparity { pixels_per_unit }, _] = meanings[..] else {
            return Err("it takes a left and a right map of disparity".into());
        };
        Ok(Self { photos: [photo_at(0.0)?, photo_at(1.0)?], middle: photo_at(0.5)?, pixels_per_unit })
    }

    /// From the left and the right map. The nearer view wins, and holes take the farther end.
    pub fn render(&self, maps: &[Plane<u16>]) -> Vec<f32> {
        let mut view = Vec::new();
        for y in 0..self.middle.height() {
            let [left, right] = [(0, -0.5), (1, 0.5)]
                .map(|(side, shift)| self.warp(self.photos[side].row(y), maps[side].row(y), shift));
            let mix = |(a, b): ((f32, f32), (f32, f32))| match a.0 - b.0 {
                gap if gap.abs() <= SAME_SURFACE && a.0.min(b.0) > HOLE => {
                    (a.0.max(b.0), f32::midpoint(a.1, b.1))
                }
                gap if gap > 0.0 => a,
                _ => b,
            };
            let row: Vec<_> = left.into_iter().zip(right).map(mix).collect();
            let is_seen = |pixel: &&(f32, f32)| pixel.0 > HOLE;
            view.extend((0..row.len()).map(|x| {
                let ends = [row[..=x].iter().rfind(is_seen), row[x..].iter().find(is_seen)];
                ends.into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |end| end.1)
            }));
        }
        view
    }

    /// The disparity and the brightness of each pixel of a row, seen from `shift` baselines to its left.
    fn warp(&self, photo: &[f32], samples: &[u16], shift: f32) -> Vec<(f32, f32)> {
        let mut nearest = vec![HOLE; photo.len()];
        for (x, &sample) in samples.iter().enumerate() {
            let disparity = f32::from(sample) * self.pixels_per_unit;
            let to = (x as f32 + shift * disparity + 0.5).floor();
            if let Some(held) = nearest.get_mut(to as usize).filter(|_| to >= 0.0) {
                *held = held.max(disparity);
            }
        }
        let fetch = |(x, disparity): (usize, f32)| {
            let from = (x as f32 - shift * disparity).clamp(0.0, (photo.len() - 1) as f32);
            let (a, b) = (photo[from as usize], photo[from.ceil() as usize]);
            (disparity, a + (b - a) * from.fract())
        };
        nearest.into_iter().enumerate().map(fetch).collect()
    }
}

pub fn luma(photo: &Photo) -> Plane<f32> {
    photo.map(|[r, g, b, _]| 0.299 * f32::from(r) + 0.587 * f32::from(g) + 0.114 * f32::from(b))
}

pub fn psnr(a: &[f32], b: &[f32]) -> f64 {
    let noise: f64 = a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / noise).log10()
}
