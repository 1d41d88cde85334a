//! Compress depth maps and render new viewpoints from them.
//!
//! ```
//! use depthlab::depth::{DepthMap, Meaning, NoData, Plane, Scene};
//! use depthlab::lab::{self, Options, Target};
//! use depthlab::render::{Pose, Renderer};
//!
//! // A square before a slope. `lab::open_depth` makes a scene of a file.
//! let samples = Plane::from_fn(64, 64, |x, y| if x / 22 == 1 && y / 22 == 1 { 200 } else { y as u8 });
//! let scene = Scene::from(DepthMap::new(samples, Meaning::default(), NoData::None)?);
//!
//! let options = Options { target: Target::Bytes(100), ..Options::default() };
//! let file = lab::encode(&scene, &options, &|_share_done| {})?.bytes;
//! assert!(file.len() <= 100);
//!
//! let decoded = lab::decode(&file)?;
//! assert!(lab::score(&scene, &decoded, file.len())?.depth_psnr > 45.0);
//! assert_eq!(Renderer::new(&decoded, None)?.render(&Pose::at(0.5)).size(), (64, 64));
//! # Ok::<(), depthlab::Error>(())
//! ```
//!
//! [`lab`] has the whole jobs, and is the place to start. Use `default-features = false` to leave out the
//! command line, and add the feature `more-formats` to read TIFF, OpenEXR, BMP, WebP and `.npz`.

#![warn(missing_docs)]

mod error;

pub mod depth;
mod entropy;
pub mod render;
pub mod samples;

pub mod measure;

pub mod codecs;
pub mod container;
pub mod formats;

pub mod lab;

#[cfg(feature = "wasm")]
mod wasm;

#[cfg(test)]
mod testing;

pub use error::{Error, Result};
