//! The built-in scenes. They are ray-traced here, so they come with true depth and true in-between views.
//!
//! A link to one holds only settings, so every build must trace the same bytes: the code keeps to IEEE
//! arithmetic in a fixed order, and takes anything else from `libm`.

mod bvh;
mod occlusion;
mod paint;
mod scenes;
mod shapes;
mod stage;
#[cfg(test)]
mod tests;
mod tiles;
mod trace;

use std::borrow::Cow;

use wide::f32x4;

use crate::Result;
use crate::depth::{Camera, Cameras, DepthMap, Frames, Meaning, NoData, Photo, RigCamera, Scene, View};
use crate::geometry::Pinhole;
use stage::Stage;
use trace::Tracer;

/// The width that scenes are composed for. Their height is two thirds of their width.
pub const WIDTH: usize = 768;
/// The width at which a scene that moves is shown.
pub const FILM_WIDTH: usize = 540;
/// The width at which an arc is shown, and the positions of its cameras.
const ARC_WIDTH: usize = 660;
const ARC: [f32; 4] = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0];
/// The widest that a scene is traced, which takes 11 megapixels a view.
pub const MAX_WIDTH: usize = 4096;

type Vector = nalgebra::Vector3<f32>;

/// `vector` in the first three lanes, to work on its axes at once.
#[inline(always)]
fn lanes(vector: Vector) -> f32x4 {
    f32x4::from_array([vector.x, vector.y, vector.z, 0.0])
}

/// A built-in scene.
#[derive(Debug)]
pub struct Sample {
    /// What it is called on the command line and in links.
    pub name: &'static str,
    /// What it is called on the page.
    pub title: &'static str,
    /// The frames in its loop: 1 for a still.
    pub frames: usize,
    /// Sets the stage for a moment of the loop, from 0 to 1.
    stage: fn(f32) -> Stage,
    /// Whether its cameras stand on an arc, and not in a row.
    pub is_arc: bool,
}

const STILL: Sample =
    Sample { name: "", title: "", frames: 1, stage: |_| scenes::toadstools(), is_arc: false };

static SAMPLES: [Sample; 5] = [
    Sample { name: "balloons", title: "Balloons", stage: |_| scenes::balloons(), ..STILL },
    Sample { name: "still-life", title: "Still life", stage: |_| scenes::still_life(), ..STILL },
    Sample { name: "toadstools", title: "Toadstools", ..STILL },
    Sample { name: "orrery", title: "Orrery", frames: 30, stage: scenes::orrery, ..STILL },
    Sample { name: "arc", title: "Arc", is_arc: true, ..STILL },
];

/// Every built-in scene.
pub fn all() -> &'static [Sample] {
    &SAMPLES
}

/// The scene called `name`.
pub fn find(name: &str) -> Option<&'static Sample> {
    SAMPLES.iter().find(|sample| sample.name == name)
}

impl Sample {
    /// Views at 0 and 1 with photo and 8-bit disparity, and between them the true photo at 0.5 without
    /// depth. An arc has four calibrated views. `frame` wraps round, and `width` is brought within 1 to `MAX_WIDTH`.
    pub fn scene(&self, frame: usize, width: usize) -> Scene {
        let tracer = self.tracer(frame, width);
        if self.is_arc {
            let camera = |(at, position)| RigCamera {
                name: format!("cam{at}"),
                pinhole: tracer.pinhole(position),
                position: Some(position),
                is_world_depth: false,
            };
            let cameras = Cameras {
                baseline: tracer.baseline(),
                list: ARC.into_iter().enumerate().map(camera).collect(),
            };
            return Scene { views: ARC.map(|position| view(&tracer, position)).into() }
                .with_cameras(Some(cameras.into()));
        }
        let middle = View { depth: None, ..view(&tracer, 0.5) };
        Scene { views: vec![view(&tracer, 0.0), middle, view(&tracer, 1.0)] }
    }

    /// The view from the middle alone, with its depth, as a camera at position 0.
    pub fn lone_scene(&self, frame: usize, width: usize) -> Scene {
        let mut view = view(&self.tracer(frame, width), 0.5);
        view.camera.position = 0.0;
        Scene { views: vec![view] }
    }

    /// The true photo from any `position` on the baseline.
    pub fn photo_at(&self, position: f32, frame: usize, width: usize) -> Photo {
        self.tracer(frame, width).shoot(position).0
    }

    /// The camera that takes that photo.
    pub fn camera_at(&self, position: f32, width: usize) -> Pinhole {
        self.tracer(0, width).pinhole(position)
    }

    fn tracer(&self, frame: usize, width: usize) -> Tracer {
        let moment = (frame % self.frames) as f32 / self.frames as f32;
        Tracer::new((self.stage)(moment), width.clamp(1, MAX_WIDTH), self.is_arc)
    }
}

/// A still scene has all its views. One that moves is a smaller film from one camera, which traces six times as fast.
impl Frames for Sample {
    fn count(&self) -> usize {
        self.frames
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        Ok(Cow::Owned(if self.frames == 1 {
            self.scene(0, if self.is_arc { ARC_WIDTH } else { WIDTH })
        } else {
            self.lone_scene(index, FILM_WIDTH)
        }))
    }
}

fn view(tracer: &Tracer, position: f32) -> View {
    let (photo, disparity) = tracer.shoot(position);
    let meaning = Meaning::Disparity { pixels_per_unit: tracer.pixels_per_level() };
    let depth = DepthMap::new(disparity, meaning, NoData::None).expect("the size is within the limits");
    View {
        camera: Camera { focal: Some(trace::FOCAL), ..Camera::at(position) },
        photo: Some(photo),
        depth: Some(depth),
    }
}
