//! The camera: a ray for each pixel, and more where an edge crosses it.

use super::Vector;
use super::bvh::Bvh;
use super::occlusion::Occlusion;
use super::paint::{Colour, Spot, mix};
use super::stage::{Setting, Stage};
use crate::depth::{Photo, Plane};

/// The focal length, as a share of the width.
pub(super) const FOCAL: f32 = 1.1;
/// The disparity of one level of the 8-bit maps, as a share of the width: a quarter pixel at 768.
const LEVEL: f32 = 1.0 / 3072.0;
/// Neighbours that differ by more than this many levels of green, or half as many again of red or blue,
/// get more rays.
const VISIBLE_STEP: u8 = 22;
/// Where those rays go: a rotated grid.
const SUBPIXELS: [[f32; 2]; 4] = [[-0.375, -0.125], [0.125, -0.375], [0.375, 0.125], [-0.125, 0.375]];
/// How far off its surface a shadow ray starts, for each unit of depth.
const SHADOW_BIAS: f32 = 4e-4;

pub(super) struct Tracer {
    setting: Setting,
    tree: Bvh,
    occlusion: Occlusion,
    size: (usize, usize),
    forward: Vector,
    /// Half way between the sun and the middle camera. Highlights keep to it, and so look the same in all views.
    highlight: Vector,
}

impl Tracer {
    pub fn new(stage: Stage, width: usize) -> Self {
        let Stage { mut setting, solids, .. } = stage;
        setting.to_sun.normalize_mut();
        let forward = (setting.target - setting.eye).normalize();
        Self {
            occlusion: Occlusion::new(&solids, setting.width),
            tree: Bvh::new(solids),
            size: (width, (2 * width).div_ceil(3)),
            forward,
            highlight: (setting.to_sun - forward).normalize(),
            setting,
        }
    }

    pub fn pixels_per_level(&self) -> f32 {
        LEVEL * self.size.0 as f32
    }

    /// The photo and the disparity from `position` on the baseline.
    pub fn shoot(&self, position: f32) -> (Photo, Plane<u8>) {
        let (width, height) = self.size;
        let baseline = 255.0 * LEVEL * self.setting.nearest / FOCAL;
        let eye = self.setting.eye + Vector::x() * ((position - 0.5) * baseline);
        let (up, pitch) = (self.forward.cross(&Vector::x()), 1.0 / (FOCAL * width as f32));
        let look = |x: f32, y: f32| {
            let (right, down) = (x + 0.5 - width as f32 / 2.0, y + 0.5 - height as f32 / 2.0);
            self.see(eye, self.forward + Vector::x() * (right * pitch) - up * (down * pitch), pitch)
        };
        let mut disparity = Plane::filled(width, height, 0);
        let rough = Plane::from_fn(width, height, |x, y| {
            let (colour, depth) = look(x as f32, y as f32);
            // 0 stays free, since it means "unknown" in Middlebury's files.
            disparity[(x, y)] = ((255.0 * self.setting.nearest / depth + 0.5) as u8).max(1);
            develop(colour)
        });
        let photo = Plane::from_fn(width, height, |x, y| {
            let here = rough[(x, y)];
            let around = [
                (x.max(1) - 1, y),
                ((x + 1).min(width - 1), y),
                (x, y.max(1) - 1),
                (x, (y + 1).min(height - 1)),
            ];
            if !around.iter().any(|&at| stands_out(here, rough[at])) {
                return here;
            }
            develop(
                SUBPIXELS.iter().map(|[dx, dy]| look(x as f32 + dx, y as f32 + dy).0).sum::<Colour>() / 4.0,
            )
        });
        (photo, disparity)
    }

    /// The colour and the depth along a ray whose `direction` advances by one unit of depth.
    fn see(&self, eye: Vector, direction: Vector, pitch: f32) -> (Colour, f32) {
        let Setting { to_sun, sun, ambient, haze, .. } = self.setting;
        let Some((index, depth)) = self.tree.cast::<false>(eye, direction) else { return (haze.0, f32::MAX) };
        let (solid, at) = (&self.tree.solids[index], eye + direction * depth);
        let own = solid.own(at);
        let normal = solid.normal(own);
        let facing = normal.dot(&direction);
        // A pixel covers more of a surface that it grazes, though only one way.
        let blur = depth * pitch / facing.abs().max(0.05).sqrt();
        let colour = (solid.paint.colour)(&Spot { at, own, blur });
        if solid.paint.glows {
            return (colour, depth);
        }
        // Open forms are seen from within too. The margin spares outlines, where smoothed normals tip over.
        let normal = if facing > 0.15 { -normal } else { normal };
        let open = self.occlusion.openness(at, normal);
        let mut lit = colour.component_mul(&mix(ambient[1], ambient[0], 0.5 + 0.5 * normal.y)) * open;
        let sunward = normal.dot(&to_sun);
        if sunward > 0.0
            && self.tree.cast::<true>(at + (normal + to_sun) * (SHADOW_BIAS * depth), to_sun).is_none()
        {
            let glint = (0..6).fold(normal.dot(&self.highlight).max(0.5), |power, _| power * power);
            lit += (colour * (sunward * (0.6 + 0.4 * open)))
                .add_scalar(solid.paint.gloss * glint)
                .component_mul(&sun);
        }
        (mix(lit, haze.0, depth * depth / (depth * depth + haze.1 * haze.1)), depth)
    }
}

fn stands_out(a: [u8; 4], b: [u8; 4]) -> bool {
    a[1].abs_diff(b[1]) > VISIBLE_STEP || a[0].abs_diff(b[0]).max(a[2].abs_diff(b[2])) > VISIBLE_STEP * 3 / 2
}

/// Light to bytes, with a shoulder that keeps highlights from clipping.
fn develop(colour: Colour) -> [u8; 4] {
    let level = |light: f32| {
        let over = (light - 0.7).max(0.0);
        ((light - over + 0.3 * over / (0.3 + over)).sqrt() * 255.0 + 0.5) as u8
    };
    [level(colour.x), level(colour.y), level(colour.z), 255]
}
