//! What wraps every codec: the mask, exact numbers, error bounds, companding, narrowing and rate control.

mod bound;
mod coded_map;
mod companding;
mod context;
mod mask;
mod narrowing;
mod numbers;
pub mod rate;
mod rival;
mod run;
mod textures;

pub use coded_map::{CodedMap, Goal, Input};
pub use companding::{Companding, GeometricScale};
pub use context::Reference;
pub use rival::{Rival, RivalMap};
pub use run::Run;
pub use textures::Textures;
