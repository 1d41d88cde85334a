//! Where the virtual camera stands, and where that puts each point of a view.

use serde::{Deserialize, Serialize};

use super::Reach;
use crate::depth::{DepthMap, View};
use crate::geometry::{Lens, Pinhole, Reprojection};

/// The share of the way to the nearest things that `z = 1` covers. They grow by two thirds.
pub(super) const FULL_DOLLY: f32 = 0.4;
/// The farthest that the camera goes, in baselines or dollies. It keeps all coordinates finite.
const FARTHEST: f32 = 1000.0;
/// The least parallax that is divided by, so that a flat or endlessly far scene gives finite numbers.
pub(super) const LEAST_DIVISOR: f32 = 1e-3;

/// A virtual camera. It looks the same way as the scene's own, or in a rig follows the path through its cameras.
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

/// Where to render from. A [`Pose`] and a [`Pinhole`] convert to it.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Viewpoint {
    /// The move away from the scene's cameras.
    pub pose: Pose,
    /// A camera of any lens, anywhere in the world of the scene as a [`Rig`](crate::Rig). It takes the place of the pose.
    pub camera: Option<Pinhole>,
}

impl From<Pose> for Viewpoint {
    fn from(pose: Pose) -> Self {
        Self { pose, camera: None }
    }
}

impl From<Pinhole> for Viewpoint {
    fn from(camera: Pinhole) -> Self {
        Self { pose: Pose::default(), camera: Some(camera) }
    }
}

/// What the views of a scene share. Parallax is in pixels of the frame, and proportional to inverse depth.
pub(super) struct Baseline {
    /// That of the first view, for the frame.
    pub lens: Lens,
    /// A point's parallax times its depth in the world.
    pub scale: f32,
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
    pub y: f32,
    pub z: f32,
    /// The parallax that stays still.
    pub focus: Option<f32>,
}

impl Baseline {
    /// `views` are in order, and there is at least one. Their disparity is for a baseline of this `length`.
    pub fn new(views: &[(&View, &DepthMap)], size: (usize, usize), length: f32) -> Self {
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
        let lens = views[0].0.camera.lens(size);
        let mut baseline =
            Self { lens, scale: lens.focal[0] * length, offset, far: 0.0, near: 0.0, middle, half_span };
        baseline.set_reach(Reach::of_views(views));
        baseline
    }

    pub fn set_reach(&mut self, reach: Reach) {
        [self.far, self.near] =
            [reach.far, reach.near].map(|share| share * self.lens.size.0 as f32 + self.offset);
    }

    pub fn middle_parallax(&self) -> f32 {
        self.far.midpoint(self.near).max(LEAST_DIVISOR)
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
    pub fn projection(&self, eye: &Eye, position: f32) -> Reprojection {
        let sideways = bounded(eye.x - position, 0.0, 2.0 * FARTHEST);
        let forward = eye.z * FULL_DOLLY / self.near.max(LEAST_DIVISOR);
        let held = eye
            .focus
            .map_or([0.0; 2], |focus| [(eye.x - self.middle) * (focus - self.offset), -eye.y * focus]);
        let shift = [sideways * self.offset + held[0], held[1]];
        Reprojection::moved(&self.lens, [sideways, -eye.y], forward, shift)
    }

    /// How many baselines `eye` is past the outer views. Negative between them.
    pub fn overshoot(&self, eye: &Eye) -> f32 {
        (eye.x - self.middle).abs() - self.half_span
    }
}

fn bounded(number: f32, if_nan: f32, most: f32) -> f32 {
    if number.is_nan() { if_nan } else { number.clamp(-most, most) }
}
