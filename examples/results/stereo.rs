//! A Middlebury scene, and the three ways to judge its decoded depth.

use depthlab::{Hints, Meaning, NoData, Photo, Plane, Pose, Renderer, Scene};

use crate::coders::Coder;
use crate::{Result, folder};

/// Two views see the same surface where their disparities differ by no more than this many pixels.
const SAME_SURFACE: f32 = 2.0;
/// The disparity of a pixel on which nothing lands.
const HOLE: f32 = -1.0;

/// What a PSNR is of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum On {
    /// Both maps.
    Depth,
    /// The middle view, against the one from the original depth.
    View,
    /// The middle view, against the real photo.
    Real,
}

pub struct Stereo {
    /// The left and the right view alone, so that no encoder sees the photo that it is judged by.
    pub pair: Scene,
    pub maps: [Plane<u16>; 2],
    /// The pair with its unknown pixels marked, as a user would open it.
    masked: Scene,
    photos: [Plane<f32>; 2],
    middle: Plane<f32>,
    pixels_per_unit: f32,
}

impl Stereo {
    /// Unknown pixels count as samples, as in the papers.
    pub fn hints() -> Hints {
        Hints { no_data: Some(NoData::None), ..Hints::default() }
    }

    pub fn open(path: &str) -> Result<Self> {
        let files = folder::files_in(path)?;
        let mut pair = depthlab::open(&files, &Self::hints())?.scene;
        let mut masked = depthlab::open(&files, &Hints::default())?.scene;
        let photo_at = |position| {
            let view = pair.views.iter().find(|view| view.camera.position == position);
            view.and_then(|view| view.photo.as_ref())
                .map(luma)
                .ok_or("a left, middle or right photo is absent")
        };
        let (photos, middle) = ([photo_at(0.0)?, photo_at(1.0)?], photo_at(0.5)?);
        [&mut pair, &mut masked].iter_mut().for_each(|scene| scene.views.retain(|view| view.depth.is_some()));
        let [(_, left), (_, right)] = pair.depth_views().collect::<Vec<_>>()[..] else {
            return Err("it takes a left and a right map".into());
        };
        let (Meaning::Disparity { pixels_per_unit }, 8) = (left.info().meaning, left.info().bits) else {
            return Err("the maps are not 8-bit disparity".into());
        };
        let maps = [left.samples().clone(), right.samples().clone()];
        Ok(Self { pair, maps, masked, photos, middle, pixels_per_unit })
    }

    /// The bits per pixel and the PSNR that each of `coders` gives.
    pub fn curve(&self, coders: &[Coder], on: On) -> Result<Vec<(f64, f64)>> {
        let point = |coder: &Coder| {
            let [(left_bytes, left), (right_bytes, right)] = [coder.code(self, 0)?, coder.code(self, 1)?];
            let decoded = [left, right];
            let both = |maps: &[Plane<u16>; 2]| {
                maps.iter().flat_map(Plane::data).map(|&s| f32::from(s)).collect::<Vec<_>>()
            };
            let decibels = match on {
                On::Depth => psnr(&both(&decoded), &both(&self.maps)),
                On::View => psnr(&self.middle_view(&decoded), &self.middle_view(&self.maps)),
                On::Real => psnr(&self.middle_view(&decoded), self.middle.data()),
            };
            Ok((4.0 * (left_bytes + right_bytes) as f64 / self.middle.data().len() as f64, decibels))
        };
        coders.iter().map(point).collect()
    }

    pub fn renderer_gain(&self) -> Result<f64> {
        let rendered = luma(Renderer::new(&self.masked, None)?.render(&Pose::at(0.5)));
        Ok(psnr(rendered.data(), self.middle.data())
            - psnr(&self.middle_view(&self.maps), self.middle.data()))
    }

    /// The middle view by plain warping, which favours no codec: the nearer view wins, and holes take the farther end.
    fn middle_view(&self, maps: &[Plane<u16>; 2]) -> Vec<f32> {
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

fn luma(photo: &Photo) -> Plane<f32> {
    photo.map(|[r, g, b, _]| 0.299 * f32::from(r) + 0.587 * f32::from(g) + 0.114 * f32::from(b))
}

fn psnr(a: &[f32], b: &[f32]) -> f64 {
    let noise: f64 = a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum();
    10.0 * (255.0 * 255.0 * a.len() as f64 / noise).log10()
}
