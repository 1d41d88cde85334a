//! The poses of a moving sensor, from the camera to the world: TUM's `groundtruth.txt`, and 7-Scenes' `.pose.txt`.

use super::{Entry, Values, collected, lines, numbers, rotation_and_column, rotation_of};
use crate::Result;

/// That of both sets' pictures, and the published lenses, for which the first pixel's centre is at 0.
const SIZE: (usize, usize) = (640, 480);
const FREIBURG: [(&str, [f64; 4]); 3] = [
    ("freiburg1", [517.3, 516.5, 318.6, 255.3]),
    ("freiburg2", [520.9, 521.0, 325.1, 249.7]),
    ("freiburg3", [535.4, 539.2, 320.1, 247.6]),
];
const KINECT: [f64; 4] = [525.0, 525.0, 319.5, 239.5];
const SEVEN_SCENES: [f64; 4] = [585.0, 585.0, 320.0, 240.0];
/// A frame has a pose if one was taken within this many seconds.
pub const SAME_TIME: f64 = 0.1;

fn centred([across, down, x, y]: [f64; 4]) -> [f64; 4] {
    [across, down, x + 0.5, y + 0.5]
}

/// The cameras of those `frames` that have a pose. Each is named by its time.
pub fn tum(text: &str, path: &str, frames: &[(&str, f64)]) -> Result<Vec<Entry>> {
    let set = FREIBURG.iter().find(|set| text.contains(set.0) || path.contains(set.0));
    let time = |line: &str| numbers::<1>(&mut line.split_whitespace(), "").ok().map(|[time]| time);
    let mut poses = Vec::from_iter(lines(text).filter_map(|line| Some((time(line)?, line))));
    poses.sort_by(|a, b| a.0.total_cmp(&b.0));
    let nearest = |time: f64| {
        let around = poses.iter().skip(poses.partition_point(|pose| pose.0 < time).saturating_sub(1)).take(2);
        let away = around.map(|pose| ((pose.0 - time).abs(), pose.1));
        away.filter(|pose| pose.0 <= SAME_TIME).min_by(|a, b| a.0.total_cmp(&b.0))
    };
    collected(frames.iter().filter_map(|&(name, time)| Some((name, nearest(time)?.1))).map(|(name, line)| {
        let [_, across, down, ahead, x, y, z, w] = numbers(&mut line.split_whitespace(), name)?;
        let lens = centred(set.map_or(KINECT, |set| set.1));
        Ok(Entry {
            values: Values::Distance { units_per_metre: Some(5000.0) },
            is_distorted: set.is_some_and(|set| set.0 != "freiburg3"),
            ..Entry::new(name, SIZE, lens, rotation_of([x, y, z, w]), [across, down, ahead].into())?
        })
    }))
}

/// The camera `name`, from its 4×4 `pose` and any file of `intrinsics`.
pub fn seven_scenes(name: &str, pose: &str, intrinsics: Option<&str>) -> Result<Entry> {
    let (axes, centre) =
        rotation_and_column(&numbers(&mut lines(pose).flat_map(str::split_whitespace), name)?);
    let matrix =
        intrinsics.map(|text| numbers(&mut lines(text).flat_map(str::split_whitespace), name)).transpose()?;
    let (size, lens) =
        matrix.map_or((SIZE, SEVEN_SCENES), |[across, _, x, _, down, y]| ((0, 0), [across, down, x, y]));
    Ok(Entry {
        values: Values::Distance { units_per_metre: Some(1000.0) },
        ..Entry::new(name, size, centred(lens), axes, centre)?
    })
}
