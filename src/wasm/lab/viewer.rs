//! Every picture of a scene that the page's stage can show.

use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use web_sys::ImageData;

use super::scene::Scene;
use super::{Fault, JsResult, from_js, to_image, to_js};
use crate::depth::{Photo, limits};
use crate::render::{self, Cloud, Legend, Plan, Pose, Reach, Renderer};

/// How far each eye is from the camera, in baselines. A whole baseline between them is too much to fuse.
const HALF_EYE_DISTANCE: f32 = 0.15;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
enum Look {
    View,
    Anaglyph,
    Pair,
    Holes,
    ViewError,
    DepthError,
    Cloud { yaw: f32, pitch: f32 },
}

/// Draws a scene's first frame in many ways, and prepares for each when first asked. Call `free` when done.
#[wasm_bindgen]
pub struct Viewer {
    shown: Subject,
    original: Option<Subject>,
    cloud: Option<Cloud>,
}

struct Subject {
    scene: Scene,
    max_pixels: usize,
    renderer: Option<Renderer>,
    reach: Option<Reach>,
}

impl Subject {
    fn new(scene: Scene) -> Self {
        Self { scene, max_pixels: 0, renderer: None, reach: None }
    }

    fn renderer(&mut self) -> JsResult<&mut Renderer> {
        let renderer = match self.renderer.take() {
            Some(renderer) => renderer,
            None => Renderer::new(self.scene.frame(0)?, Some(self.max_pixels))?,
        };
        let renderer = self.renderer.insert(renderer);
        if let Some(reach) = self.reach {
            renderer.align(reach);
        }
        Ok(renderer)
    }

    fn stereo(&mut self, pose: &Pose, join: fn(&Photo, &Photo) -> Photo) -> JsResult<Photo> {
        let renderer = self.renderer()?;
        let half = HALF_EYE_DISTANCE * renderer.baseline_step();
        let left = renderer.render(&Pose { x: pose.x - half, ..*pose }).clone();
        Ok(join(&left, renderer.render(&Pose { x: pose.x + half, ..*pose })))
    }
}

#[wasm_bindgen]
impl Viewer {
    /// Takes `scene` over.
    #[wasm_bindgen(constructor)]
    pub fn new(scene: Scene) -> Viewer {
        Self { shown: Subject::new(scene), original: None, cloud: None }
    }

    /// Takes over the `scene` that errors are measured against.
    #[wasm_bindgen(js_name = compareWith)]
    pub fn compare_with(&mut self, scene: Scene) {
        self.original = Some(Subject::new(scene));
    }

    /// The picture that `look` asks for, from `pose` and of at most `max_pixels`. It lines up with the scene whose
    /// `reach` is given.
    pub fn draw(
        &mut self,
        pose: JsValue,
        look: JsValue,
        max_pixels: usize,
        reach: JsValue,
    ) -> JsResult<ImageData> {
        let reach = from_js(reach)?;
        if (reach, max_pixels) != (self.shown.reach, self.shown.max_pixels) {
            self.cloud = None;
        }
        for subject in self.original.iter_mut().chain([&mut self.shown]) {
            subject.renderer.take_if(|_| subject.max_pixels != max_pixels);
            (subject.reach, subject.max_pixels) = (reach, max_pixels);
        }
        let (pose, shown): (Pose, _) = (from_js(pose)?, &mut self.shown);
        let original =
            self.original.as_mut().ok_or_else(|| Fault::new("there is no original to compare with"));
        to_image(&match from_js(look)? {
            Look::View => return to_image(shown.renderer()?.render(&pose)),
            Look::Anaglyph => shown.stereo(&pose, render::anaglyph)?,
            Look::Pair => shown.stereo(&pose, render::side_by_side)?,
            Look::Holes => {
                let renderer = shown.renderer()?;
                render::mark_holes(&renderer.render(&pose).clone(), renderer.holes())
            }
            Look::ViewError => {
                render::view_difference(shown.renderer()?.render(&pose), original?.renderer()?.render(&pose))
            }
            Look::DepthError => {
                let map = shown.scene.first_map(0)?;
                let size = limits::fit_within(map.size(), Some(shown.max_pixels));
                render::depth_difference(map, original?.scene.first_map(0)?, size)
            }
            Look::Cloud { yaw, pitch } => {
                let renderer = shown.renderer()?;
                self.cloud.get_or_insert_with(|| Cloud::new(renderer)).draw(yaw, pitch)
            }
        })
    }

    /// The pixel of a depth map that the last view, from `pose`, shows these shares `across` and `down`.
    pub fn trace(&mut self, pose: JsValue, across: f32, down: f32) -> JsResult<JsValue> {
        let (scene, pose) = (self.shown.scene.frame(0)?, from_js(pose)?);
        to_js(&self.shown.renderer.as_ref().and_then(|renderer| {
            let (width, height) = renderer.size();
            renderer.trace(scene, &pose, (across * width as f32) as usize, (down * height as f32) as usize)
        }))
    }
}

#[wasm_bindgen]
impl Scene {
    /// How far and how near `frame` goes, for `Viewer.draw`.
    pub fn reach(&self, frame: usize) -> JsResult<JsValue> {
        to_js(&Reach::of(self.frame(frame)?))
    }

    /// Its cameras from above, if they are calibrated.
    pub fn plan(&self) -> JsResult<JsValue> {
        to_js(&Plan::of(self.frame(0)?))
    }

    /// What the colours stand for in pictures that have this scene as their original.
    pub fn legends(&self) -> JsResult<JsValue> {
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct Legends {
            depth: Legend,
            depth_error: Legend,
            view_error: Legend,
        }
        let map = self.first_map(0)?;
        to_js(&Legends {
            depth: Legend::depth(map),
            depth_error: Legend::depth_error(map),
            view_error: Legend::view_error(),
        })
    }
}
