//! What a file does not say: roles, pairing, no-data, meaning, false colour. Every guess lives here.

mod byte_order;
mod colour_map;
mod content;
mod headerless;
mod hints;
mod layout;
mod load;
mod meaning;
mod name;
mod names;
mod no_data;
mod open;
mod pairing;
mod parts;
mod rig;
mod roles;
mod scale;
mod sequence;
mod stack;
mod stereo;
mod survey;
mod texture;

pub use content::{read_numbers, read_photo};
pub use headerless::companions;
pub use hints::{Hints, Kind, Label};
pub use load::part_names;
pub use names::{Assignment, Role, may_be_frames};
pub use open::{File, Files, Opened, open, open_depth, open_frame};
pub use pairing::Fit;
pub use rig::is_rig_file;
pub use roles::assign;
pub use sequence::{FirstFrame, Sequence};
pub use stack::read_stack;
