//! Pinhole cameras: lens and pose, project and unproject.
//!
//! In a camera's own space x is right, y down and z forward. The first pixel's centre is at (0.5, 0.5).

mod lens;
mod pose;
mod reprojection;

pub use lens::Lens;
pub use pose::CameraPose;
pub(crate) use reprojection::Reprojection;

/// A camera anywhere, looking any way. Unlike [`Camera`](crate::Camera), it may gain fields.
///
/// ```
/// use depthlab::{CameraPose, Lens, Pinhole};
///
/// let camera = Pinhole::new(Lens::centred((640, 480), 500.0), CameraPose::at([1.0, 0.0, 0.0]));
/// assert_eq!(camera.project([0.0, 0.0, 2.0]), Some(([70.0, 240.0], 2.0)));
/// assert_eq!(camera.unproject([70.0, 240.0], 2.0), [0.0, 0.0, 2.0]);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Pinhole {
    /// Its intrinsics.
    pub lens: Lens,
    /// Its extrinsics.
    pub pose: CameraPose,
}

impl Pinhole {
    /// The camera with this `lens` at this `pose`.
    pub fn new(lens: Lens, pose: CameraPose) -> Self {
        Self { lens, pose }
    }

    /// The pixel coordinates of a `point` of the world and its depth along the axis, unless it is behind the camera.
    #[inline]
    pub fn project(&self, point: [f32; 3]) -> Option<([f32; 2], f32)> {
        let point = self.pose.to_camera(point.into());
        (point.z > 0.0).then(|| (self.lens.project(point), point.z))
    }

    /// The point of the world that is seen at `pixel`, at this `depth` along the axis.
    #[inline]
    pub fn unproject(&self, pixel: [f32; 2], depth: f32) -> [f32; 3] {
        self.pose.to_world(self.lens.unproject(pixel, depth)).into()
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Rotation3;
    use proptest::prelude::*;
    use wide::f32x4;

    use super::*;

    fn is_close<const N: usize>(a: [f32; N], b: [f32; N], within: f32) -> bool {
        a.iter().zip(b).all(|(a, b)| (a - b).abs() < within)
    }

    #[test]
    fn a_camera_that_looks_along_x_has_the_worlds_z_on_its_left() {
        let pose =
            CameraPose::new([[0.0, 0.0, 1.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.0]], [1.0, 2.0, 3.0]).unwrap();
        let camera =
            Pinhole::new(Lens { size: (100, 80), focal: [200.0, 100.0], centre: [40.0, 30.0] }, pose);
        assert_eq!(camera.project([11.0, 3.0, 4.0]), Some(([20.0, 40.0], 10.0)));
        assert_eq!(camera.project([0.0, 3.0, 4.0]), None);
        assert_eq!(pose.centre(), [1.0, 2.0, 3.0]);
    }

    #[test]
    fn a_pose_must_be_a_finite_rotation() {
        let diagonal = |x, y| [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, 1.0]];
        for rotation in [diagonal(0.0, 1.0), diagonal(-1.0, 1.0), diagonal(2.0, 0.5), diagonal(f32::NAN, 1.0)]
        {
            assert!(CameraPose::new(rotation, [0.0; 3]).is_err(), "{rotation:?}");
        }
        assert!(CameraPose::new(diagonal(1.0, 1.0), [f32::INFINITY; 3]).is_err());
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn unprojecting_undoes_projecting(angles in [-3f32..3.0, -3f32..3.0, -3f32..3.0], centre in [-9f32..9.0, -9f32..9.0, -9f32..9.0], pixel in [0f32..64.0, 0f32..48.0], depth in 1f32..20.0) {
            let rows = Rotation3::from_euler_angles(angles[0], angles[1], angles[2]).transpose().into_inner();
            let camera = Pinhole::new(Lens::centred((64, 48), 70.0), CameraPose::new(rows.into(), centre).unwrap());
            let (seen, away) = camera.project(camera.unproject(pixel, depth)).unwrap();
            prop_assert!(is_close(seen, pixel, 0.01) && is_close([away], [depth], 1e-3));
        }

        #[test]
        fn the_renderers_shortcuts_agree_with_two_cameras(way in [-2f32..2.0, -2f32..2.0, -2f32..2.0], angles in [-0.3f32..0.3, -0.3f32..0.3, -3f32..3.0], pixel in [0f32..64.0, 0f32..48.0], depth in 6f32..50.0) {
            let lens = Lens::centred((64, 48), 70.0);
            let from = Pinhole::new(lens, CameraPose::at([0.0; 3]));
            let rows = Rotation3::from_euler_angles(angles[0], angles[1], angles[2]).transpose().into_inner();
            let other = Lens { size: (90, 40), focal: [50.0, 60.0], centre: [30.0, 25.0] };
            let turned = Pinhole::new(other, CameraPose::new(rows.into(), way).unwrap());
            for (to, shortcut) in [
                (Pinhole::new(lens, CameraPose::at(way)), Reprojection::moved(&lens, [way[0], way[1]], way[2] / 70.0, [0.0; 2])),
                (turned, Reprojection::between(&from, &turned, 70.0)),
            ] {
                let (expected, away) = to.project(from.unproject(pixel.map(|at| at + 0.5), depth)).unwrap();
                let [x, y, w] = shortcut.seen(pixel.map(f32x4::splat), (70.0 / depth).into());
                prop_assert!(is_close([x / w, y / w].map(|at| at.to_array()[0] + 0.5), expected, 0.01));
                let origin = shortcut.origins([x / w, y / w], (70.0 / away).into()).map(|at| at.to_array()[0]);
                prop_assert!(is_close(origin, [pixel[0], pixel[1], 70.0 / depth], 0.01));
            }
        }
    }
}
