//! From a `.dlab` file to a scene, and to what can be seen of its insides.

use serde::Serialize;

use super::Options;
use crate::codecs::{self, CodedMap, Input, Textures};
use crate::container::{CodedView, Document, PhotoFormat};
use crate::depth::{Meaning, Photo, Scene, View};
use crate::{Error, Result};

/// Decodes a `.dlab` file.
pub fn decode(file: &[u8]) -> Result<Scene> {
    CodedFile::new(file)?.scene()
}

/// A `.dlab` file whose checksum and headers are sound.
#[derive(Debug, Clone)]
pub struct CodedFile {
    document: Document,
}

/// What a file says of one of its maps.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct MapSummary {
    /// The codec's name.
    pub codec: &'static str,
    /// Where its camera stands.
    pub position: f32,
    /// Columns.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// Bits a sample.
    pub bits: u8,
    /// What the values stand for.
    pub meaning: Meaning,
    /// The bytes of its depth, mask included.
    pub bytes: usize,
    /// The bytes of its mask.
    pub mask_bytes: usize,
    /// The bytes of its photo.
    pub photo_bytes: usize,
    /// The codec's own figures.
    pub statistics: Vec<(&'static str, f64)>,
}

impl CodedFile {
    /// Checks `file` and reads its headers.
    pub fn new(file: &[u8]) -> Result<Self> {
        Ok(Self { document: Document::from_bytes(file)? })
    }

    /// Decodes the scene.
    pub fn scene(&self) -> Result<Scene> {
        let view = |coded: &CodedView| {
            let photo = coded.photo.as_ref().map(|photo| match photo.format {
                PhotoFormat::Jpeg => codecs::photo_from_jpeg(&photo.data, photo.size),
                PhotoFormat::Jpeg2000 => codecs::photo_from_jpeg2000(&photo.data, photo.size),
            });
            let depth = coded.depth.as_ref().map(|map| map.decode(None));
            Ok(View { camera: coded.camera, photo: photo.transpose()?, depth: depth.transpose()? })
        };
        Ok(Scene { views: self.document.frames[0].iter().map(view).collect::<Result<_>>()? })
    }

    /// Describes each map.
    pub fn summary(&self) -> Result<Vec<MapSummary>> {
        let describe = |(view, map): (&CodedView, &CodedMap)| {
            Ok(MapSummary {
                codec: map.about()?.name,
                position: view.camera.position,
                width: map.info.width,
                height: map.info.height,
                bits: map.info.bits,
                meaning: map.info.meaning,
                bytes: map.data.len(),
                mask_bytes: map.data.len() - map.stream()?.len(),
                photo_bytes: view.photo.as_ref().map_or(0, |photo| photo.data.len()),
                statistics: map.statistics(None)?,
            })
        };
        self.maps().map(describe).collect()
    }

    /// Draws the codec's overlay `name` for the first map. Some overlays need the `origin`: the scene and options
    /// that the file was made from. Those about one point show the point `at`, in pixels of the map.
    pub fn overlay(
        &self,
        name: &str,
        origin: Option<(&Scene, &Options)>,
        at: (usize, usize),
    ) -> Result<Photo> {
        let (_, coded) = self.maps().next().ok_or_else(|| Error::damaged("the file holds no depth map"))?;
        let first = origin.and_then(|(scene, options)| {
            let index = scene.views.iter().position(|view| view.depth.is_some())?;
            Some((scene.views[index].depth.as_ref()?, Textures::of(scene, index), options.resolve().ok()?))
        });
        let input = first.as_ref().map(|(map, textures, settings)| Input {
            map,
            textures: textures.as_ref(),
            previous: None,
            settings,
        });
        coded.overlay(name, None, input, at)
    }

    fn maps(&self) -> impl Iterator<Item = (&CodedView, &CodedMap)> {
        self.document.frames[0].iter().filter_map(|view| Some((view, view.depth.as_ref()?)))
    }
}
