//! Calibrations of many cameras. Each reader brings its file's conventions to those of [`geometry`](crate::geometry).

pub mod colmap;
pub mod json;
pub mod mpeg;
pub mod trajectory;

use nalgebra::{Matrix3, Vector3};

use crate::depth::MAX_CAMERAS;
use crate::geometry::{CameraPose, Lens};
use crate::{Error, Result};

/// How far a rotation may be from orthonormal, once any scale is taken out.
const ROUNDING: f64 = 0.02;

/// What a calibration says of one camera.
#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    /// Its size is 0×0 if it is that of the camera's pictures.
    pub lens: Lens,
    pub pose: CameraPose,
    /// Whether the lens has distortion, or is no pinhole at all.
    pub is_distorted: bool,
    pub is_panorama: bool,
    /// The paths of its photo and its depth.
    pub files: [Option<String>; 2],
    /// Their bits a sample, if they have no header.
    pub bits: [Option<u8>; 2],
    pub values: Values,
}

/// What a camera's depth file holds.
#[derive(Debug, Clone, Copy)]
pub enum Values {
    Distance {
        units_per_metre: Option<f32>,
    },
    /// Inverse depth, from the far end of a `range` at 0 to the near end at the highest sample.
    Inverse {
        range: Option<(f32, f32)>,
        is_world_depth: bool,
        zero_is_missing: bool,
    },
}

impl Entry {
    /// The camera whose `axes` in the world are the columns, and whose `lens` is as [`Lens`] has it: both focal lengths,
    /// then the principal point.
    fn new(
        name: &str,
        size: (usize, usize),
        lens: [f64; 4],
        axes: Matrix3<f64>,
        centre: Vector3<f64>,
    ) -> Result<Self> {
        let [across, down, x, y] = lens.map(|number| number as f32);
        let lens = Lens { size, focal: [across, down], centre: [x, y] };
        let (axes, centre) = (axes / axes.column(2).norm(), centre.map(|at| at as f32));
        let is_rotation =
            (axes.transpose() * axes - Matrix3::identity()).iter().all(|off| off.abs() < ROUNDING);
        let fault = if !(Lens { size: if size == (0, 0) { (1, 1) } else { size }, ..lens }).is_sound() {
            "size, focal length or principal point is out of range"
        } else if !(is_rotation && axes.determinant() > 0.0 && centre.iter().all(|at| at.abs() < 1e18)) {
            "pose is singular, mirrored or not finite"
        } else {
            let [down, forward] = [1, 2].map(|axis| axes.column(axis).map(|part| part as f32));
            return Ok(Self {
                name: name.into(),
                lens,
                pose: CameraPose::looking(centre, forward, down),
                is_distorted: false,
                is_panorama: false,
                files: [None, None],
                bits: [None; 2],
                values: Values::Distance { units_per_metre: None },
            });
        };
        Err(faulty(name, &format!("its {fault}")))
    }
}

fn faulty(camera: &str, fault: &str) -> Error {
    Error::Mismatch(format!(
        "camera {}: {fault}. Mend it, or take it out",
        String::from_iter(camera.chars().take(80))
    ))
}

/// The next `N` of `words`, which are numbers of this `camera`. Those that are not finite are left to [`Entry::new`].
fn numbers<'a, const N: usize>(words: &mut impl Iterator<Item = &'a str>, camera: &str) -> Result<[f64; N]> {
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        let word = words.next().ok_or_else(|| faulty(camera, "some of its numbers are missing"))?;
        *number = word.trim_end_matches(',').replace(',', ".").parse().map_err(|_| {
            faulty(
                camera,
                &format!("“{}” stands where a number should", String::from_iter(word.chars().take(40))),
            )
        })?;
    }
    Ok(numbers)
}

/// The lines of `text` without their comments.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split('#').next().unwrap_or_default().trim())
}

/// The rotation and the last column of the first three rows of a matrix, row by row.
fn rotation_and_column(rows: &[f64; 12]) -> (Matrix3<f64>, Vector3<f64>) {
    (Matrix3::from_fn(|row, column| rows[4 * row + column]), Vector3::from_fn(|row, _| rows[4 * row + 3]))
}

/// The rotation of the quaternion `[x, y, z, w]`.
fn rotation_of(quaternion: [f64; 4]) -> Matrix3<f64> {
    nalgebra::UnitQuaternion::from_quaternion(quaternion.into()).to_rotation_matrix().into_inner()
}

/// All `entries`, unless they are too many.
fn collected(entries: impl Iterator<Item = Result<Entry>>) -> Result<Vec<Entry>> {
    let entries: Vec<_> = entries.take(MAX_CAMERAS + 1).collect::<Result<_>>()?;
    if entries.len() > MAX_CAMERAS {
        return Err(Error::Unsupported(format!("it has over {MAX_CAMERAS} cameras. Leave some out")));
    }
    Ok(entries)
}
