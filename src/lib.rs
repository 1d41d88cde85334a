//! Compress depth maps and render new viewpoints from them.

mod error;

pub mod depth;
mod entropy;

#[cfg(test)]
mod testing;

pub use error::{Error, Result};
