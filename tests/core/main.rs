//! Tests of the crate and the command line from outside. They share one binary, which saves linking time.

#[cfg(feature = "more-formats")]
mod arrays;
mod calibrations;
mod codecs;
mod command_line;
mod comparing;
mod compression;
mod damage;
mod distance;
mod estimation;
mod exact;
#[cfg(feature = "more-formats")]
mod formats;
mod golden;
mod guessing;
mod guessing_robustly;
#[cfg(feature = "heic")]
mod heic;
mod limits;
mod phones;
mod reading;
#[path = "../released/api.rs"]
mod released_api;
#[path = "../released/command_line.rs"]
mod released_command_line;
#[path = "../released/recordings_and_rigs.rs"]
mod released_recordings_and_rigs;
mod rigs;
mod sequences;
mod sharing;
mod soft_and_moving;
mod stereo_photos;
mod streams;
mod support;
#[path = "../../src/testing.rs"]
mod testing;
#[cfg(feature = "more-formats")]
mod tools;
