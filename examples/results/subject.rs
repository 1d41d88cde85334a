//! A scene or a clip of 8-bit depth, and the three ways to judge its decoded maps.

use depthlab::{DepthMap, File, Hints, NoData, Photo, Plane, Pose, Renderer, Rig, Scene, View};

use crate::coders::{Coder, ffmpeg};
use crate::plain_view::{PlainView, luma, psnr};
use crate::{Result, folder};

/// The width, height and length to which a video is cut down.
const CLIP: (usize, usize, usize) = (640, 352, 10);

/// What a PSNR is of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum On {
    /// All maps.
    Depth,
    /// The view half a baseline on, against the one from the original depth.
    View,
    /// Middlebury's middle view, against the real photo.
    Real,
}

pub struct Subject {
    /// Only views with depth, so that no encoder sees the photo that it is judged by.
    pub frames: Vec<Scene>,
    /// Without it, the project's renderer makes the views.
    plain: Option<PlainView>,
}

/// Unknown pixels count as samples, as in the papers.
pub fn hints() -> Hints {
    Hints { no_data: Some(NoData::None), ..Hints::default() }
}

impl Subject {
    /// `name` is a Middlebury scene, with `+` for its unknown pixels filled, or a path from `root`: a rig's folder,
    /// that with `*` for the two frames of its first camera, or the start of a pair of videos' names.
    pub fn open(root: &str, name: &str) -> Result<Self> {
        let (bare, is_middlebury) = (name.trim_end_matches(['+', '*']), !name.contains('/'));
        let path = if is_middlebury { format!("{root}/middlebury/{bare}") } else { format!("{root}/{bare}") };
        if name.starts_with("clips/") {
            return Ok(Self { frames: clip(&path)?, plain: None });
        }
        let files = folder::files_in(&path)?;
        let open = |files: &[File]| depthlab::open(files, &hints()).map(|opened| opened.scene);
        if name.ends_with('*') {
            let frame = |mark| {
                let is_own = |file: &&File| file.name.contains(mark) || file.name.ends_with(".txt");
                open(&Vec::from_iter(files.iter().filter(is_own).cloned()))
            };
            return Ok(Self { frames: vec![frame("cam0-f000")?, frame("cam0-f001")?], plain: None });
        }
        let mut scene = open(&files)?;
        let plain = is_middlebury.then(|| PlainView::new(&scene)).transpose()?;
        scene.views.retain(|view| view.depth.is_some());
        if name.ends_with('+') {
            scene = with_maps(&scene, &Vec::from_iter(maps_of(&scene).map(filled)))?;
        }
        Ok(Self { frames: vec![scene], plain })
    }

    /// The bits per pixel and the PSNR that each of `coders` gives.
    pub fn curve(&self, coders: &[Coder], on: On) -> Result<Vec<(f64, f64)>> {
        let originals =
            Vec::from_iter(self.frames.iter().map(|scene| maps_of(scene).cloned().collect::<Vec<_>>()));
        let pixels: usize = originals.iter().flatten().map(|map| map.data().len()).sum();
        let truth = match &self.plain {
            Some(plain) if on == On::Real => plain.middle.data().to_vec(),
            _ => self.seen(&originals, on)?,
        };
        let point = |coder: &Coder| {
            let (mut bytes, mut decoded) = (0, vec![Vec::new(); self.frames.len()]);
            for view in 0..originals[0].len() {
                let (size, maps) = coder.code(&self.frames, view)?;
                bytes += size;
                decoded.iter_mut().zip(maps).for_each(|(frame, map)| frame.push(map));
            }
            Ok((8.0 * bytes as f64 / pixels as f64, psnr(&self.seen(&decoded, on)?, &truth)))
        };
        coders.iter().map(point).collect()
    }

    /// What is compared, given each frame's maps.
    fn seen(&self, frames: &[Vec<Plane<u16>>], on: On) -> Result<Vec<f32>> {
        let mut values = Vec::new();
        for (scene, maps) in self.frames.iter().zip(frames) {
            match &self.plain {
                _ if on == On::Depth => {
                    values.extend(maps.iter().flat_map(Plane::data).map(|&sample| f32::from(sample)))
                }
                Some(plain) => values.extend(plain.render(maps)),
                None => values.extend(rendered(&with_maps(scene, maps)?)?.data()),
            }
        }
        Ok(values)
    }

    /// By how many decibels the renderer, told of the unknown pixels, is closer to the real photo than plain warping.
    pub fn renderer_gain(&self) -> Result<f64> {
        let (plain, mut scene) =
            (self.plain.as_ref().ok_or("it has no middle photo")?, self.frames[0].clone());
        let warped = plain.render(&Vec::from_iter(maps_of(&scene).cloned()));
        for map in scene.views.iter_mut().flat_map(|view| &mut view.depth) {
            *map = DepthMap::new(map.to_raster(), map.info().meaning, NoData::Value(0.0))?;
        }
        Ok(psnr(rendered(&scene)?.data(), plain.middle.data()) - psnr(&warped, plain.middle.data()))
    }
}

pub fn maps_of(scene: &Scene) -> impl Iterator<Item = &Plane<u16>> {
    scene.depth_views().map(|(_, map)| map.samples())
}

fn rendered(scene: &Scene) -> Result<Plane<f32>> {
    Ok(luma(Renderer::new(scene, None)?.render(&Pose::at(0.5))))
}

fn with_maps(scene: &Scene, maps: &[Plane<u16>]) -> Result<Scene> {
    let mut rig = Rig::from(scene.clone());
    for (map, samples) in rig.views.iter_mut().flat_map(|view| &mut view.depth).zip(maps) {
        *map = DepthMap::new(samples.map(|sample| sample as u8), map.info().meaning, NoData::None)?;
    }
    Ok(rig.try_into()?)
}

/// Each unknown pixel takes the farther of the nearest known ones in its row.
fn filled(map: &Plane<u16>) -> Plane<u16> {
    Plane::from_fn(map.width(), map.height(), |x, y| {
        let (row, is_known) = (map.row(y), |sample: &&u16| **sample > 0);
        [row[..=x].iter().rfind(is_known), row[x..].iter().find(is_known)]
            .into_iter()
            .flatten()
            .min()
            .map_or(0, |&end| end)
    })
}

fn clip(path: &str) -> Result<Vec<Scene>> {
    let (width, height, count) = CLIP;
    let read = |ending: &str, format: &str| {
        let words = format!(
            "-frames:v {count} -s {width}x{height} -sws_flags neighbor -pix_fmt {format} -f rawvideo -"
        );
        ffmpeg(".".as_ref(), ["-i", &format!("{path}_{ending}.mp4")].into_iter().chain(words.split(' ')))
    };
    let (depth, colour) = (read("depth", "gray")?, read("colour", "rgba")?);
    let frame = |(depth, colour): (&[u8], &[[u8; 4]])| {
        let depth =
            DepthMap::new(Plane::new(width, height, depth.to_vec()), Default::default(), NoData::None)?;
        let photo = Some(Photo::new(width, height, colour.to_vec()));
        Ok(Scene { views: vec![View { photo, depth: Some(depth), ..View::default() }] })
    };
    depth.chunks(width * height).zip(colour.as_chunks().0.chunks(width * height)).map(frame).collect()
}
