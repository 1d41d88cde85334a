//! Whole jobs: code a scene, decode it, score it. Both front ends call this.

mod compare;
mod decode;
mod edit;
mod encode;
mod estimate;
mod export;
mod fit;
mod frame_encoder;
mod joint;
mod options;
mod rival;
mod runs;
mod score;
mod stream;

pub use compare::{Comparison, Curve, Layout, Trial};
pub use decode::{CodedFile, decode};
pub use edit::{PHOTO_QUALITY, swap_near_and_far, with_photos, without_photos};
pub use encode::{Encoded, Written, encode, encode_into, encode_view};
pub use estimate::{Estimated, estimate, matched};
pub use export::export;
pub use fit::{Fitting, fit};
pub use options::{Options, Target};
pub use rival::try_rival;
pub use score::{Score, score};
pub use stream::{StreamFrame, StreamReader, StreamWriter};

pub use crate::depth::Frames;
