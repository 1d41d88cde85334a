//! What stands on each stage. All numbers here were set by eye.

mod balloons;
mod orrery;
mod still_life;
mod toadstools;

pub(super) use balloons::balloons;
pub(super) use orrery::orrery;
pub(super) use still_life::still_life;
pub(super) use toadstools::toadstools;
