//! A scene as points in space, to be turned and looked at from any side.

use nalgebra::{Rotation3, Vector3};

use super::pose::LEAST_DIVISOR;
use super::{Pose, Renderer};
use crate::depth::{Photo, Plane};
use crate::geometry::{CameraPose, Lens, Pinhole};

/// The far things are put at most this many times as far as the near ones, or a sky would dwarf the rest.
const DEEPEST: f32 = 3.0;
/// The focal length, in longer sides of the picture: an ordinary lens.
const FOCAL: f32 = 1.0;
/// How far the eye stands from the middle of the cloud, against the camera that took it. It leaves a margin.
const STAND_BACK: f32 = 1.6;
const BACKDROP: [u8; 4] = [38, 35, 47, 255];

/// The pixels of a scene's first view, or of all views of a rig, each at its distance.
pub struct Cloud {
    /// Around the middle of the cloud, which is 1 from the camera.
    points: Vec<([f32; 3], [u8; 4])>,
    lens: Lens,
}

impl Cloud {
    /// The points that `renderer` draws from its cameras.
    pub fn new(renderer: &mut Renderer) -> Self {
        match renderer.track.as_ref().map(|track| track.at(0.5, renderer.size())) {
            Some(middle) => Self::of_rig(renderer, middle),
            None => Self::of_first(renderer),
        }
    }

    /// All views in true shape, as they lie before the camera in the `middle`.
    fn of_rig(renderer: &mut Renderer, middle: Pinhole) -> Self {
        let (count, scale, mut points) = (renderer.sources.len(), renderer.baseline.scale, Vec::new());
        let distance = scale / renderer.baseline.middle_parallax();
        for index in 0..count {
            let camera = renderer.sources[index].camera;
            renderer.shoot(&camera);
            let (frame, (width, height)) = (&renderer.canvas.frame, camera.lens.size);
            // Together they are as many as two views have.
            let pixels = (0..width * height).step_by(count.div_ceil(2)).map(|at| (at % width, at / width));
            points.extend(pixels.filter(|&at| !frame.holes[at]).map(|at @ (x, y)| {
                let point = camera.unproject([x as f32, y as f32], scale / frame.parallax[at]);
                ((middle.pose.to_camera(point.into()) / distance - Vector3::z()).into(), frame.photo[at])
            }));
        }
        Self { points, lens: Lens::centred(middle.lens.size, middle.lens.focal[0]) }
    }

    fn of_first(renderer: &mut Renderer) -> Self {
        renderer.render(&Pose::at(renderer.sources[0].position));
        let (frame, baseline) = (&renderer.canvas.frame, &renderer.baseline);
        let farthest = (baseline.far / baseline.near.max(LEAST_DIVISOR)).clamp(1.0 / DEEPEST, 1.0);
        let middle = farthest.midpoint(1.0);
        let (width, height) = baseline.lens.size;
        let lens = Lens::centred((width, height), FOCAL * width.max(height) as f32);
        let camera = Pinhole::new(lens, CameraPose::at([0.0, 0.0, -1.0]));
        let point = |(x, y): (usize, usize)| {
            let distance = middle / (farthest + (1.0 - farthest) * baseline.nearness(frame.parallax[(x, y)]));
            (camera.unproject([x as f32, y as f32], distance), frame.photo[(x, y)])
        };
        let pixels = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self { points: pixels.filter(|&at| !frame.holes[at]).map(point).collect(), lens }
    }

    /// The cloud after its near side is turned `yaw` to the right and `pitch` down, in degrees.
    pub fn draw(&self, yaw: f32, pitch: f32) -> Photo {
        let (width, height) = self.lens.size;
        let turn = Rotation3::from_axis_angle(&Vector3::x_axis(), pitch.to_radians())
            * Rotation3::from_axis_angle(&Vector3::y_axis(), -yaw.to_radians());
        let [down, forward] = [Vector3::y(), Vector3::z()].map(|axis| turn.inverse() * axis);
        let eye = Pinhole::new(self.lens, CameraPose::looking(-forward * STAND_BACK, forward, down));
        let mut picture = Photo::filled(width, height, BACKDROP);
        let mut nearest = Plane::filled(width, height, f32::MAX);
        for (point, colour) in &self.points {
            let Some(([x, y], distance)) = eye.project(*point) else { continue };
            let within = |at: f32, side: usize| (0.0..side as f32).contains(&at).then_some(at as usize);
            let Some(at) = within(x, width).zip(within(y, height)) else { continue };
            if distance < nearest[at] {
                (nearest[at], picture[at]) = (distance, *colour);
            }
        }
        picture
    }
}
