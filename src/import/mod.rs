//! What a file does not say: roles, pairing, no-data, meaning, false colour. Every guess lives here.

mod byte_order;
mod colour_map;
mod content;
mod hints;
mod meaning;
mod names;
mod no_data;
mod open;
mod pairing;
mod parts;
mod scale;
mod sequence;

pub use content::{read_numbers, read_photo};
pub use hints::{Hints, Kind};
pub use names::{Assignment, Role};
pub use open::{File, Files, Opened, assign, open, open_depth, open_frame};
pub use pairing::Fit;
pub use sequence::{FirstFrame, Sequence};
