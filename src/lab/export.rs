//! A scene as one file for other programs.

use crate::depth::Scene;
use crate::render::{self, Mesh};
use crate::{Result, codecs, formats};

/// The file of this `extension`, if it is one of these: a mesh called `name` for `glb`, points for `ply`, and the photo
/// beside its depth for `png` or `jpg`.
pub fn export(scene: &Scene, extension: &str, name: &str) -> Option<Result<Vec<u8>>> {
    Some(match extension {
        "glb" => Mesh::of(scene).and_then(|meshes| formats::write_glb(&meshes, name)),
        "ply" => Ok(formats::write_ply(scene)),
        "png" => render::beside_depth(scene).and_then(|picture| formats::write_png(&picture)),
        "jpg" | "jpeg" => {
            render::beside_depth(scene).and_then(|picture| codecs::photo_to_jpeg(&picture, 0.95))
        }
        _ => return None,
    })
}
