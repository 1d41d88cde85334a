//! From a scene to a `.dlab` file.

use serde::{Deserialize, Serialize};

use crate::codecs::{self, CodedMap, Goal, Input, Settings, Textures, Tune};
use crate::container::{CodedPhoto, CodedView, Document, PhotoFormat};
use crate::depth::{Camera, Scene, limits};
use crate::{Error, Result};

/// How large or how good a file is to be.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Target {
    /// From 0, the smallest file, to 100, the best.
    Quality(f64),
    /// The best file of at most this many bytes.
    Bytes(usize),
    /// The best file of at most this many bits for each pixel of depth.
    Bpp(f64),
}

/// How to code depth.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Options {
    /// The codec's name.
    pub codec: String,
    /// The size or quality.
    pub target: Target,
    /// What to spend the bits on, for codecs that offer the choice.
    pub tune: Tune,
    /// The codec's own parameters, as keys and values.
    pub settings: Vec<(String, String)>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            codec: codecs::default().name.into(),
            target: Target::Quality(60.0),
            tune: Tune::Depth,
            settings: Vec::new(),
        }
    }
}

impl Options {
    pub(super) fn resolve(&self) -> Result<Settings> {
        let settings = Settings::new(codecs::find(&self.codec)?, self.tune, &self.settings)?;
        match self.target {
            Target::Quality(quality) if !(0.0..=100.0).contains(&quality) => {
                Err(Error::Setting(format!("quality cannot be {quality}. It takes 0 to 100")))
            }
            Target::Bpp(bpp) if !(bpp > 0.0 && bpp.is_finite()) => Err(Error::Setting(format!(
                "bits per pixel cannot be {bpp}. It takes a number above 0, such as 0.1"
            ))),
            _ => Ok(settings),
        }
    }

    /// Whether coding with these options looks at the photos.
    pub fn uses_photos(&self) -> bool {
        codecs::find(&self.codec)
            .is_ok_and(|about| about.uses_textures || (about.tunes_for_view && self.tune == Tune::View))
    }

    /// The most bytes allowed for maps of `pixels` pixels in all.
    pub(super) fn budget(&self, pixels: usize) -> Option<usize> {
        match self.target {
            Target::Bytes(bytes) => Some(bytes),
            Target::Bpp(bpp) => Some((bpp * pixels as f64 / 8.0) as usize),
            _ => None,
        }
    }
}

/// A coded file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encoded {
    /// The file.
    pub bytes: Vec<u8>,
    /// What the user should know about it.
    pub notices: Vec<String>,
}

/// Codes every depth map of `scene`, with its camera and without the photos. `progress` hears of the share done.
pub fn encode(scene: &Scene, options: &Options, progress: &dyn Fn(f32)) -> Result<Encoded> {
    let views = scene.views.iter().enumerate().map(|(index, view)| (index, view.camera));
    encode_views(scene, views.collect(), options, false, progress)
}

/// Codes the depth map of view `index` alone. The rest of `scene` only guides the encoder. With `bare`, the result
/// is the codec's stream without the container, which for some codecs is a file of a standard format.
pub fn encode_view(
    scene: &Scene,
    index: usize,
    options: &Options,
    bare: bool,
    progress: &dyn Fn(f32),
) -> Result<Encoded> {
    let view = scene.views.get(index).map(|view| (index, Camera { position: 0.0, ..view.camera }));
    encode_views(scene, view.into_iter().collect(), options, bare, progress)
}

fn encode_views(
    scene: &Scene,
    views: Vec<(usize, Camera)>,
    options: &Options,
    bare: bool,
    progress: &dyn Fn(f32),
) -> Result<Encoded> {
    let settings = options.resolve()?;
    limits::check_views(scene)?;
    let maps: Vec<_> = views
        .into_iter()
        .filter_map(|(index, camera)| Some((index, camera, scene.views[index].depth.as_ref()?)))
        .collect();
    if maps.is_empty() {
        return Err(Error::Mismatch(
            "there is no depth map to code. Add one, or estimate depth from two photos".into(),
        ));
    }
    let input = |map| Input { map, textures: None, previous: None, settings: &settings };
    let empty = maps.iter().map(|&(_, camera, map)| CodedView {
        camera,
        depth: Some(CodedMap::empty(input(map))),
        photo: None,
    });
    let mut document = Document { frames: vec![empty.collect()] };
    let mut pixels: usize = maps.iter().map(|(_, _, map)| map.info().pixels()).sum();
    let budget = options.budget(pixels);
    let mut room = budget.map(|budget| if bare { budget } else { document.room_within(budget) });
    let mut notices = Vec::new();
    for (at, &(index, _, map)) in maps.iter().enumerate() {
        let goal = match (options.target, room) {
            (Target::Quality(quality), _) => Goal::Quality(quality / 100.0),
            (_, room) => {
                Goal::Bytes((room.unwrap_or(0) as f64 * map.info().pixels() as f64 / pixels as f64) as usize)
            }
        };
        let textures = options.uses_photos().then(|| Textures::of(scene, index)).flatten();
        let report = |share| progress((at as f32 + share) / maps.len() as f32);
        let (coded, said) =
            CodedMap::encode(Input { textures: textures.as_ref(), ..input(map) }, goal, &report)?;
        report(1.0);
        room = room.map(|room| room.saturating_sub(coded.data.len()));
        pixels -= map.info().pixels();
        notices.extend(said.into_iter().filter(|notice| !notices.contains(notice)).collect::<Vec<_>>());
        if bare {
            return Ok(finish(coded.stream()?.to_vec(), notices, budget, &settings));
        }
        document.frames[0][at].depth = Some(coded);
    }
    Ok(finish(document.to_bytes(), notices, budget, &settings))
}

fn finish(bytes: Vec<u8>, mut notices: Vec<String>, budget: Option<usize>, settings: &Settings) -> Encoded {
    if let Some(budget) = budget.filter(|&budget| bytes.len() > budget) {
        let (name, size) = (settings.about.name, bytes.len());
        notices.push(format!(
            "{budget} bytes is less than {name} can reach here. This is its smallest file, of {size} bytes"
        ));
    }
    if settings.tune == Tune::View && !settings.about.tunes_for_view && !settings.about.uses_textures {
        notices
            .push(format!("{} cannot be tuned for the view, so it was tuned for depth", settings.about.name));
    }
    Encoded { bytes, notices }
}

/// Adds the photos of `scene` to the `file` that [`encode`] made of it, at a `quality` from 0 to 100 and scaled
/// down to at most `max_pixels` each. The coded depth stays as it is.
pub fn with_photos(file: &[u8], scene: &Scene, quality: f64, max_pixels: usize) -> Result<Vec<u8>> {
    let mut document = Document::from_bytes(file)?;
    for (coded, (view, _)) in document.frames[0].iter_mut().zip(scene.depth_views()) {
        let Some(photo) = &view.photo else { continue };
        let scale = (max_pixels as f64 / photo.data().len() as f64).sqrt().min(1.0);
        let side = |side: usize| ((side as f64 * scale) as usize).max(1);
        let photo = photo.resized(side(photo.width()), side(photo.height()));
        let data = codecs::photo_to_jpeg(&photo, quality / 100.0)?;
        coded.photo = Some(CodedPhoto { format: PhotoFormat::Jpeg, size: photo.size(), data });
    }
    Ok(document.to_bytes())
}
