//! The standard picture formats, for a scene's photos and for the codecs that write them.

pub mod j2k;
pub mod jfif;
