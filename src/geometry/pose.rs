//! Between the world and a camera's own space.

use nalgebra::{Matrix3, Point3, Vector3};

use crate::{Error, Result};

/// How far a rotation's rows may be from orthonormal. Calibration files round to four decimals or more.
const ROUNDING: f32 = 1e-3;

/// Where a camera stands and how it is turned. In its own space x is right, y down and z forward.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CameraPose {
    /// Its axes in the world, as columns.
    axes: Matrix3<f32>,
    centre: Vector3<f32>,
}

impl CameraPose {
    /// A camera at `centre` whose axes are the world's.
    pub fn at(centre: [f32; 3]) -> Self {
        Self { axes: Matrix3::identity(), centre: centre.into() }
    }

    /// A camera at `centre`. `rotation` takes its axes to the world's, and is given row by row.
    pub fn new(rotation: [[f32; 3]; 3], centre: [f32; 3]) -> Result<Self> {
        // nalgebra reads columns, which gives the inverse.
        let inverse = Matrix3::from(rotation);
        let is_rotation =
            (inverse * inverse.transpose() - Matrix3::identity()).iter().all(|e| e.abs() < ROUNDING);
        if !(is_rotation && inverse.determinant() > 0.0 && centre.iter().all(|at| at.is_finite())) {
            return Err(Error::Setting(
                "a camera's pose must be a rotation and a finite centre. Check its numbers".into(),
            ));
        }
        Ok(Self { axes: inverse.transpose(), centre: centre.into() })
    }

    /// A camera at `centre` that looks `forward`, with its y as near to `down` as that allows.
    pub(crate) fn looking(centre: Vector3<f32>, forward: Vector3<f32>, down: Vector3<f32>) -> Self {
        let forward = forward.try_normalize(1e-6).unwrap_or(Vector3::z());
        let right = [down, Vector3::y()].iter().find_map(|down| down.cross(&forward).try_normalize(1e-6));
        let right = right.unwrap_or(Vector3::x());
        Self { axes: Matrix3::from_columns(&[right, forward.cross(&right), forward]), centre }
    }

    /// Where it stands in the world.
    pub fn centre(&self) -> [f32; 3] {
        self.centre.into()
    }

    /// The rotation from its axes to the world's, row by row.
    pub fn rotation(&self) -> [[f32; 3]; 3] {
        self.axes.transpose().into()
    }

    /// Its axes in the world, as columns.
    pub(crate) fn axes(&self) -> &Matrix3<f32> {
        &self.axes
    }

    #[inline]
    pub(crate) fn to_camera(self, point: Point3<f32>) -> Point3<f32> {
        self.axes.tr_mul(&(point.coords - self.centre)).into()
    }

    #[inline]
    pub(crate) fn to_world(self, point: Point3<f32>) -> Point3<f32> {
        self.axes * point + self.centre
    }
}
