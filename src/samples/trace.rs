//! The camera: a ray for each pixel, and more where an edge crosses it.

use wide::{f32x4, i32x4};

use super::bvh::{Bvh, Node};
use super::occlusion::Occlusion;
use super::paint::{Colour, Spot, mix};
use super::stage::{Setting, Stage};
use super::tiles::Tiles;
use super::{Vector, lanes};
use crate::depth::{Photo, Plane, larger};
use crate::geometry::{CameraPose, Lens, Pinhole};

/// The focal length, as a share of the width.
pub(super) const FOCAL: f32 = 1.1;
/// The disparity of one level of the 8-bit maps, as a share of the width: a quarter pixel at 768.
const LEVEL: f32 = 1.0 / 3072.0;
/// Neighbours on different solids, or across a shadow's edge, get more rays if they differ by more levels.
const VISIBLE_STEP: u8 = 18;
/// The same within one patch, where most patterns smooth their own edges.
const PAINTED_STEP: u8 = 64;
/// Those rays go this far to either side of the centre, which makes a rotated grid.
const SUBPIXELS: [[f32; 2]; 2] = [[0.33, 0.2], [-0.2, 0.33]];
/// How far off its surface a shadow ray starts, for each unit of depth.
const SHADOW_BIAS: f32 = 4e-4;
/// A point at less depth than this counts as behind the camera, since rounding would blur where it is seen.
const NEAREST_OUTLINE: f32 = 0.1;

/// The angle from position 0 to 1 on an arc, in radians.
const ARC: f32 = 0.6;

/// What one ray found.
struct Sight {
    colour: Colour,
    depth: f32,
    /// Tells solids apart, and the sunlit part of each from the rest.
    patch: u32,
}

pub(super) struct Tracer {
    setting: Setting,
    tree: Bvh,
    occlusion: Occlusion,
    size: (usize, usize),
    forward: Vector,
    /// Whether the cameras circle what they look at.
    is_arc: bool,
    /// Half way between the sun and the middle camera. Highlights keep to it, and so look the same in all views.
    highlight: Vector,
}

impl Tracer {
    pub fn new(stage: Stage, width: usize, is_arc: bool) -> Self {
        let Stage { mut setting, solids, .. } = stage;
        // From the side, things at the edge of the picture are nearer.
        setting.nearest *= if is_arc { 0.75 } else { 1.0 };
        setting.to_sun.normalize_mut();
        let forward = (setting.target - setting.eye).normalize();
        Self {
            occlusion: Occlusion::new(&solids, setting.width),
            tree: Bvh::new(solids),
            size: (width, (2 * width).div_ceil(3)),
            forward,
            is_arc,
            highlight: (setting.to_sun - forward).normalize(),
            setting,
        }
    }

    pub fn pixels_per_level(&self) -> f32 {
        LEVEL * self.size.0 as f32
    }

    /// The length for which the maps give disparity.
    pub fn baseline(&self) -> f32 {
        255.0 * LEVEL * self.setting.nearest / FOCAL
    }

    /// Where the camera at `position` stands, and its axes to the right and forward.
    fn stand(&self, position: f32) -> [Vector; 3] {
        let Setting { eye, target, .. } = self.setting;
        if !self.is_arc {
            return [eye + Vector::x() * ((position - 0.5) * self.baseline()), Vector::x(), self.forward];
        }
        let (sin, cos) = libm::sincosf((position - 0.5) * ARC);
        let turned = |way: Vector| Vector::new(cos * way.x - sin * way.z, way.y, sin * way.x + cos * way.z);
        [target + turned(eye - target), turned(Vector::x()), turned(self.forward)]
    }

    /// That camera, in a world whose y is down.
    pub fn pinhole(&self, position: f32) -> Pinhole {
        let [eye, _, forward] = self.stand(position).map(|way| Vector::new(way.x, -way.y, way.z));
        Pinhole::new(
            Lens::centred(self.size, FOCAL * self.size.0 as f32),
            CameraPose::looking(eye, forward, Vector::y()),
        )
    }

