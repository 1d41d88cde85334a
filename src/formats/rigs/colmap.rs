//! COLMAP's text model, whose poses are from the world to the camera.

use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::{Entry, collected, faulty, lines, numbers, rotation_of};
use crate::Result;

/// Reads `cameras.txt` and `images.txt`. The cameras come in the order of their names.
pub fn read(cameras: &str, images: &str) -> Result<Vec<Entry>> {
    let lenses: BTreeMap<_, _> =
        lines(cameras).filter_map(|line| line.split_once(char::is_whitespace)).collect();
    // Each image's line is followed by that of its points, which are numbers alone.
    let is_image = |line: &&str| {
        line.split_whitespace().nth(9).is_some_and(|name| name.replace(',', ".").parse::<f64>().is_err())
    };
    let mut entries = collected(
        images.lines().filter(|line| !line.trim_start().starts_with('#')).filter(is_image).map(|line| {
            let (name, mut words) =
                (Vec::from_iter(line.split_whitespace().skip(9)).join(" "), line.split_whitespace().skip(1));
            let [w, x, y, z, across, down, ahead] = numbers(&mut words, &name)?;
            let lens = words
                .next()
                .and_then(|id| lenses.get(id))
                .ok_or_else(|| faulty(&name, "cameras.txt lacks its lens"))?;
            let mut words = lens.split_whitespace();
            let model = words.next().unwrap_or_default();
            let [width, height, focal] = numbers(&mut words, &name)?;
            let has_one_focal = model.starts_with("SIMPLE") || model.starts_with("RADIAL");
            let [second] = if has_one_focal { [focal] } else { numbers(&mut words, &name)? };
            let [cx, cy] = numbers(&mut words, &name)?;
            let axes = rotation_of([x, y, z, w]).transpose();
            let centre = -(axes * Vector3::new(across, down, ahead));
            Ok(Entry {
                is_distorted: model.contains("FISHEYE")
                    || words.any(|word| word.replace(',', ".").parse() != Ok(0.0)),
                files: [Some(name.clone()), None],
                ..Entry::new(&name, (width as usize, height as usize), [focal, second, cx, cy], axes, centre)?
            })
        }),
    )?;
    entries.sort_by(|a, b| natord::compare(&a.name, &b.name));
    Ok(entries)
}
