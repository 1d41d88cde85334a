//! A view as points in space, to be turned and looked at from any side.

use nalgebra::{Rotation3, Vector3};

use super::pose::LEAST_DIVISOR;
use super::{Pose, Renderer};
use crate::depth::{Photo, Plane};

/// The far things are put at most this many times as far as the near ones, or a sky would dwarf the rest.
const DEEPEST: f32 = 3.0;
/// The focal length, in longer sides of the picture: an ordinary lens.
const FOCAL: f32 = 1.0;
/// How far the eye stands from the middle of the cloud, against the camera that took it. It leaves a margin.
const STAND_BACK: f32 = 1.6;
const BACKDROP: [u8; 4] = [38, 35, 47, 255];

/// The pixels of a scene's first view, each at its distance.
pub struct Cloud {
    /// Around the middle of the cloud, which is 1 from the camera.
    points: Vec<(Vector3<f32>, [u8; 4])>,
    size: (usize, usize),
}

impl Cloud {
    /// The points that `renderer` draws from its leftmost camera.
    pub fn new(renderer: &mut Renderer) -> Self {
        renderer.render(&Pose::at(renderer.sources[0].position));
        let (frame, rig) = (&renderer.frame, &renderer.rig);
        let farthest = (rig.far / rig.near.max(LEAST_DIVISOR)).clamp(1.0 / DEEPEST, 1.0);
        let middle = farthest.midpoint(1.0);
        let (width, height) = rig.size;
        let focal = FOCAL * width.max(height) as f32;
        let point = |(x, y): (usize, usize)| {
            let distance = middle / (farthest + (1.0 - farthest) * rig.nearness(frame.parallax[(x, y)]));
            let aside = |at: usize, side: usize| (at as f32 - side as f32 / 2.0) * distance / focal;
            (Vector3::new(aside(x, width), aside(y, height), distance - 1.0), frame.photo[(x, y)])
        };
        let pixels = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self { points: pixels.filter(|&at| !frame.holes[at]).map(point).collect(), size: rig.size }
    }

    /// The cloud after its near side is turned `yaw` to the right and `pitch` down, in degrees.
    pub fn draw(&self, yaw: f32, pitch: f32) -> Photo {
        let (width, height) = self.size;
        let focal = FOCAL * width.max(height) as f32;
        let turn = Rotation3::from_axis_angle(&Vector3::x_axis(), pitch.to_radians())
            * Rotation3::from_axis_angle(&Vector3::y_axis(), -yaw.to_radians());
        let mut picture = Photo::filled(width, height, BACKDROP);
        let mut nearest = Plane::filled(width, height, f32::MAX);
        for (point, colour) in &self.points {
            let turned = turn * point;
            let distance = turned.z + STAND_BACK;
            let seen = |aside: f32, side: usize| {
                let at = aside * focal / distance + side as f32 / 2.0;
                (distance > 0.0 && at >= 0.0 && at < side as f32).then_some(at as usize)
            };
            let Some(at) = seen(turned.x, width).zip(seen(turned.y, height)) else { continue };
            if distance < nearest[at] {
                (nearest[at], picture[at]) = (distance, *colour);
            }
        }
        picture
    }
}
