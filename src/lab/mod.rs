//! Whole jobs: open files, code a scene, decode it, score it. Both front ends call this.

mod decode;
mod edit;
mod encode;
mod estimate;
mod open;
mod score;

pub use decode::{CodedFile, MapSummary, decode};
pub use edit::{swap_near_and_far, without_photos};
pub use encode::{Encoded, Options, Target, encode, encode_view, with_photos};
pub use estimate::{Estimated, estimate};
pub use open::{File, Files, Opened, assign, open, open_depth};
pub use score::{Score, score};
