//! Scenes as plain JavaScript data, which workers can pass to each other.
//!
//! Every array is a copy: a view of wasm memory would go stale when that memory grows.

use js_sys::{Float64Array, Uint8Array, Uint16Array};
use serde::{Deserialize, Serialize};
use serde_wasm_bindgen::preserve;
use wasm_bindgen::{JsCast, JsValue};

use crate::container::cameras;
use crate::depth::{Camera, DepthMap, MapInfo, Photo, Plane, Raster, Scene, View, limits};
use crate::wasm::decode::PhotoData;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
pub struct SceneData {
    views: Vec<ViewData>,
    /// Its calibration as a file holds it, if it has one.
    #[serde(default, with = "preserve")]
    cameras: JsValue,
}

#[derive(Serialize, Deserialize)]
struct ViewData {
    camera: Camera,
    photo: Option<PhotoData>,
    depth: Option<DepthData>,
}

#[derive(Serialize, Deserialize)]
struct DepthData {
    info: MapInfo,
    #[serde(with = "preserve")]
    samples: Uint16Array,
    /// 1 where there is no data. Empty if there is data everywhere.
    #[serde(with = "preserve")]
    missing: Uint8Array,
    /// The numbers as read. Empty if the samples are all there is.
    #[serde(with = "preserve")]
    exact: Float64Array,
}

impl SceneData {
    pub fn new(scene: &Scene) -> Self {
        let view = |view: &View| ViewData {
            camera: view.camera,
            photo: view.photo.as_ref().map(PhotoData::new),
            depth: view.depth.as_ref().map(DepthData::new),
        };
        let cameras = scene
            .cameras()
            .map_or(JsValue::UNDEFINED, |_| Uint8Array::from(&cameras::write(scene)[..]).into());
        Self { views: scene.views.iter().map(view).collect(), cameras }
    }

    pub fn read(&self) -> Result<Scene> {
        let view = |view: &ViewData| {
            let photo = view.photo.as_ref().map(PhotoData::read).transpose()?;
            let depth = view.depth.as_ref().map(DepthData::read).transpose()?;
            Ok(View { camera: view.camera, photo, depth })
        };
        let cameras = cameras::read(&self.cameras.dyn_ref().map(Uint8Array::to_vec).unwrap_or_default())?;
        Ok(Scene { views: self.views.iter().map(view).collect::<Result<_>>()? }.with_cameras(cameras))
    }
}

impl PhotoData {
    fn read(&self) -> Result<Photo> {
        limits::check_size("the photo", self.width, self.height)?;
        check_length("rgba", self.rgba.length(), 4 * self.width * self.height)?;
        let mut photo = Photo::filled(self.width, self.height, [0; 4]);
        self.rgba.copy_to(photo.data_mut().as_flattened_mut());
        Ok(photo)
    }
}

impl DepthData {
    fn new(map: &DepthMap) -> Self {
        let missing: &[u8] = bytemuck::cast_slice(map.missing().map_or(&[][..], Plane::data));
        let exact: Vec<f64> = map.exact().into_iter().flat_map(Raster::values).collect();
        Self {
            info: *map.info(),
            samples: map.samples().data().into(),
            missing: missing.into(),
            exact: exact.as_slice().into(),
        }
    }

    fn read(&self) -> Result<DepthMap> {
        let info @ MapInfo { width, height, .. } = self.info;
        limits::check_size("the depth map", width, height)?;
        if !(8..=16).contains(&info.bits) || info.span.0 > info.span.1 || info.span.1 > info.peak() {
            return Err(Error::damaged("a map's bit depth or span makes no sense"));
        }
        let exact_type = info.quantisation.map(|q| q.number_type).filter(|_| self.exact.length() > 0);
        let count_if = |present: bool| if present { info.pixels() } else { 0 };
        check_length("samples", self.samples.length(), info.pixels())?;
        check_length("missing", self.missing.length(), count_if(info.no_data.is_some()))?;
        check_length("exact", self.exact.length(), count_if(exact_type.is_some()))?;

        let samples = Plane::new(width, height, self.samples.to_vec());
        let missing =
            info.no_data.map(|_| Plane::new(width, height, self.missing.to_vec()).map(|flag| flag != 0));
        let numbers = self.exact.to_vec();
        let exact = exact_type.map(|kind| Raster::from_values(kind, (width, height), |index| numbers[index]));
        DepthMap::assemble(info, samples, missing).with_exact(exact).with_meaning(info.meaning)
    }
}

fn check_length(name: &str, length: u32, expected: usize) -> Result<()> {
    if length as usize == expected {
        return Ok(());
    }
    Err(Error::damaged(format!("the scene's array \"{name}\" has {length} entries and needs {expected}")))
}
