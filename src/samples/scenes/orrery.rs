//! A brass orrery under a painted night sky. Every part is back in its place after one loop.

use crate::samples::Vector;
use crate::samples::paint::{Colour, Paint, Spot, bearing, hash, mix, off_whole, planks, rgb, split};
use crate::samples::stage::{Setting, Stage, around, v};

/// The height of the sun and the planets.
const ECLIPTIC: f32 = 1.75;

pub fn orrery(moment: f32) -> Stage {
    let mut stage = Stage::new(Setting {
        eye: v(0.0, 3.9, -7.3),
        target: v(0.0, 0.85, 0.0),
        nearest: 5.3,
        to_sun: v(-0.6, 0.85, -0.55),
        sun: rgb(0xffecd0) * 1.25,
        ambient: [rgb(0x949cc0), rgb(0xa08060)],
        haze: (rgb(0x202850), 40.0),
        width: 11.0,
    });
    stage.block(v(0.0, -1.0, 0.0), v(30.0, 1.0, 12.0), 0.0, &dial());
    stage.block(v(0.0, 4.0, 5.4), v(30.0, 5.0, 1.0), 0.0, &night());
    let brass = Paint::mottled(0x946420, 0xd8ac54, 14.0).glossy(0.7);
    let column = [[0.8, 0.0], [0.78, 0.12], [0.2, 0.2], [0.12, 0.5], [0.2, 0.8], [0.05, 1.05], [0.07, 1.3]];
    stage.lathe(Vector::zeros(), 1.0, &column, &brass);
    for (hub, radius, teeth, way) in
        [(v(0.0, 0.24, 0.0), 0.72, 24, 1.0), (v(1.02, 0.24, -0.55), 0.36, 12, -1.0)]
    {
        gear(&mut stage, hub, radius, teeth, way * moment, &brass);
    }
    let fire = Paint::new(|spot| {
        mix(rgb(0xf86810), rgb(0xffe880), 0.15 - 0.5 * spot.own.z + 0.9 * spot.clouds(spot.own, 5.0, 3)) * 1.5
    });
    stage.ball(v(0.0, ECLIPTIC + 0.05, 0.0), 0.6, &fire.glowing());

    // The inner planets go round. The outer ones swing, since a whole orbit in one loop would be a blur.
    let swing = |phase: f32| 0.035 * around(moment + phase).x;
    let planets = [
        (0.9, 0.13, 0.55 + moment, banded(0x887060, 0xd8c4a8, 1.0)),
        (1.3, 0.19, 0.1 + moment, banded(0xb03818, 0xf09858, 1.5)),
        (2.0, 0.33, 0.6 + swing(0.0), Paint::new(earth)),
        (2.45, 0.5, 0.34 + swing(0.3), banded(0xb06034, 0xf8e8c8, 6.0)),
        (2.35, 0.37, 0.93 + swing(0.6), banded(0xc09850, 0xf8e8b8, 5.0)),
        (3.1, 0.3, 0.15 + swing(0.8), banded(0x2858c8, 0x80d0f0, 3.0)),
    ];
    let mut centres = Vec::new();
    for (index, (orbit, radius, turns, paint)) in planets.into_iter().enumerate() {
        let (hub, out) = (v(0.0, 0.95 - 0.11 * index as f32, 0.0), around(turns) * orbit);
        let centre = out + v(0.0, ECLIPTIC, 0.0);
        stage.oval(hub, v(0.23, 0.045, 0.23), 0.0, &brass);
        stage.rod([hub, hub + out], [0.028; 2], &brass);
        stage.ball(hub + out, 0.06, &brass);
        stage.rod([hub + out, centre], [0.022, 0.016], &brass);
        stage.oval(centre, Vector::repeat(radius), moment, &paint.glossy(0.15));
        centres.push(centre);
    }
    let (below, out) = (centres[2] - v(0.0, 0.45, 0.0), around(0.5 + moment) * 0.5);
    stage.rod([below, below + out], [0.012; 2], &brass);
    stage.rod([below + out, centres[2] + out], [0.012; 2], &brass);
    stage.ball(centres[2] + out, 0.08, &banded(0x888888, 0xf0f0e8, 1.0));
    let ice = Paint::mottled(0xc8a870, 0xfff0d0, 20.0);
    for radius in [0.52, 0.58, 0.64, 0.73] {
        stage.wire(28, [0.022; 2], &ice, |t| {
            let out = around(t) * radius;
            centres[4] + out + v(0.0, 0.3 * out.x + 0.15 * out.z, 0.0)
        });
    }
    stage
}

