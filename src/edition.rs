//! How much of the crate a wasm module holds.
//!
//! `--cfg first_view` builds what the page's first view loads: the default codec's decoder, its encoder for sharp
//! stills, the built-in scenes, links and the renderer. `--cfg decoder` builds `depthlab/decode`: that decoder alone.
//! These are constants and not features, so that all modules share their compiled dependencies and every line is
//! always checked.

use crate::{Error, Result};

pub const IS_DECODER: bool = cfg!(decoder);
pub const IS_WHOLE: bool = !cfg!(first_view) && !IS_DECODER;

/// Fails in the small modules, from which the compiler then drops the code that follows in the same function.
#[inline(always)]
pub fn require_whole() -> Result<()> {
    if IS_WHOLE { Ok(()) } else { Err(left_out()) }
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
