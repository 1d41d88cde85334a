//! What the command line, the tests and the examples need beyond the public API. Any release may change it.

pub use crate::codecs::{Rival, default as default_codec, find as find_codec};
#[cfg(feature = "training")]
pub use crate::codecs::{train_blocks, train_contour};
pub use crate::container::{is_dlab, link};
pub use crate::depth::limits::MAX_FILE_BYTES;
pub use crate::formats::raw::y4m_frame_bytes;
pub use crate::formats::{is_picture, write_numbers, write_ply};
pub use crate::import::{
    Assignment, Files, Role, Sequence, assign, companions, is_rig_file, may_be_frames, open_frame,
    part_names, read_numbers, read_photo, read_stack,
};
pub use crate::lab::{
    Comparison, Curve, Fitting, Layout, PHOTO_QUALITY, Trial, Written, encode_into, encode_view, export, fit,
    try_rival,
};
pub use crate::measure::{depth_error, rate_delta, view_psnr};
pub use crate::samples::{Sample, WIDTH as SAMPLE_WIDTH, all as samples, find as find_sample};
