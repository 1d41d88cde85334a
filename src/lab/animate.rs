//! A scene as a looping animation.

use std::f32::consts::TAU;

use super::Frames;
use crate::render::{Pose, Renderer};
use crate::{Result, formats};

/// Two seconds for one swing of the camera.
const PICTURES: usize = 30;
const PER_SECOND: u16 = 15;
/// How far the camera swings to each side and up, in baselines.
const SWING: (f32, f32) = (0.45, 0.12);

/// An animated PNG, of at most `max_pixels`, in which the camera circles `pose` once while the frames play.
pub fn animate(frames: &dyn Frames, pose: &Pose, max_pixels: usize) -> Result<Vec<u8>> {
    // A sequence plays a whole number of times, so that the loop has no seam.
    let length = frames.count();
    let mut renderer = Renderer::new(&*frames.frame(0)?, Some(max_pixels))?;
    let (count, (width, height)) = (PICTURES.next_multiple_of(length), renderer.size());
    formats::write_apng((width, height), count, PER_SECOND, |index| {
        if length > 1 {
            renderer = Renderer::new(&*frames.frame(index % length)?, Some(max_pixels))?;
        }
        let (across, up) = libm::sincosf(TAU * index as f32 / count as f32);
        let pose = Pose { x: pose.x + SWING.0 * across, y: pose.y + SWING.1 * up, ..*pose };
        Ok(renderer.render(&pose).resized(width, height))
    })
}
