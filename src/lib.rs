//! Compress depth maps and render new viewpoints from them.
//!
//! ```
//! use depthlab::{DepthMap, Meaning, NoData, Options, Plane, Pose, Renderer, Scene, Target};
//!
//! // A square before a slope.
//! let samples = Plane::from_fn(64, 64, |x, y| if x / 22 == 1 && y / 22 == 1 { 200 } else { y as u8 });
//! let scene = Scene::from(DepthMap::new(samples, Meaning::default(), NoData::None)?);
//!
//! let options = Options { target: Target::Bytes(100), ..Options::default() };
//! let file = depthlab::encode(&scene, &options, &|_share_done| {})?.bytes;
//! assert!(file.len() <= 100);
//!
//! let decoded = depthlab::decode(&file)?;
//! assert!(depthlab::score(&scene, &decoded, file.len())?.depth_psnr > 45.0);
//! assert_eq!(Renderer::new(&decoded, None)?.render(&Pose::at(0.5)).size(), (64, 64));
//! # Ok::<(), depthlab::Error>(())
//! ```
//!
//! | To | Call |
//! |---|---|
//! | Read PNG, PFM, `.npy` and other files | [`open_depth`], or [`open`] for photos with their depth |
//! | Make a `.dlab` file | [`encode`], then [`with_photos`]; [`estimate`] if there are only photos |
//! | Read one | [`decode`], or [`CodedFile`] for a sequence |
//! | Record a frame at a time, or play as bytes come | [`StreamWriter`], [`StreamReader`] |
//! | Measure one | [`score`] |
//! | See it from elsewhere | [`Renderer`] |
//! | Write files for other programs | [`write_depth`], [`write_png`] |
//! | List the codecs and their parameters | [`codecs()`] |
//!
//! Nothing here touches a file system. Only the JPEG decoder starts threads.
//!
//! # Features
//!
//! | Feature | Adds | Default |
//! |---|---|---|
//! | `more-formats` | Reading TIFF, OpenEXR, BMP, WebP and `.npz` | yes |
//! | `heic` | Reading HEIC, whose codec is patented | yes |
//! | `cli` | The `depthlab` command. A library leaves it out with `default-features = false` | yes |
//! | `wasm` | The bindings behind the page and the npm package | no |

#![warn(missing_docs)]
// Each front end uses parts that the other does not. Only a build of both tells what is dead.
#![cfg_attr(not(all(feature = "cli", feature = "wasm")), allow(dead_code, unused_imports))]

mod edition;
mod error;

mod geometry;

mod depth;
mod entropy;
mod render;
mod samples;

mod measure;
mod stereo;

mod codecs;
mod container;
mod formats;

mod import;

mod lab;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[cfg(feature = "wasm")]
mod wasm;

#[cfg(test)]
mod testing;

// All that later releases promise to keep.
pub use codecs::{About, Parameter, Tune, Values, all as codecs};
pub use container::ReadOptions;
pub use depth::{
    Camera, DepthMap, Limits, MapInfo, Meaning, Near, NoData, NumberType, Photo, Plane, Quantisation, Raster,
    Rig, RigView, Scene, View,
};
pub use error::{Error, Result};
pub use formats::{DepthFormat, read_camera, write_depth, write_png};
pub use geometry::{CameraPose, Lens, Pinhole};
pub use import::{File, Fit, Hints, Kind, Label, Opened, open, open_depth};
pub use lab::{
    CodedFile, Encoded, Estimated, Frames, Options, Score, StreamFrame, StreamReader, StreamWriter, Target,
    decode, encode, estimate, score, with_photos,
};
pub use render::{Pose, Renderer, Viewpoint};
