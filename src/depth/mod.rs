//! The model: planes of samples, depth maps, views and scenes, and the limits on them.

mod frames;
pub mod limits;
mod map;
mod meaning;
mod order;
mod photo;
mod plane;
mod random;
mod raster;
mod resample;
mod rig;
mod scene;

pub use frames::Frames;
pub use limits::Limits;
pub(crate) use map::COMFORTABLE_PARALLAX;
pub use map::{DepthMap, MapInfo, NoData, Quantisation};
pub use meaning::{Meaning, Near};
pub(crate) use order::{larger, smaller};
pub use photo::Photo;
pub use plane::Plane;
pub(crate) use random::Random;
pub use raster::{NumberType, Raster};
pub use rig::{Rig, RigView};
pub use scene::{Camera, Scene, View};
