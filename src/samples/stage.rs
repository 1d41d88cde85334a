//! A scene before it is traced: solids, light and camera, and the tools to build with.

use std::f32::consts::TAU;

use super::Vector;
use super::paint::{Colour, Paint};
use super::shapes::{Shape, Solid};
use crate::depth::Random;

/// `x` is to the right, `y` up and `z` away.
pub(super) const fn v(x: f32, y: f32, z: f32) -> Vector {
    Vector::new(x, y, z)
}

/// The level unit vector at `turns` of a full circle.
pub(super) fn around(turns: f32) -> Vector {
    let (sin, cos) = libm::sincosf(turns * TAU);
    v(cos, 0.0, sin)
}

/// Where a scene is seen from, and how it is lit.
pub(super) struct Setting {
    /// The camera at position 0.5.
    pub eye: Vector,
    /// What it looks at. Its `x` is the eye's.
    pub target: Vector,
    /// The depth that gets the highest disparity. Nothing in view is nearer.
    pub nearest: f32,
    pub to_sun: Vector,
    pub sun: Colour,
    /// The light on what faces up, and on what faces down.
    pub ambient: [Colour; 2],
    /// The colour that things fade to, and the depth at which they are half way there.
    pub haze: (Colour, f32),
    /// The width of the part around the origin that gets contact shadows.
    pub width: f32,
}

pub(super) struct Stage {
    pub setting: Setting,
    pub solids: Vec<Solid>,
    random: Random,
}

impl Stage {
    pub fn new(setting: Setting) -> Self {
        Self { setting, solids: Vec::new(), random: Random(1) }
    }

    /// The next number of the stage's own fixed stream.
    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.random.below(1 << 16) as f32 / 65536.0
    }

    pub fn ball(&mut self, centre: Vector, radius: f32, paint: &Paint) {
        self.oval(centre, Vector::repeat(radius), 0.0, paint);
    }

    /// An ellipsoid, turned about the vertical.
    pub fn oval(&mut self, centre: Vector, radii: Vector, turns: f32, paint: &Paint) {
        self.solids.push(Solid::new(Shape::Ball, centre, turned(radii, turns), paint));
    }

    /// A box that reaches `half` each way, turned about the vertical.
    pub fn block(&mut self, centre: Vector, half: Vector, turns: f32, paint: &Paint) {
        self.solids.push(Solid::new(Shape::Cube, centre, turned(half, turns), paint));
    }

    /// Any shape that reaches from one point to another, and `girth` across and through.
    pub fn stretch(&mut self, shape: Shape, [from, to]: [Vector; 2], girth: [f32; 2], paint: &Paint) {
        let along = (to - from) / 2.0;
        let across = along.cross(&v(0.0, 1e-3, 1.0)).normalize();
        let through = across.cross(&along).normalize();
        self.solids.push(Solid::new(
            shape,
            from + along,
            [across * girth[0], along, through * girth[1]],
            paint,
        ));
    }

    /// An open tube with a radius for each end.
    pub fn rod(&mut self, ends: [Vector; 2], radii: [f32; 2], paint: &Paint) {
        let slope = (radii[1] - radii[0]) / (ends[1] - ends[0]).norm();
        self.cone(ends, radii, [slope; 2], paint);
    }

    /// A tube along `path(t)` for `t` from 0 to 1, in straight `pieces`.
    pub fn wire(&mut self, pieces: usize, radii: [f32; 2], paint: &Paint, path: impl Fn(f32) -> Vector) {
        for piece in 0..pieces {
            // Pieces overlap a little, or their bends would gape.
            let ends = [piece as f32, piece as f32 + 1.08].map(|end| (end / pieces as f32).min(1.0));
            self.rod(ends.map(&path), ends.map(|t| radii[0] + (radii[1] - radii[0]) * t), paint);
        }
    }

    /// A turned form on `foot`. Its `outline` lists radius and height, rising, and is rounded off.
    pub fn lathe(&mut self, foot: Vector, scale: f32, outline: &[[f32; 2]], paint: &Paint) {
        let mut points: Vec<Vector> = outline.iter().map(|&[radius, y]| v(radius, y, 0.0) * scale).collect();
        // Chaikin's corner cutting.
        for _ in 0..2 {
            let cut = points.windows(2).flat_map(|pair| [0.25, 0.75].map(|t| pair[0].lerp(&pair[1], t)));
            points = [points[0]].into_iter().chain(cut).chain([points[points.len() - 1]]).collect();
        }
        let slope = |i: usize| {
            let chord = points[(i + 1).min(points.len() - 1)] - points[i.saturating_sub(1)];
            chord.x / chord.y
        };
        for i in 1..points.len() {
            let ends = [i - 1, i];
            self.cone(
                ends.map(|i| foot + v(0.0, points[i].y, 0.0)),
                ends.map(|i| points[i].x),
                ends.map(slope),
                paint,
            );
        }
    }

    fn cone(&mut self, ends: [Vector; 2], radii: [f32; 2], slopes: [f32; 2], paint: &Paint) {
        let (widest, half_length) = (radii[0].max(radii[1]), (ends[1] - ends[0]).norm() / 2.0);
        let linear =
            |[low, high]: [f32; 2], scale: f32| [(high + low) / 2.0 * scale, (high - low) / 2.0 * scale];
        let shape =
            Shape::Cone { radius: linear(radii, 1.0 / widest), flare: linear(slopes, half_length / widest) };
        self.stretch(shape, ends, [widest; 2], paint);
    }
}

fn turned(half: Vector, turns: f32) -> [Vector; 3] {
    [around(turns) * half.x, v(0.0, half.y, 0.0), around(turns + 0.25) * half.z]
}
