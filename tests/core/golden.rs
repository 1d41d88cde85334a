//! Files and links made by earlier releases, which every later one must open unchanged. Add to them; never remake them.

use std::path::{Path, PathBuf};

use depthlab::internals::{self, link};
use depthlab::{Camera, CodedFile, DepthMap, Frames, Meaning, Near, Pinhole, Rig, Scene};

use crate::support::*;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name)
}

fn golden(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn text(name: &str) -> String {
    String::from_utf8(golden(name)).unwrap()
}

/// A checksum of all that scenes hold, field by field.
#[derive(Default)]
struct Contents(crc32fast::Hasher);

impl Contents {
    fn add<T: Into<f64>>(&mut self, numbers: impl IntoIterator<Item = T>) {
        let bytes: Vec<u8> = numbers.into_iter().flat_map(|number| number.into().to_le_bytes()).collect();
        // The length tells an absent field from its neighbours.
        self.0.update(&(bytes.len() as u64).to_le_bytes());
        self.0.update(&bytes);
    }

    fn add_scene(&mut self, scene: &Scene, with_samples: bool) {
        self.add([scene.views.len() as u32]);
        for view in &scene.views {
            let Camera { position, focal, disparity_offset } = view.camera;
            self.add([position, disparity_offset].into_iter().chain(focal));
            self.add(
                view.photo.iter().flat_map(|photo| [photo.width() as u32, crc32fast::hash(photo.bytes())]),
            );
            view.depth.iter().for_each(|map| self.add_map(map, with_samples));
        }
        let rig = Rig::from(scene.clone());
        for view in rig.views.iter().filter(|view| !view.name.is_empty()) {
            let Pinhole { lens, pose, .. } = view.camera;
            self.add(view.name.bytes().chain([view.is_world_depth.into()]));
            self.add(
                [lens.size.0 as f32, lens.size.1 as f32]
                    .into_iter()
                    .chain(lens.focal)
                    .chain(lens.centre)
                    .chain(rig.baseline),
            );
            self.add(pose.rotation().into_iter().flatten().chain(pose.centre()));
        }
    }

    fn add_map(&mut self, map: &DepthMap, with_samples: bool) {
        let info = map.info();
        self.add([info.width as u16, info.height as u16, info.bits.into(), info.span.0, info.span.1]);
        self.add(match info.meaning {
            Meaning::Relative { near } => [f32::from(near == Near::Dark), 0.0, 0.0],
            Meaning::Disparity { pixels_per_unit } => [2.0, pixels_per_unit, 0.0],
            Meaning::Metric { metres_per_unit, baseline } => [3.0, metres_per_unit, baseline],
            other => panic!("{other} has no checksum"),
        });
        self.add(info.quantisation.iter().flat_map(|q| [(q.number_type as u8).into(), q.offset, q.step]));
        self.add(info.no_data);
        self.add(map.missing().iter().flat_map(|mask| mask.data()).copied());
        if with_samples {
            let raster = map.to_raster();
            self.add([raster.number_type() as u8]);
            self.add(raster.values());
            self.add(map.values().into_data());
            self.add(map.samples().data().iter().copied());
        }
    }
}

/// Checks that `manifest` lists each of `names` with its `contents`, and nothing else.
fn assert_listed(manifest: &str, names: Vec<String>, contents: impl Fn(&str, &mut Contents)) {
    let line = |name: &String| {
        let mut sum = Contents::default();
        contents(name, &mut sum);
        format!("{:08x} {name}", sum.0.finalize())
    };
    let (found, listed) = (Vec::from_iter(names.iter().map(line)), text(manifest));
    let unlisted = Vec::from_iter(found.iter().filter(|&line| !listed.lines().any(|other| other == line)));
    assert!(unlisted.is_empty(), "These changed, or are new and belong in {manifest}: {unlisted:#?}");
    assert_eq!(found.len(), listed.lines().count(), "{manifest} lists something that is gone");
}

#[test]
fn every_golden_file_and_link_keeps_all_its_contents() {
    depthlab::codecs()
        .for_each(|about| assert!(path(about.name).with_extension("dlab").exists(), "{}", about.name));
    let names = path("").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let is_aside = |name: &str| {
        name.ends_with(".txt") || (name.ends_with(".png") && path(name).with_extension("dlab").exists())
    };
    assert_listed("contents.txt", names.filter(|name| !is_aside(name)).collect(), |name, sum| {
        let link = name.ends_with(".link").then(|| link::unpack(&text(name)).unwrap());
        sum.add(link.iter().flat_map(|link| link.settings.bytes()));
        let Some(file) = link.map_or(Some(golden(name)), |link| link.file) else { return };
        let file = CodedFile::new(&file).expect(name);
        // A codec with a tolerance has its samples in a picture beside the file.
        let is_exact = !path(name).with_extension("png").exists();
        (0..file.count()).for_each(|frame| sum.add_scene(&file.scene(frame).expect(name), is_exact));
        let times = (0..file.count()).filter_map(|frame| file.frame_time(frame).unwrap());
        times.for_each(|time| sum.add([time.as_secs_f64()]));
    });
}

/// A link to a built-in scene holds only its name.
#[test]
fn built_in_scenes_keep_all_their_contents() {
    assert_listed(
        "scenes.txt",
        internals::samples().iter().map(|sample| sample.name.into()).collect(),
        |name, sum| {
            let sample = internals::find_sample(name).unwrap();
            (0..sample.count()).for_each(|frame| sum.add_scene(&sample.frame(frame).unwrap(), true));
        },
    );
}

#[test]
fn a_codec_with_a_tolerance_stays_within_it() {
    for about in depthlab::codecs().filter(|about| about.tolerance > 0.0) {
        let pictures = files_in(&path("")).into_iter().filter(|file| file.name.ends_with(".png"));
        assert!(path(&format!("{}.png", about.name)).exists(), "{} has no golden file", about.name);
        for picture in pictures.filter(|file| file.name.contains(about.name)) {
            let expected = internals::read_numbers(&picture.bytes).unwrap().0;
            let map = decode(&std::fs::read(Path::new(&picture.name).with_extension("dlab")).unwrap());
            let allowed = (about.tolerance * f32::from(map.info().span.1 - map.info().span.0)).ceil().into();
            let is_close =
                map.to_raster().values().zip(expected.values()).all(|(a, b)| (a - b).abs() <= allowed);
            assert!(is_close, "{}", picture.name);
        }
    }
}