/// A wheel that moves on by six teeth as `progress` goes from 0 to 1.
fn gear(stage: &mut Stage, hub: Vector, radius: f32, teeth: usize, progress: f32, brass: &Paint) {
    stage.oval(hub, v(radius, 0.05, radius), 0.0, brass);
    stage.rod([v(hub.x, 0.0, hub.z), hub], [0.06; 2], brass);
    for tooth in 0..teeth {
        let turns = (tooth as f32 + 6.0 * progress) / teeth as f32;
        stage.block(hub + around(turns) * radius, v(0.075, 0.025, 0.04), turns, brass);
    }
}

/// A planet whose weather is drawn out into belts by `stretch`.
fn banded(dark: u32, light: u32, stretch: f32) -> Paint {
    Paint::new(move |spot| {
        let belts = spot.clouds(v(spot.own.x, stretch * spot.own.y, spot.own.z), 1.3, 3);
        mix(rgb(dark), rgb(light), 0.5 + 1.8 * belts)
    })
}

fn earth(spot: &Spot) -> Colour {
    let height = spot.clouds(spot.own, 1.8, 3);
    let ground = mix(
        rgb(0x2064c0) * (1.0 + height),
        mix(rgb(0x489840), rgb(0xd0b868), 4.0 * height),
        40.0 * height - 1.0,
    );
    let cloud = spot.clouds(v(spot.own.z, 2.5 * spot.own.y, spot.own.x), 2.5, 2);
    mix(ground, rgb(0xffffff), (5.0 * cloud - 0.7).max(12.0 * spot.own.y.abs() - 10.5))
}

/// A table of walnut, inlaid with a dial of lapis and gold.
fn dial() -> Paint {
    let wood = planks(0x502c1c, 0x98603c, 0.9).colour;
    Paint::new(move |spot| {
        let radius = spot.at.xz().norm();
        if radius > 2.9 {
            return wood(spot);
        }
        let (turn, veins) = (bearing(spot.at.x, spot.at.z), spot.clouds(spot.at, 4.0, 3));
        let off_spoke = |count: f32| off_whole(count * turn) / count * radius * std::f32::consts::TAU;
        let stone = mix(rgb(0x182c68), rgb(0x3868a8), 0.4 + 1.2 * veins);
        let ivory = rgb(0xe8d8b0) * (1.0 + 0.4 * veins);
        let rim = mix(
            ivory,
            rgb(0x50341c),
            spot.within((off_spoke(72.0) - 0.012).max(2.62 - radius).min(off_spoke(12.0) - 0.025)),
        );
        let rays = off_spoke(12.0) - 0.12 * (2.2 - radius);
        let rings =
            [1.3, 2.0, 2.42, 2.87].map(|ring| (radius - ring).abs() - 0.02).into_iter().fold(1.0, f32::min);
        let face = mix(
            mix(stone, rgb(0xc89848) * (1.0 + veins), spot.within(rays)),
            rim,
            spot.within(2.42 - radius),
        );
        mix(face, rgb(0xe0b058), spot.within(rings))
    })
}

fn night() -> Paint {
    let paint = Paint::new(|spot| {
        let dust = spot.clouds(spot.at, 0.7, 5);
        let band = 0.75 - 0.45 * (spot.at.y - 2.2 - 0.25 * spot.at.x).abs() + 1.3 * dust;
        let mut colour =
            mix(mix(rgb(0x101840) * (1.0 + dust), rgb(0x48388c), band + 0.25), rgb(0xc878a0), band - 0.6);
        for (density, size) in [(1.3, 0.034), (5.0, 0.011)] {
            let ((column, x), (row, y)) = (split(spot.at.x * density), split(spot.at.y * density));
            let own = |which| hash(column, row, which);
            let off = v(x - 0.15 - 0.7 * own(1), y - 0.15 - 0.7 * own(2), 0.0).norm() / density;
            colour = mix(colour, rgb(0xfff0d0), spot.within(off - size * own(3)) * (0.2 + own(4)));
        }
        colour
    });
    paint.glowing()
}
