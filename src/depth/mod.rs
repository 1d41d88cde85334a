//! The model: planes of samples, depth maps, views and scenes, and the limits on them.

mod cameras;
mod frames;
mod inverse;
pub mod limits;
mod map;
mod meaning;
mod order;
mod parallax;
mod photo;
mod plane;
mod quantisation;
mod random;
mod raster;
mod resample;
mod rig;
mod scene;

pub(crate) use cameras::{Cameras, MAX_CAMERAS, RigCamera, listed, positions};
pub use frames::Frames;
pub(crate) use inverse::InverseScale;
pub use limits::Limits;
pub use map::{DepthMap, MapInfo, NoData};
pub use meaning::{Meaning, Near};
pub(crate) use order::{larger, smaller};
pub(crate) use parallax::COMFORTABLE_PARALLAX;
pub use photo::Photo;
pub use plane::Plane;
pub use quantisation::Quantisation;
pub(crate) use random::Random;
pub use raster::{NumberType, Raster};
pub use rig::{Rig, RigView};
pub use scene::{Camera, Scene, View};
