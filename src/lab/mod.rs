//! Whole jobs: code a scene, decode it, score it. Both front ends call this.

mod animate;
mod compare;
mod decode;
mod edit;
mod encode;
mod estimate;
mod fit;
mod frame_encoder;
mod joint;
mod options;
mod rival;
mod runs;
mod score;
mod stream;

pub use animate::animate;
pub use compare::{Comparison, Curve, Layout, Trial};
pub use decode::{CodedFile, decode};
pub use edit::{PHOTO_QUALITY, swap_near_and_far, with_photos, without_photos};
pub use encode::{Encoded, Written, encode, encode_into, encode_view};
pub use estimate::{Estimated, estimate, matched};
pub use fit::fit;
pub use options::{Options, Target};
pub use rival::try_rival;
pub use score::{Score, score};
pub use stream::{StreamFrame, StreamReader, StreamWriter};

pub use crate::depth::Frames;