    /// The photo and the disparity from `position`.
    pub fn shoot(&self, position: f32) -> (Photo, Plane<u8>) {
        let (width, height) = self.size;
        let [eye, across, forward] = self.stand(position);
        let (up, pitch) = (forward.cross(&across), 1.0 / (FOCAL * width as f32));
        let tiles = Tiles::new(&self.tree, self.size, |point| {
            let (way, middle) = (point - eye, |side: usize| (side - 1) as f32 / 2.0);
            let pixel = way.dot(&forward) * pitch;
            (pixel > NEAREST_OUTLINE * pitch)
                .then(|| [middle(width) + way.dot(&across) / pixel, middle(height) - way.dot(&up) / pixel])
        });
        let look = |boxes: &[Node], x: f32, y: f32| {
            let (right, down) = (x + 0.5 - width as f32 / 2.0, y + 0.5 - height as f32 / 2.0);
            self.see(boxes, eye, forward + across * (right * pitch) - up * (down * pitch), pitch)
        };
        let mut disparity = Plane::filled(width, height, 0);
        let rough = Plane::from_fn(width, height, |x, y| {
            let sight = look(tiles.at(x, y), x as f32, y as f32);
            // 0 stays free, since it means "unknown" in Middlebury's files.
            disparity[(x, y)] = ((255.0 * self.setting.nearest / sight.depth + 0.5) as u8).max(1);
            (develop(sight.colour), sight.patch)
        });
        let photo = Plane::from_fn(width, height, |x, y| {
            let (here, patch) = rough[(x, y)];
            let around = [
                (x.max(1) - 1, y),
                ((x + 1).min(width - 1), y),
                (x, y.max(1) - 1),
                (x, (y + 1).min(height - 1)),
            ];
            let step = |other: u32| if other == patch { PAINTED_STEP } else { VISIBLE_STEP };
            if !around.iter().any(|&at| differ(here, rough[at].0, step(rough[at].1))) {
                return here;
            }
            let boxes = tiles.at(x, y);
            let pair = |[dx, dy]: [f32; 2]| {
                (look(boxes, x as f32 + dx, y as f32 + dy).colour
                    + look(boxes, x as f32 - dx, y as f32 - dy).colour)
                    / 2.0
            };
            let first = pair(SUBPIXELS[0]);
            // If the first pair agrees with the centre, the edge runs through the neighbour.
            develop(if differ(here, develop(first), VISIBLE_STEP / 3) {
                (first + pair(SUBPIXELS[1])) / 2.0
            } else {
                first
            })
        });
        (photo, disparity)
    }

    /// What of `boxes` lies along a ray whose `direction` advances by one unit of depth.
    fn see(&self, boxes: &[Node], eye: Vector, direction: Vector, pitch: f32) -> Sight {
        let Setting { to_sun, sun, ambient, haze, .. } = self.setting;
        let Some((index, depth)) = self.tree.nearest_among(boxes, eye, direction) else {
            return Sight { colour: haze.0, depth: f32::MAX, patch: u32::MAX };
        };
        let (solid, at) = (&self.tree.solids[index], eye + direction * depth);
        let own = solid.own(at);
        let normal = solid.normal(own);
        let facing = normal.dot(&direction);
        // A pixel covers more of a surface that it grazes, though only one way.
        let blur = depth * pitch / larger(facing.abs(), 0.05).sqrt();
        let colour = (solid.paint.colour)(&Spot { at, own, blur });
        if solid.paint.glows {
            return Sight { colour, depth, patch: 2 * index as u32 };
        }
        // Open forms are seen from within too. The margin spares outlines, where smoothed normals tip over.
        let normal = if facing > 0.15 { -normal } else { normal };
        let open = self.occlusion.openness(at, normal);
        let mut lit = colour.component_mul(&mix(ambient[1], ambient[0], 0.5 + 0.5 * normal.y)) * open;
        let sunward = normal.dot(&to_sun);
        let sunlit =
            sunward > 0.0 && !self.tree.blocks(at + (normal + to_sun) * (SHADOW_BIAS * depth), to_sun);
        if sunlit {
            let glint = (0..6).fold(larger(normal.dot(&self.highlight), 0.5), |power, _| power * power);
            lit += (colour * (sunward * (0.6 + 0.4 * open)))
                .add_scalar(solid.paint.gloss * glint)
                .component_mul(&sun);
        }
        let colour = mix(lit, haze.0, depth * depth / (depth * depth + haze.1 * haze.1));
        Sight { colour, depth, patch: 2 * index as u32 + u32::from(sunlit) }
    }
}

fn differ(a: [u8; 4], b: [u8; 4], step: u8) -> bool {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2])) > step
}

/// Light to bytes, with a shoulder that keeps highlights from clipping.
fn develop(colour: Colour) -> [u8; 4] {
    let light = lanes(colour);
    let over = (light - 0.7).fast_max(f32x4::ZERO);
    let levels = (light - over + 0.3 * over / (0.3 + over)).sqrt() * 255.0 + 0.5;
    let [r, g, b, _] = levels.trunc_int().min(i32x4::splat(255)).to_array();
    [r as u8, g as u8, b as u8, 255]
}
