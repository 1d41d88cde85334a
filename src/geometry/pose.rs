//! Between the world and a camera's own space.

use nalgebra::{IsometryMatrix3, Matrix3, Point3, Rotation3, Vector3};

use crate::{Error, Result};

/// How far a rotation's rows may be from orthonormal. Calibration files round to four decimals or more.
const ROUNDING: f32 = 1e-3;

/// Where a camera stands and how it is turned. In its own space x is right, y down and z forward.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CameraPose {
    world_to_camera: IsometryMatrix3<f32>,
}

impl CameraPose {
    /// A camera at `centre` whose axes are the world's.
    pub fn at(centre: [f32; 3]) -> Self {
        Self::orbiting(Rotation3::identity(), -Vector3::from(centre))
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
        Ok(Self::orbiting(Rotation3::from_matrix_unchecked(inverse), -(inverse * Vector3::from(centre))))
    }

    /// The camera that sees the world's origin at `origin`, and the world turned about it by `turn`.
    pub(crate) fn orbiting(turn: Rotation3<f32>, origin: Vector3<f32>) -> Self {
        Self { world_to_camera: IsometryMatrix3::from_parts(origin.into(), turn) }
    }

    /// Where it stands in the world.
    pub fn centre(&self) -> [f32; 3] {
        self.to_world(Point3::origin()).into()
    }

    /// The rotation from its axes to the world's, row by row.
    pub fn rotation(&self) -> [[f32; 3]; 3] {
        self.world_to_camera.rotation.into_inner().into()
    }

    #[inline]
    pub(crate) fn to_camera(self, point: Point3<f32>) -> Point3<f32> {
        self.world_to_camera * point
    }

    #[inline]
    pub(crate) fn to_world(self, point: Point3<f32>) -> Point3<f32> {
        self.world_to_camera.inverse_transform_point(&point)
    }
}
