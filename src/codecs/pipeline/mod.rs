//! What wraps every codec: the mask, exact numbers, error bounds, narrowing and rate control.

mod bound;
mod coded_map;
mod mask;
mod narrowing;
mod numbers;
pub mod rate;
mod rival;
mod textures;

pub use coded_map::{CodedMap, Goal, Input};
pub use rival::{Rival, RivalMap};
pub use textures::Textures;
