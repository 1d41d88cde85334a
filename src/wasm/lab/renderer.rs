//! Frames for a canvas.

use wasm_bindgen::prelude::*;
use web_sys::ImageData;

use super::scene::Scene;
use super::{JsResult, from_js, to_image};
use crate::render;

/// Renders one scene from any pose. Call `free` when done with it.
#[wasm_bindgen]
pub struct Renderer(render::Renderer);

#[wasm_bindgen]
impl Renderer {
    /// Prepares the first frame of `scene`, for frames of at most `max_pixels`.
    #[wasm_bindgen(constructor)]
    pub fn new(scene: &Scene, max_pixels: Option<usize>) -> JsResult<Renderer> {
        Ok(Self(render::Renderer::new(scene.frame(0)?, max_pixels)?))
    }

    /// The width and the height of every frame.
    pub fn size(&self) -> Vec<usize> {
        <[usize; 2]>::from(self.0.size()).into()
    }

    /// As `render`, but the bytes alone, since Node has no `ImageData`.
    pub fn pixels(&mut self, pose: JsValue) -> JsResult<Vec<u8>> {
        Ok(self.0.render(&from_js(pose)?).bytes().into())
    }

    /// The scene as seen from `pose`.
    pub fn render(&mut self, pose: JsValue) -> JsResult<ImageData> {
        to_image(self.0.render(&from_js(pose)?))
    }
}
