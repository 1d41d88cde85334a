//! How much of the crate a build holds.
//!
//! The page's first view loads a small wasm module, built with `--cfg first_view`. It has the default codec, the
//! built-in scenes, links and the renderer. This is a constant and not a feature, so that both modules share their
//! compiled dependencies and every line is always checked.

use crate::{Error, Result};

pub const IS_WHOLE: bool = !cfg!(first_view);

/// Fails in the small module, from which the compiler then drops the code that follows.
#[inline(always)]
pub fn require_whole() -> Result<()> {
    if IS_WHOLE { Ok(()) } else { Err(left_out()) }
}

/// What tells the page to fetch the whole module and try again.
pub fn left_out() -> Error {
    Error::LeftOut("this job needs the whole of depthlab".into())
}
