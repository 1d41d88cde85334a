//! The smooth path through a rig's cameras, and which of them a frame is drawn from.

use nalgebra::Vector3;
use serde::Serialize;

use super::pose::{Baseline, Eye, FULL_DOLLY, LEAST_DIVISOR};
use crate::depth::{Cameras, Scene};
use crate::geometry::{CameraPose, Lens, Pinhole};

/// A whole step off the path is at most this share of the distance to the focus.
const LONGEST_STEP: f32 = 0.35;
/// The focus is at most this many times as far as the nearest things.
const FARTHEST_FOCUS: f32 = 20.0;
/// Turning by a radian counts as moving this share of the distance to the scene.
const TURNING: f32 = 0.25;
/// The straight pieces of the path in a plan.
const PIECES: usize = 64;

/// A camera's centre, its axes forward and down, and its focal lengths and principal point for a picture of one pixel.
type Knot = [f32; 13];

pub(super) struct Track {
    /// With their positions, which rise. There is at least one.
    knots: Vec<(f32, Knot)>,
    /// That of the scene's maps, and the length of the path.
    baseline: f32,
    length: f32,
}

fn part(knot: &Knot, index: usize) -> Vector3<f32> {
    Vector3::from_column_slice(&knot[3 * index..][..3])
}

impl Track {
    pub fn new(cameras: &Cameras) -> Option<Self> {
        let mut knots: Vec<(f32, Knot)> = Vec::new();
        for camera in &cameras.list {
            let (Some(position), Pinhole { lens, pose }) = (camera.position, camera.pinhole) else {
                continue;
            };
            let (Lens { focal, centre, .. }, [x, y, z]) = (lens.resized((1, 1)), pose.centre());
            let [[_, a, b], [_, c, d], [_, e, f]] = pose.rotation();
            let at = knots.partition_point(|knot| knot.0 < position);
            if knots.get(at).is_none_or(|next| next.0 > position) {
                knots.insert(
                    at,
                    (position, [x, y, z, b, d, f, a, c, e, focal[0], focal[1], centre[0], centre[1]]),
                );
            }
        }
        let length = knots.windows(2).map(|pair| (part(&pair[1].1, 0) - part(&pair[0].1, 0)).norm()).sum();
        (!knots.is_empty()).then_some(Self { knots, baseline: cameras.baseline, length })
    }

    fn ends(&self) -> (f32, f32) {
        (self.knots[0].0, self.knots[self.knots.len() - 1].0)
    }

    /// The share of the path that is one baseline long, and at most all.
    pub fn share_of_baseline(&self) -> f32 {
        self.baseline / self.length.max(self.baseline)
    }

    /// The camera at a `position`, or at the nearer end, for a picture of `size`. It is Catmull and Rom's spline.
    pub fn at(&self, position: f32, size: (usize, usize)) -> Pinhole {
        let passed = self.knots.partition_point(|knot| knot.0 <= position);
        let [before, from, to, after] =
            [0, 1, 2, 3].map(|at| &self.knots[(passed + at).saturating_sub(2).min(self.knots.len() - 1)]);
        let span = to.0 - from.0;
        let t = if span > 0.0 { (position - from.0) / span } else { 0.0 };
        let knot: Knot = std::array::from_fn(|at| {
            let tangent = |a: &(f32, Knot), b: &(f32, Knot)| {
                (b.1[at] - a.1[at]) * span / (b.0 - a.0).max(f32::MIN_POSITIVE)
            };
            let (rise, leaving, coming) = (to.1[at] - from.1[at], tangent(before, to), tangent(from, after));
            from.1[at] + t * (rise + (1.0 - t) * ((1.0 - t) * (leaving - rise) - t * (coming - rise)))
        });
        // Between very different lenses the spline could swing through 0.
        let focal = [9, 10].map(|at| knot[at].max(from.1[at].min(to.1[at])));
        let lens = Lens { size: (1, 1), focal, centre: [knot[11], knot[12]] };
        Pinhole::new(lens.resized(size), CameraPose::looking(part(&knot, 0), part(&knot, 1), part(&knot, 2)))
    }

