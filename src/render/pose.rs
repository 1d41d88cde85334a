//! Where the virtual camera stands, and where that puts each point of a view.

use serde::{Deserialize, Serialize};
use wide::f32x4;

use super::Reach;
use crate::depth::{DepthMap, View};

/// The share of the way to the nearest things that `z = 1` covers. They grow by two thirds.
const FULL_DOLLY: f32 = 0.4;
/// The farthest that the camera goes, in baselines or dollies. It keeps all coordinates finite.
const FARTHEST: f32 = 1000.0;
/// Points that the dolly enlarges more than this are behind the near plane.
const MOST_ZOOM: f32 = 16.0;
/// The least parallax that is divided by, so that a flat or endlessly far scene gives finite numbers.
pub(super) const LEAST_DIVISOR: f32 = 1e-3;

/// A virtual camera. It looks the same way as the scene's own.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pose {
    /// The position on the baseline: 0 is the left or only camera, 1 the right. It may go past either.
    pub x: f32,
    /// Up, in baselines.
    pub y: f32,
    /// Forward. At 1 the camera has gone 40 % of the way to the nearest things.
    pub z: f32,
    /// Scales every move away from the middle of the scene's cameras. 1 is true to the depth, 0 is flat.
    pub strength: f32,
    /// The plane that stays still as `x` and `y` change, from 0 (far) to 1 (near). `None` is true geometry.
    pub focus: Option<f32>,
}

impl Default for Pose {
    fn default() -> Self {
        Self::at(0.0)
    }
}

impl Pose {
    /// A true camera at position `x` on the baseline.
    pub fn at(x: f32) -> Self {
        Self { x, y: 0.0, z: 0.0, strength: 1.0, focus: None }
    }
}

/// What the views of a scene share. Parallax is in pixels of the frame, and proportional to inverse depth.
pub(super) struct Rig {
    pub size: (usize, usize),
    /// What turns a map's disparity into parallax, which is never negative.
    pub offset: f32,
    /// The parallax of the farthest things, outliers aside.
    pub far: f32,
    /// The parallax of the nearest things, outliers aside.
    pub near: f32,
    /// The position half way between the outer cameras.
    middle: f32,
    /// How far the outer cameras are from there.
    half_span: f32,
}

/// A pose with its strength applied and every number in bounds.
pub(super) struct Eye {
    pub x: f32,
    y: f32,
    z: f32,
    /// The parallax that stays still.
    focus: Option<f32>,
}

impl Rig {
    /// `views` are in order, and there is at least one.
    pub fn new(views: &[(&View, &DepthMap)], size: (usize, usize)) -> Self {
        let mut offset = 0.0f32;
        for (view, depth) in views {
            let scale = size.0 as f32 / depth.size().0 as f32;
            let table = depth.info().parallax_table(&view.camera);
            let stated = bounded(view.camera.disparity_offset, 0.0, 1.0) * size.0 as f32;
            offset =
                table.iter().fold(offset.max(stated), |offset, disparity| offset.max(-scale * disparity));
        }
        let middle = views[0].0.camera.position.midpoint(views[views.len() - 1].0.camera.position);
        let half_span = middle - views[0].0.camera.position;
        let mut rig = Self { size, offset, far: 0.0, near: 0.0, middle, half_span };
        rig.set_reach(Reach::of_views(views));
        rig
    }

    pub fn set_reach(&mut self, reach: Reach) {
        [self.far, self.near] = [reach.far, reach.near].map(|share| share * self.size.0 as f32 + self.offset);
    }

    /// Where `parallax` lies from 0 (far) to 1 (near).
    pub fn nearness(&self, parallax: f32) -> f32 {
        bounded((parallax - self.far) / (self.near - self.far), 0.0, 1.0).max(0.0)
    }

    pub fn eye(&self, pose: &Pose) -> Eye {
        let strength = bounded(pose.strength, 1.0, FARTHEST);
        let scaled = |way: f32| bounded(way * strength, 0.0, FARTHEST);
        let focus = pose.focus.filter(|focus| !focus.is_nan());
        Eye {
            x: self.middle + scaled(pose.x - self.middle),
            y: scaled(pose.y),
            z: scaled(pose.z),
            focus: focus.map(|focus| self.far + focus.clamp(0.0, 1.0) * (self.near - self.far)),
        }
    }

    /// How `eye` sees the view of the camera at `position`.
    pub fn projection(&self, eye: &Eye, position: f32) -> Projection {
        let sideways = bounded(eye.x - position, 0.0, 2.0 * FARTHEST);
        let forward = eye.z * FULL_DOLLY / self.near.max(LEAST_DIVISOR);
        let centre = [self.size.0, self.size.1].map(|side| (side - 1) as f32 / 2.0);
        let held = eye
            .focus
            .map_or([0.0; 2], |focus| [(eye.x - self.middle) * (focus - self.offset), -eye.y * focus]);
        let outward = forward * centre[0].max(centre[1]);
        Projection {
            slide: [-sideways, eye.y],
            shift: [sideways * self.offset + held[0], held[1]],
            forward,
            centre,
            overshoot: (eye.x - self.middle).abs() - self.half_span,
            travel: (sideways * sideways + eye.y * eye.y + outward * outward).sqrt(),
        }
    }
}

fn bounded(number: f32, if_nan: f32, most: f32) -> f32 {
    if number.is_nan() { if_nan } else { number.clamp(-most, most) }
}

/// A pinhole camera's move, in image terms. A point at `at` with parallax `p` is seen at
/// `centre + (at - centre + slide * p + shift) / (1 - forward * p)`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Projection {
    pub slide: [f32; 2],
    pub shift: [f32; 2],
    pub forward: f32,
    pub centre: [f32; 2],
    /// About how many pixels two points part for each pixel of parallax between them.
    pub travel: f32,
    /// How many baselines the camera is past the outer views. Negative between them.
    pub overshoot: f32,
}

impl Projection {
    /// Whether every point stays in its row.
    pub fn keeps_rows(&self) -> bool {
        self.slide[1] == 0.0 && self.forward == 0.0
    }

    /// How much the dolly enlarges things at `parallax`, and the lanes in which it has not passed them.
    #[inline(always)]
    pub fn zoom(&self, parallax: f32x4) -> (f32x4, f32x4) {
        let left = f32x4::ONE - parallax * self.forward;
        (f32x4::ONE / left, left.simd_gt(f32x4::splat(1.0 / MOST_ZOOM)))
    }

    /// Where coordinates `at` along `axis` are seen.
    #[inline(always)]
    pub fn seen(&self, axis: usize, at: f32x4, parallax: f32x4, zoom: f32x4) -> f32x4 {
        (at - self.centre[axis] + parallax * self.slide[axis] + self.shift[axis]) * zoom + self.centre[axis]
    }

    /// The columns and rows in their own photo of four points that are `seen` with some parallax.
    #[inline(always)]
    pub fn origins(&self, at: [f32x4; 2], seen: f32x4) -> [f32x4; 2] {
        let shrink = f32x4::ONE / (seen * self.forward + 1.0);
        let back = |axis: usize| {
            (at[axis] - self.centre[axis] - seen * self.slide[axis]) * shrink
                + (self.centre[axis] - self.shift[axis])
        };
        [back(0), back(1)]
    }

    /// The parallax in its own view of a point that is `seen` with another.
    pub fn before_dolly(&self, seen: f32) -> f32 {
        seen / (1.0 + self.forward * seen)
    }
}
