//! VSRS's configuration with its list of cameras, and Microsoft's list, from which that one is derived.

use nalgebra::{Matrix3, Vector3};

use super::{Entry, Values, collected, faulty, lines, numbers, rotation_and_column};
use crate::formats::text;
use crate::{Error, Result};

/// That of Microsoft's pictures.
const SIZE: (usize, usize) = (1024, 768);
/// Microsoft's sets: a word of the file's name, the first camera's focal length, and the range of depth.
const SETS: [(&str, f32, (f32, f32)); 2] =
    [("breakdanc", 1884.19, (44.0, 120.0)), ("ballet", 1918.27, (42.0, 130.0))];
/// A lens whose skew is over this share of its focal length counts as distorted.
const SKEW: f64 = 0.002;

/// A camera as it is listed: a name, K, two numbers of distortion, and [R|t]. The first pixel's centre is at 0.
struct Listed<'a> {
    name: &'a str,
    lens: [f64; 4],
    is_distorted: bool,
    rotation: Matrix3<f64>,
    column: Vector3<f64>,
}

fn listed(text: &str) -> impl Iterator<Item = Result<Listed<'_>>> {
    let mut words = lines(text).flat_map(str::split_whitespace);
    std::iter::from_fn(move || {
        let name = words.next()?;
        let mut camera = || {
            let [across, skew, x, _, down, y, _, _, _, k1, k2] = numbers(&mut words, name)?;
            let (rotation, column) = rotation_and_column(&numbers(&mut words, name)?);
            let is_distorted = k1 != 0.0 || k2 != 0.0 || skew.abs() > SKEW * across;
            Ok(Listed { name, lens: [across, down, x + 0.5, y + 0.5], is_distorted, rotation, column })
        };
        Some(camera())
    })
}

/// Reads a `calibParams` file called `path`. [R|t] is from the world to the camera, and y is up in both.
pub fn microsoft(text: &str, path: &str) -> Result<Vec<Entry>> {
    let flip = Matrix3::from_diagonal(&Vector3::new(1.0, -1.0, 1.0));
    let mut entries = collected(listed(text).map(|camera| {
        let Listed { name, lens: [across, down, x, y], is_distorted, rotation, column } = camera?;
        let (axes, lens) = (flip * rotation.transpose() * flip, [across, down, x, SIZE.1 as f64 - y]);
        Ok(Entry {
            is_distorted,
            ..Entry::new(&format!("cam{name}"), SIZE, lens, axes, -(axes * flip * column))?
        })
    }))?;
    let file = path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
    let is_it = |set: &&(&str, f32, _)| {
        file.contains(set.0) || entries.first().is_some_and(|first| first.lens.focal[0] == set.1)
    };
    let values = Values::Inverse {
        range: SETS.iter().find(is_it).map(|set| set.2),
        is_world_depth: true,
        zero_is_missing: false,
    };
    entries.iter_mut().for_each(|entry| entry.values = values);
    Ok(entries)
}

fn setting<'a>(configuration: &'a str, key: &str) -> Option<&'a str> {
    let mut pairs = lines(configuration).filter_map(|line| line.split_once(char::is_whitespace));
    pairs.find(|pair| pair.0.eq_ignore_ascii_case(key)).map(|pair| pair.1.trim())
}

/// The path of the list of cameras, if this is a `configuration` of VSRS.
pub fn camera_file(configuration: &str) -> Option<&str> {
    setting(configuration, "CameraParameterFile")
}

/// Reads a `configuration` and its `list`, in which t is the camera's centre.
pub fn vsrs(configuration: &str, list: &str) -> Result<Vec<Entry>> {
    let number = |key: &str| setting(configuration, key).and_then(text::number);
    let size = number("SourceWidth").zip(number("SourceHeight")).map(|(w, h)| (w as usize, h as usize));
    let size =
        size.ok_or_else(|| Error::Mismatch("it lacks SourceWidth or SourceHeight. Add them".into()))?;
    let is_behind = number("LeftNearestDepthValue").is_some_and(|near| near < 0.0);
    let mut entries = collected(listed(list).map(|camera| {
        let Listed { name, lens, is_distorted, mut rotation, mut column } = camera?;
        // Negative depth is the world mirrored in its origin. Such lists may also turn the cameras round, which VSRS
        // leaves out of account.
        if is_behind {
            column = -column;
            rotation *=
                Matrix3::from_diagonal(&Vector3::new(1.0, rotation.m33.signum(), rotation.m33.signum()));
        }
        Ok(Entry { is_distorted, ..Entry::new(name, size, lens, rotation.transpose(), column)? })
    }))?;
    for side in ["Left", "Right"] {
        let own = |key: &str| setting(configuration, &format!("{side}{key}"));
        let Some(name) = own("CameraName") else { continue };
        let entry = entries.iter_mut().find(|entry| entry.name == name);
        let entry = entry.ok_or_else(|| faulty(name, "the list of cameras lacks it"))?;
        let [near, far] = ["NearestDepthValue", "FarthestDepthValue"]
            .map(|key| own(key).and_then(text::number).map(f32::abs));
        entry.files = ["ViewImageName", "DepthMapName"].map(|key| own(key).map(String::from));
        entry.values = Values::Inverse {
            range: near.zip(far),
            is_world_depth: number("DepthType") == Some(1.0),
            zero_is_missing: false,
        };
    }
    Ok(entries)
}
