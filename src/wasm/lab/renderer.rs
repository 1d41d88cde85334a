//! Frames for a canvas.

use std::sync::Arc;

use wasm_bindgen::prelude::*;
use web_sys::ImageData;

use super::scene::Scene;
use super::{JsResult, from_js, to_image, to_js};
use crate::depth::Cameras;
use crate::edition::require_whole;
use crate::wasm::decode::PhotoData;
use crate::{formats, render};

/// Renders one scene from any pose. Call `free` when done with it.
#[wasm_bindgen]
pub struct Renderer(render::Renderer, Option<Arc<Cameras>>);

#[wasm_bindgen]
impl Renderer {
    /// Prepares the first frame of `scene`, for frames of at most `max_pixels`.
    #[wasm_bindgen(constructor)]
    pub fn new(scene: &Scene, max_pixels: Option<usize>) -> JsResult<Renderer> {
        let scene = scene.frame(0)?;
        Ok(Self(render::Renderer::new(scene, max_pixels)?, scene.cameras().cloned()))
    }

    /// The width and the height of every frame.
    pub fn size(&self) -> Vec<usize> {
        <[usize; 2]>::from(self.0.size()).into()
    }

    /// As `render`, but the bytes alone, since Node has no `ImageData`.
    pub fn pixels(&mut self, pose: JsValue) -> JsResult<Vec<u8>> {
        Ok(self.0.render(&from_js(pose)?).bytes().into())
    }

    /// The picture that the `camera` of this name takes, or the one that this JSON describes.
    pub fn shoot(&mut self, camera: &str, is_json: bool) -> JsResult<JsValue> {
        require_whole()?;
        let camera = if is_json {
            formats::read_camera(camera.as_bytes())
        } else {
            Cameras::find(self.1.as_deref(), camera)
        };
        to_js(&PhotoData::new(self.0.render_from(&camera?.into())?))
    }

    /// The scene as seen from `pose`.
    pub fn render(&mut self, pose: JsValue) -> JsResult<ImageData> {
        to_image(self.0.render(&from_js(pose)?))
    }
}
