//! Whole jobs: open files, code a scene, decode it, score it. Both front ends call this.

mod decode;
mod encode;
mod open;
mod score;

pub use decode::{CodedFile, MapSummary, decode};
pub use encode::{Encoded, Options, Target, encode, encode_view, with_photos};
pub use open::{File, Files, Opened, assign, open, open_depth};
pub use score::{Score, score};
