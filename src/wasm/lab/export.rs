//! Scenes as files to keep or to send.

use wasm_bindgen::prelude::*;

use super::scene::{Encoded, Scene};
use super::{Fault, JsResult, from_js};
use crate::edition::require_whole;
use crate::formats::{self, DepthFormat};
use crate::{lab, render};

#[wasm_bindgen]
impl Scene {
    /// The first depth map as a file with this `extension`: `png`, `pfm`, `npy`, `tif`, or `ply` for a point cloud.
    #[wasm_bindgen(js_name = depthFile)]
    pub fn depth_file(&self, extension: &str) -> JsResult<Vec<u8>> {
        require_whole()?;
        let first = self.frame(0)?.depth_views().next();
        let (_, map) = first.ok_or_else(|| Fault::new("there is no depth map to write. Add one"))?;
        if extension == "ply" {
            return Ok(formats::write_ply(self.frame(0)?));
        }
        Ok(formats::write_depth(map, DepthFormat::of(extension)?)?)
    }

    /// The first frame as seen from `pose`, as a PNG file of at most `max_pixels`.
    #[wasm_bindgen(js_name = viewFile)]
    pub fn view_file(&self, pose: JsValue, max_pixels: usize) -> JsResult<Vec<u8>> {
        require_whole()?;
        let mut renderer = render::Renderer::new(self.frame(0)?, Some(max_pixels))?;
        Ok(formats::write_png(renderer.render(&from_js(pose)?))?)
    }

    /// A looping PNG file of at most `max_pixels`, in which the camera circles `pose`.
    #[wasm_bindgen(js_name = animationFile)]
    pub fn animation_file(&self, pose: JsValue, max_pixels: usize) -> JsResult<Vec<u8>> {
        require_whole()?;
        Ok(lab::animate(&self.frames, &from_js(pose)?, max_pixels)?)
    }

    /// Photos and depth in at most `bytes`. `coded` is the `.dlab` file of the depth, if there is one. If only one
    /// frame fits, it is the one `shown`.
    pub fn fit(&self, shown: usize, coded: Option<Vec<u8>>, bytes: usize) -> JsResult<Encoded> {
        require_whole()?;
        let fitted = lab::fit(&self.frames, shown, coded.as_deref(), bytes)?;
        Ok(Encoded { file: fitted.bytes, notices: fitted.notices })
    }
}
