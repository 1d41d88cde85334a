//! Compress depth maps and render new viewpoints from them.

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
