//! Scenes as files to keep or to send.

use wasm_bindgen::prelude::*;

use super::scene::{Encoded, Scene, reporter};
use super::{Fault, JsResult, from_js};
use crate::edition::require_whole;
use crate::formats::{self, DepthFormat};
use crate::{lab, render};

#[wasm_bindgen]
impl Scene {
    /// The first depth map as a file with this `extension`: `png`, `pfm`, `npy` or `tif`.
    #[wasm_bindgen(js_name = depthFile)]
    pub fn depth_file(&self, extension: &str) -> JsResult<Vec<u8>> {
        require_whole()?;
        let first = self.frame(0)?.depth_views().next();
        let (_, map) = first.ok_or_else(|| Fault::new("there is no depth map to write. Add one"))?;
        Ok(formats::write_depth(map, DepthFormat::of(extension)?)?)
    }

    /// The first frame as seen from `pose`, as a PNG file of at most `max_pixels`.
    #[wasm_bindgen(js_name = viewFile)]
    pub fn view_file(&self, pose: JsValue, max_pixels: usize) -> JsResult<Vec<u8>> {
        require_whole()?;
        let mut renderer = render::Renderer::new(self.frame(0)?, Some(max_pixels))?;
        Ok(formats::write_png(renderer.render(&from_js(pose)?))?)
    }

    /// The first frame for other programs: as a `glb` mesh of this `name`, `ply` points, or a `png` or `jpg` of the photo
    /// beside its depth.
    #[wasm_bindgen(js_name = exportFile)]
    pub fn export_file(&self, extension: &str, name: &str) -> JsResult<Vec<u8>> {
        require_whole()?;
        Ok(lab::export(self.frame(0)?, extension, name)
            .ok_or_else(|| Fault::new("there is no such kind of file"))??)
    }

    /// Photos and depth in at most `bytes`. `coded` is the `.dlab` file of the depth, if there is one. If only one
    /// frame fits, it is the one `shown`.
    pub fn fit(
        &self,
        shown: usize,
        coded: Option<Vec<u8>>,
        bytes: usize,
        progress: Option<js_sys::Function>,
    ) -> JsResult<Encoded> {
        require_whole()?;
        let fitted = lab::fit(
            (&self.frames, shown),
            coded.as_deref(),
            (bytes, lab::Fitting::ForView),
            &reporter(progress),
        )?;
        Ok(Encoded { file: fitted.bytes, notices: fitted.notices })
    }
}
