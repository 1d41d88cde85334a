//! The three solids that scenes are built from, and where rays meet them.

use wide::f32x4;

use super::bvh::Bounds;
use super::paint::Paint;
use super::{Vector, lanes};

/// A solid in its own space, where it fits within -1 to 1 on every axis.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Ball,
    Cube,
    /// The open side of a cone around the y axis. `radius` and `flare` (the slope of the outline that it
    /// is shaded with, so that a stack of cones looks smooth) are given at the middle and as a change to the top.
    Cone {
        radius: [f32; 2],
        flare: [f32; 2],
    },
}

/// A shape, placed and painted.
pub(super) struct Solid {
    shape: Shape,
    centre: Vector,
    /// The columns of the matrix that takes a direction to the shape's own space.
    to_own: [f32x4; 3],
    pub bounds: Bounds,
    /// Whether it is a box that is not turned, so that a ray meets it where it enters its bounds.
    pub fills_bounds: bool,
    pub paint: Paint,
}

impl Solid {
    /// The columns of `axes` are where the shape's own axes end up. They are at right angles.
    pub fn new(shape: Shape, centre: Vector, axes: [Vector; 3], paint: &Paint) -> Self {
        let [x, y, z] = axes.map(|axis| axis.abs());
        let length = |a: f32, b: f32, c: f32| (a * a + b * b + c * c).sqrt();
        let reach = match shape {
            Shape::Ball => x.zip_zip_map(&y, &z, length),
            Shape::Cube => x + y + z,
            Shape::Cone { .. } => x.zip_map(&z, |x, z| length(x, 0.0, z)) + y,
        };
        Self {
            shape,
            centre,
            to_own: [0, 1, 2].map(|i| lanes(Vector::from(axes.map(|axis| axis[i] / axis.norm_squared())))),
            bounds: Bounds { low: centre - reach, high: centre + reach },
            fills_bounds: matches!(shape, Shape::Cube) && x.y + x.z + y.x + y.z < 1e-6,
            paint: paint.clone(),
        }
    }

    /// `point` in the shape's own space.
    #[inline]
    pub fn own(&self, point: Vector) -> Vector {
        self.own_direction(point - self.centre)
    }

    #[inline(always)]
    fn own_direction(&self, direction: Vector) -> Vector {
        let [x, y, z] = self.to_own;
        from_lanes(x * direction.x + y * direction.y + z * direction.z)
    }

    pub fn contains(&self, point: Vector) -> bool {
        let p = self.own(point);
        match self.shape {
            Shape::Ball => p.norm_squared() < 1.0,
            Shape::Cube => p.amax() < 1.0,
            Shape::Cone { radius, .. } => p.y.abs() < 1.0 && p.xz().norm() < radius[0] + radius[1] * p.y,
        }
    }

    /// How many times `direction` the ray from `origin` goes before it meets the surface.
    #[inline]
    pub fn meet(&self, origin: Vector, direction: Vector) -> Option<f32> {
        let (o, d) = (self.own(origin), self.own_direction(direction));
        if let Shape::Cube = self.shape {
            let (middle, half) = (-lanes(o) / lanes(d), f32x4::ONE / lanes(d).abs());
            let (entry, exit) = (from_lanes(middle - half).max(), from_lanes(middle + half).min());
            return (0.0 < entry && entry <= exit).then_some(entry);
        }
        // Solving from the closest approach keeps thin, distant things within single precision.
        let pace = d.norm_squared();
        let closest = -o.dot(&d) / pace;
        let o = o + d * closest;
        let Shape::Cone { radius, .. } = self.shape else {
            let inside = 1.0 - o.norm_squared();
            return (inside > 0.0).then(|| closest - (inside / pace).sqrt()).filter(|&t| t > 0.0);
        };
        let (r, widening) = (radius[0] + radius[1] * o.y, radius[1] * d.y);
        let a = d.x * d.x + d.z * d.z - widening * widening;
        let b = o.x * d.x + o.z * d.z - r * widening;
        let discriminant = b * b - a * (o.x * o.x + o.z * o.z - r * r);
        if discriminant <= 0.0 {
            return None;
        }
        let root = discriminant.sqrt().copysign(a);
        let on_side = |t: &f32| closest + t > 0.0 && (o.y + t * d.y).abs() <= 1.0;
        [(-b - root) / a, (-b + root) / a].into_iter().find(on_side).map(|t| closest + t)
    }

    /// The outward normal at the point `own` of the shape's own space.
    #[inline]
    pub fn normal(&self, own: Vector) -> Vector {
        let normal = match self.shape {
            Shape::Ball => own,
            Shape::Cube => Vector::ith(own.iamax(), own[own.iamax()]),
            Shape::Cone { flare, .. } => {
                Vector::new(own.x, -own.xz().norm() * (flare[0] + flare[1] * own.y), own.z)
            }
        };
        Vector::from(self.to_own.map(|column| from_lanes(column).dot(&normal))).normalize()
    }
}

#[inline(always)]
fn from_lanes(lanes: f32x4) -> Vector {
    let [x, y, z, _] = lanes.to_array();
    Vector::new(x, y, z)
}
