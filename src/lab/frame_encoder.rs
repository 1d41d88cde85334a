//! Coding frame after frame, each from the one before where the codec predicts.

use std::borrow::Cow;
use std::time::Duration;

use super::Options;
use super::decode::decode_maps;
use crate::codecs::{CodedMap, Companding, Goal, Input, Reference, Run, Settings, Textures, Tune};
use crate::container::{CodedFrame, CodedView, Version, cameras};
use crate::depth::{Camera, DepthMap, Scene, limits};
use crate::{Error, Result};

/// A frame, and when it was taken.
pub type Timed<'a> = (Cow<'a, Scene>, Option<Duration>);

#[derive(Debug, Clone)]
pub(super) struct FrameEncoder {
    pub settings: Settings,
    key_interval: usize,
    uses_photos: bool,
    only_view: Option<usize>,
    /// The number of the next frame.
    pub index: usize,
    /// The size of each map of a frame.
    sizes: Vec<(usize, usize)>,
    /// The frames before, until the next one needs them decoded, and the headers of the last.
    undecoded: Vec<CodedFrame>,
    headers: CodedFrame,
    /// The maps decoded last, since the key frame.
    reference: Vec<Reference>,
    pub notices: Vec<String>,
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
            undecoded: Vec::new(),
            headers: CodedFrame::default(),
            reference: Vec::new(),
            notices: Vec::new(),
        })
    }

    pub fn predicts(&self) -> bool {
        self.settings.about.predicts && self.key_interval > 1
    }

    pub fn is_key(&self, index: usize) -> bool {
        !self.predicts() || index.is_multiple_of(self.key_interval)
    }

    /// Whether lossy coding gains by seeing a run of frames at once.
    pub fn codes_runs(&self) -> bool {
        self.predicts() && !self.uses_photos && Run::suits(&self.settings)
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
        self.prepare(&[scene])?;
        let maps = self.maps(scene);
        let input = |at: usize| Input {
            map: maps[at].2,
            textures: None,
            previous: self.reference.get(at),
            settings: &self.settings,
        };
        // A bare stream has no header to say how its samples are companded.
        let before = |at: usize| self.reference.get(at).and_then(|old| old.companding);
        let companding = |at: usize| version.and_then(|_| Companding::of(&[maps[at].2], goal, before(at)));
        let empty = |at: usize| CodedView {
            camera: maps[at].1,
            depth: Some(CodedMap::empty(input(at), companding(at))),
            photo: None,
        };
        let mut frame = CodedFrame {
            time,
            views: (0..maps.len()).map(empty).collect(),
            cameras: if self.only_view.is_some() { Vec::new() } else { cameras::write(scene) },
        };
        let mut spent = match (goal, version) {
            (Goal::Bytes(budget), Some(version)) => {
                version.overhead(std::slice::from_ref(&frame), Some(&self.headers), budget)
            }
            _ => 0,
        };
        let mut notices = Vec::new();
        let mut pixels: usize = maps.iter().map(|(_, _, map)| map.info().pixels()).sum();
        for (at, &(index, _, map)) in maps.iter().enumerate() {
            let goal = goal.share(spent, map.info().pixels() as f64 / pixels as f64);
            let textures = self.uses_photos.then(|| Textures::of(scene, index)).flatten();
            let report = |share| progress((at as f32 + share) / maps.len() as f32);
            let empty = frame.views[at].depth.take().expect("each view was given a map");
            let (coded, said) =
                empty.encode(Input { textures: textures.as_ref(), ..input(at) }, goal, &report)?;
            report(1.0);
            (spent, pixels) = (spent + coded.data.len(), pixels - map.info().pixels());
            notices.push(said);
            frame.views[at].depth = Some(coded);
        }
        notices.into_iter().for_each(|said| self.note(said));
        Ok(frame)
    }

    /// Checks the next `scenes`, and decodes the frames that the first is predicted from.
    fn prepare(&mut self, scenes: &[&Scene]) -> Result<()> {
        for (index, scene) in (self.index..).zip(scenes) {
            limits::check_views(scene)?;
            let sizes = self.sizes(scene);
            if index > 0 && sizes != self.sizes {
                return Err(Error::Mismatch(format!(
                    "the depth of frame {index} is not of the first frame's size. Give frames of one size"
                )));
            } else if sizes.is_empty() {
                return Err(Error::Mismatch(
                    "there is no depth map to code. Add one, or use `estimate` to find depth from two photos"
                        .into(),
                ));
            }
            self.sizes = sizes;
        }
        for before in std::mem::take(&mut self.undecoded) {
            self.reference = decode_maps(&before, &self.reference, None)?;
        }
        Ok(())
    }

    /// The bytes of the record that the next `frame` takes.
    pub fn record_bytes(&self, frame: &CodedFrame) -> usize {
        Version::Records.overhead(std::slice::from_ref(frame), Some(&self.headers), 0)
    }

    /// Goes on to the frame after this one, which was made of `scene` to this `goal`.
    pub fn advance(&mut self, frame: CodedFrame, scene: &Scene, goal: Goal) {
        self.index += 1;
        self.headers = frame.headers();
        if self.is_key(self.index) {
            (self.undecoded, self.reference) = Default::default();
        } else if goal == Goal::Lossless && frame.maps().all(|(_, map)| map.info.quantisation.is_none()) {
            let maps = self.maps(scene).into_iter().zip(frame.maps()).enumerate();
            let own =
                maps.map(|(at, (own, (_, coded)))| coded.decoded_as(own.2.clone(), self.reference.get(at)));
            self.reference = own.collect();
        } else {
            self.undecoded.push(frame);
        }
    }

    /// Codes a run of frames and advances past them. A `goal` in bytes is for all their records.
    pub fn encode_run(
        &mut self,
        frames: &[Timed],
        goal: Goal,
        progress: &dyn Fn(f32),
    ) -> Result<Vec<CodedFrame>> {
        let is_lossy = matches!(goal, Goal::Quality(_) | Goal::Bytes(_));
        let together = if is_lossy && frames.len() > 1 && self.codes_runs() {
            self.together(frames, goal, progress)?
        } else {
            None
        };
        let (mut together, mut coded, mut spent) = (together.into_iter().flatten(), Vec::new(), 0);
        for (at, (scene, time)) in frames.iter().enumerate() {
            let goal = goal.share(spent, 1.0 / (frames.len() - at) as f64);
            let report = |share| progress((at as f32 + share) / frames.len() as f32);
            coded.push(
                together
                    .next()
                    .map_or_else(|| self.encode(scene, *time, goal, Some(Version::Records), &report), Ok)?,
            );
            spent += self.record_bytes(&coded[at]);
            self.advance(coded[at].clone(), scene, goal);
        }
        Ok(coded)
    }

    /// Lets the codec see all `frames` at once, unless they are too unlike or it declines.
    fn together(
        &mut self,
        frames: &[Timed],
        goal: Goal,
        progress: &dyn Fn(f32),
    ) -> Result<Option<Vec<CodedFrame>>> {
        let scenes: Vec<&Scene> = frames.iter().map(|(scene, _)| &**scene).collect();
        self.prepare(&scenes)?;
        let maps: Vec<_> = scenes.iter().map(|scene| self.maps(scene)).collect();
        let common = |view: usize| DepthMap::in_common(&Vec::from_iter(maps.iter().map(|maps| maps[view].2)));
        let Some(common) = (0..self.sizes.len()).map(common).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let run = |view: usize| Run {
            maps: common[view].iter().map(|map| &**map).collect(),
            previous: self.reference.get(view),
            settings: &self.settings,
        };
        let mut views: Vec<_> = (0..common.len()).map(|view| run(view).empty(goal)).collect();
        let assembled = |views: &[Vec<CodedMap>]| {
            let view = |at: usize, view: usize| CodedView {
                camera: maps[at][view].1,
                depth: Some(views[view][at].clone()),
                photo: None,
            };
            let frame = |at: usize| CodedFrame {
                time: frames[at].1,
                cameras: cameras::write(scenes[at]),
                views: (0..views.len()).map(|index| view(at, index)).collect(),
            };
            Vec::from_iter((0..frames.len()).map(frame))
        };
        let budget = if let Goal::Bytes(budget) = goal { budget } else { 0 };
        let mut spent = Version::Records.overhead(&assembled(&views), Some(&self.headers), budget);
        for (view, coded) in views.iter_mut().enumerate() {
            let pixels =
                |from: usize| self.sizes[from..].iter().map(|size| size.0 * size.1).sum::<usize>() as f64;
            let goal = goal.share(spent, 1.0 - pixels(view + 1) / pixels(view));
            let report = |share| progress((view as f32 + share) / common.len() as f32);
            let Some(filled) = run(view).encode(std::mem::take(coded), goal, &report)? else {
                return Ok(None);
            };
            spent += filled.iter().map(|map| map.data.len()).sum::<usize>();
            *coded = filled;
        }
        Ok(Some(assembled(&views)))
    }

    /// An encoder that goes on at the key frame `index`, of a sequence whose `first` frame has these sizes.
    pub fn at_key(&self, index: usize, first: &[(usize, usize)]) -> Self {
        Self { index, sizes: first.into(), undecoded: Vec::new(), reference: Vec::new(), ..self.clone() }
    }

    /// The sizes of the maps that it would code of `scene`.
    pub fn sizes(&self, scene: &Scene) -> Vec<(usize, usize)> {
        self.maps(scene).iter().map(|(_, _, map)| map.size()).collect()
    }

    /// Takes note of what the user should know. Every frame of a sequence would say much the same.
    pub fn note(&mut self, mut notices: Vec<String>) {
        notices.retain(|notice| self.notices.len() < 3 && !self.notices.contains(notice));
        self.notices.extend(notices);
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
