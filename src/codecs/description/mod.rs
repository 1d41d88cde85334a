//! How a codec describes itself, and settings checked against that.

mod about;
mod settings;

pub use about::{About, Overlay, OverlayKind, Parameter, Values};
pub use settings::{Settings, Tune};
