//! How much of the crate a wasm module holds.
//!
//! `--cfg first_view` builds what the page's first view loads: the default codec but for its blocks, the built-in
//! scenes, links and the renderer.
//! `--cfg decoder` builds `depthlab/decode`: the default codec's decoder. These are constants and not
//! features, so that all modules share their compiled dependencies and every line is always checked.

use crate::{Error, Result};

pub const IS_DECODER: bool = cfg!(decoder);
/// The first view leaves out `contour`'s block mode and quick mode, and the coding of sequences.
pub const HAS_BLOCKS: bool = !cfg!(first_view);
pub const IS_WHOLE: bool = !cfg!(first_view) && !IS_DECODER;

/// Fails in the small modules, from which the compiler then drops the code that follows in the same function.
#[inline(always)]
pub fn require_whole() -> Result<()> {
    if IS_WHOLE { Ok(()) } else { Err(left_out()) }
}

/// Fails in the first view.
#[inline(always)]
pub fn require_blocks() -> Result<()> {
    if HAS_BLOCKS { Ok(()) } else { Err(left_out()) }
}

/// What tells the page to fetch the whole module and try again.
pub fn left_out() -> Error {
    Error::LeftOut("this job needs the whole of depthlab".into())
}

pub fn codec_left_out(name: &str) -> Error {
    if !IS_DECODER {
        return left_out();
    }
    Error::LeftOut(format!(
        "the file uses the codec {name}, and \"depthlab/decode\" reads only contour. Import decode from \"depthlab\""
    ))
}