    /// The camera for `eye`. Past the ends and off the path it circles the focus, or without one moves straight.
    pub fn camera(&self, eye: &Eye, baseline: &Baseline) -> Pinhole {
        let (Pinhole { lens, pose }, (first, last)) = (self.at(eye.x, baseline.lens.size), self.ends());
        let near = baseline.near.max(LEAST_DIVISOR);
        let distance =
            baseline.scale / eye.focus.unwrap_or(baseline.middle_parallax()).max(near / FARTHEST_FOCUS);
        let step = self.length.min(LONGEST_STEP * distance).max(self.baseline);
        let [right, down, mut forward] = [0, 1, 2].map(|axis| pose.axes().column(axis).into_owned());
        let mut way = (right * (eye.x - eye.x.clamp(first, last)) - down * eye.y) * step;
        if eye.focus.is_some() && way != Vector3::zeros() {
            let focus = forward * distance;
            forward = (focus - way).normalize();
            way = focus - forward * distance;
        }
        let centre =
            Vector3::from(pose.centre()) + way + forward * (eye.z * FULL_DOLLY * baseline.scale / near);
        Pinhole::new(lens, CameraPose::looking(centre, forward, down))
    }
}

/// The one or two of `cameras` to draw a frame from, and the second one's share where both see a point. They are
/// those whose rays differ least from the `eye`'s, at a `distance`. A second one on the far side fills more holes.
pub(super) fn nearest<'a>(
    cameras: impl Iterator<Item = &'a CameraPose> + Clone,
    eye: &CameraPose,
    distance: f32,
) -> (usize, Option<(usize, f32)>) {
    let apart = |camera: &CameraPose| {
        let way = Vector3::from(camera.centre()) - Vector3::from(eye.centre());
        let turn = (camera.axes().column(2) - eye.axes().column(2)).norm();
        (way / way.norm().max(f32::MIN_POSITIVE), way.norm() + TURNING * distance * turn)
    };
    let all = cameras.map(apart).enumerate();
    let (first, (side, least)) = all.clone().min_by(|a, b| a.1.1.total_cmp(&b.1.1)).unwrap_or_default();
    let cost = |(way, apart): (Vector3<f32>, f32)| apart * (1.5 + way.dot(&side));
    let second = all.filter(|other| other.0 != first).min_by(|a, b| cost(a.1).total_cmp(&cost(b.1)));
    // Each counts by one over its error's variance, of which only a part grows with its distance.
    let share = |apart: f32| least.sqrt() / (least.sqrt() + apart.sqrt()).max(f32::MIN_POSITIVE);
    (first, second.map(|(second, (_, apart))| (second, share(apart))))
}

/// A rig from above: x is to the right of the camera in the middle of its path, and y ahead of it.
#[derive(Serialize)]
pub struct Plan {
    cameras: Vec<Mark>,
    /// At even steps of position.
    path: Vec<Mark>,
}

#[derive(Serialize)]
struct Mark {
    name: String,
    position: Option<f32>,
    at: [f32; 2],
    heading: [f32; 2],
}

impl Plan {
    /// That of `scene`, if it is calibrated.
    pub fn of(scene: &Scene) -> Option<Self> {
        let cameras = scene.cameras()?;
        let track = Track::new(cameras)?;
        let (middle, (first, last)) = (track.at(0.5, (1, 1)).pose, track.ends());
        let flat = |way: Vector3<f32>| [0, 2].map(|axis| way.dot(&middle.axes().column(axis)));
        let mark = |name: &str, position, pose: CameraPose| Mark {
            name: name.into(),
            position,
            at: flat(Vector3::from(pose.centre()) - Vector3::from(middle.centre())),
            heading: flat(pose.axes().column(2).into()),
        };
        let path = (0..=PIECES).map(|piece| first + (last - first) * piece as f32 / PIECES as f32);
        Some(Self {
            cameras: cameras
                .list
                .iter()
                .map(|camera| mark(&camera.name, camera.position, camera.pinhole.pose))
                .collect(),
            path: path.map(|position| mark("", Some(position), track.at(position, (1, 1)).pose)).collect(),
        })
    }
}
