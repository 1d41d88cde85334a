//! Coding frame after frame, each from the one before where the codec predicts.

use std::time::Duration;

use super::Options;
use super::decode::decode_maps;
use crate::codecs::{CodedMap, Companding, Goal, Input, Settings, Textures, Tune};
use crate::container::{CodedFrame, CodedView, Version};
use crate::depth::{Camera, DepthMap, Scene, limits};
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(super) struct FrameEncoder {
    settings: Settings,
    key_interval: usize,
    uses_photos: bool,
    only_view: Option<usize>,
    /// The number of the next frame.
    pub index: usize,
    /// The size of each map of a frame.
    sizes: Vec<(usize, usize)>,
    /// The frame before, until the next one needs it decoded.
    undecoded: Option<CodedFrame>,
    /// The maps decoded last, since the key frame.
    reference: Vec<DepthMap>,
    notices: Vec<String>,
}

impl FrameEncoder {
    pub fn new(options: &Options, only_view: Option<usize>) -> Result<Self> {
        Ok(Self {
            settings: options.resolve()?,
            key_interval: options.key_interval,
            uses_photos: options.uses_photos(),
            only_view,
            index: 0,
            sizes: Vec::new(),
            undecoded: None,
            reference: Vec::new(),
            notices: Vec::new(),
        })
    }

    pub fn predicts(&self) -> bool {
        self.settings.about.predicts && self.key_interval > 1
    }

    /// The pixels that it would code of `scene`.
    pub fn pixels(&self, scene: &Scene) -> u64 {
        self.maps(scene).iter().map(|(_, _, map)| map.info().pixels() as u64).sum()
    }

    /// Codes `scene` as the next frame, which it becomes with [`advance`](Self::advance). A `goal` in bytes includes
    /// the headers of `version`, if there is one.
    pub fn encode(
        &mut self,
        scene: &Scene,
        time: Option<Duration>,
        goal: Goal,
        version: Option<Version>,
        progress: &dyn Fn(f32),
    ) -> Result<CodedFrame> {
        limits::check_views(scene)?;
        let maps = self.maps(scene);
        if self.index > 0 && !maps.iter().map(|(_, _, map)| map.size()).eq(self.sizes.iter().copied()) {
            return Err(Error::Mismatch(format!(
                "the depth of frame {} is not of the first frame's size. Give frames of one size",
                self.index
            )));
        } else if maps.is_empty() {
            return Err(Error::Mismatch(
                "there is no depth map to code. Add one, or use `estimate` to find depth from two photos"
                    .into(),
            ));
        }
        if let Some(before) = self.undecoded.take() {
            self.reference = decode_maps(&before, &self.reference, None)?;
        }
        let input = |at: usize| Input {
            map: maps[at].2,
            textures: None,
            previous: self.reference.get(at),
            settings: &self.settings,
        };
        // A bare stream has no header to say how its samples are companded.
        let companding = |at: usize| version.and_then(|_| Companding::of(maps[at].2, goal));
        let empty = |at: usize| CodedView {
            camera: maps[at].1,
            depth: Some(CodedMap::empty(input(at), companding(at))),
            photo: None,
        };
        let mut frame = CodedFrame { time, views: (0..maps.len()).map(empty).collect() };
        let mut spent = match (goal, version) {
            (Goal::Bytes(budget), Some(version)) => version.frame_overhead(&frame, budget),
            _ => 0,
        };
        let mut pixels: usize = maps.iter().map(|(_, _, map)| map.info().pixels()).sum();
        for (at, &(index, _, map)) in maps.iter().enumerate() {
            let goal = goal.share(spent, map.info().pixels() as f64 / pixels as f64);
            let textures = self.uses_photos.then(|| Textures::of(scene, index)).flatten();
            let report = |share| progress((at as f32 + share) / maps.len() as f32);
            let empty = frame.views[at].depth.take().expect("each view was given a map");
            let (coded, mut said) =
                empty.encode(Input { textures: textures.as_ref(), ..input(at) }, goal, &report)?;
            report(1.0);
            (spent, pixels) = (spent + coded.data.len(), pixels - map.info().pixels());
            // Every frame of a sequence would say much the same.
            said.retain(|notice| self.notices.len() < 3 && !self.notices.contains(notice));
            self.notices.extend(said);
            frame.views[at].depth = Some(coded);
        }
        Ok(frame)
    }

    /// Goes on to the frame after this one.
    pub fn advance(&mut self, frame: CodedFrame) {
        self.index += 1;
        self.sizes = frame.maps().map(|(_, map)| (map.info.width, map.info.height)).collect();
        if self.predicts() && !self.index.is_multiple_of(self.key_interval) {
            self.undecoded = Some(frame);
        } else {
            self.reference.clear();
        }
    }

    /// What the user should know of a file of this `size`.
    pub fn notices(&self, size: u64, budget: Option<usize>) -> Vec<String> {
        let (about, mut notices) = (self.settings.about, self.notices.clone());
        let name = about.name;
        if let Some(budget) = budget.filter(|&budget| size > budget as u64) {
            notices.push(format!(
                "{budget} bytes is less than {name} can reach here. This is its smallest file, of {size} bytes"
            ));
        }
        if self.settings.tune == Tune::View && !about.tunes_for_view && !about.uses_textures {
            notices.push(format!("{name} cannot be tuned for the view, so it was tuned for depth"));
        }
        notices
    }

    /// The maps to code, each with its view's index and the camera to store.
    fn maps<'s>(&self, scene: &'s Scene) -> Vec<(usize, Camera, &'s DepthMap)> {
        let views = scene
            .views
            .iter()
            .enumerate()
            .filter(|&(index, _)| self.only_view.is_none_or(|only| only == index));
        let placed = |camera: Camera| {
            if self.only_view.is_some() { Camera { position: 0.0, ..camera } } else { camera }
        };
        views.filter_map(|(index, view)| Some((index, placed(view.camera), view.depth.as_ref()?))).collect()
    }
}
