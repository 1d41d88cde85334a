//! Hot-air balloons over a patchwork valley, late in the afternoon.

use crate::samples::Vector;
use crate::samples::paint::{Paint, bearing, hash, mix, off_whole, rgb, split};
use crate::samples::shapes::Shape;
use crate::samples::stage::{Setting, Stage, around, v};

pub fn balloons() -> Stage {
    let mut stage = Stage::new(Setting {
        eye: v(0.0, 4.2, -14.0),
        target: v(0.0, 3.1, 0.0),
        nearest: 6.4,
        to_sun: v(-0.8, 0.55, -0.5),
        sun: rgb(0xffe6c0) * 1.3,
        ambient: [rgb(0xa4b4dc), rgb(0xa08c78)],
        haze: (rgb(0xe6c8c0), 85.0),
        width: 20.0,
    });
    stage.block(v(0.0, 20.0, 80.0), v(120.0, 40.0, 1.0), 0.0, &sky());
    let fields = fields();
    stage.block(v(0.0, -1.0, 30.0), v(120.0, 1.0, 50.0), 0.0, &fields);
    for (x, z, width, height) in [(-14.0, 20.0, 12.0, 3.6), (15.0, 26.0, 14.0, 4.0), (-2.0, 36.0, 14.0, 3.0)]
    {
        stage.oval(v(x, -1.5, z), v(width, height, 7.0), 0.0, &fields);
    }
    let rock = Paint::new(|spot| {
        let rough = spot.clouds(spot.at, 0.7, 3);
        mix(rgb(0x3c4a80) * (1.0 + rough), rgb(0xffffff), 2.0 * (spot.at.y + 3.0 * rough - 5.2))
    });
    for peak in 0..26 {
        let foot = v(-40.0 + 3.2 * peak as f32, 0.0, stage.between(44.0, 60.0));
        let height = stage.between(3.5, 9.0);
        stage.rod([foot, foot + v(0.0, height, 0.0)], [1.4 * height, 0.02], &rock);
    }
    woods(&mut stage);
    village(&mut stage);
    balloon(&mut stage, v(-1.55, 3.15, -6.0), 1.1, [0xe23c30, 0xfff0d4, 0xf6a623, 0xfff0d4], 0.0);
    balloon(&mut stage, v(2.75, 3.75, -2.2), 1.0, [0x0f8c9c, 0xfff0d4, 0x20407c, 0xf8c440], 1.0);
    balloon(&mut stage, v(0.9, 2.2, 2.5), 0.72, [0x8c3c9c, 0xf06c8c, 0xffc45c, 0xf06c8c], 0.5);
    balloon(&mut stage, v(1.2, 7.2, 12.0), 0.8, [0xf6b820, 0xe8582c, 0xfff0d4, 0xe8582c], 1.0);
    balloon(&mut stage, v(-9.0, 6.0, 9.0), 0.7, [0x2c9c64, 0xfff0d4, 0x2c9c64, 0xf8d050], 0.0);
    balloon(&mut stage, v(11.8, 5.4, 16.0), 0.7, [0xd83850, 0xfff0d4, 0x3060b0, 0xfff0d4], 0.5);
    stage
}

fn sky() -> Paint {
    let paint = Paint::new(|spot| {
        let height = spot.at.y / 26.0;
        let clear =
            mix(mix(rgb(0xffd0a4), rgb(0xa4c8e4), 2.0 * height - 0.25), rgb(0x4484cc), 1.6 * height - 0.7);
        let cloud = spot.clouds(v(0.3 * spot.at.x, spot.at.y, 3.0), 0.2, 5);
        mix(
            clear * (1.0 + 0.2 * cloud),
            mix(rgb(0xfff2e0), rgb(0xe4b4b4), 3.0 * cloud - 0.4),
            4.0 * cloud - 0.1,
        )
    });
    paint.glowing()
}

/// How far to the right of the river's middle a point lies.
fn off_river(at: Vector) -> f32 {
    at.x - 0.6 - 2.0 * around(at.z / 17.0 + 0.31).x
}

fn fields() -> Paint {
    let crops = [0x78a038, 0xd8b448, 0x4c8438, 0xa8b840, 0x9878b8, 0x5c9440, 0xcc8c40, 0x8cac3c].map(rgb);
    Paint::new(move |spot| {
        let (at, rough) = (spot.at, spot.clouds(spot.at, 3.5, 3));
        let bank = off_river(at).abs() - 0.6 + 0.12 * rough;
        let across = (0.88 * at.x + 0.47 * at.z) / 2.1;
        let along = (0.88 * at.z - 0.47 * at.x) / 2.6 + hash(split(across).0, 3, 0);
        let lot = hash(split(across).0, split(along).0, 7);
        let rows = off_whole(if split(lot * 64.0).1 < 0.5 { across } else { along } * 11.0) - 0.25;
        let crop =
            crops[(lot * 8.0) as usize] * (1.0 + 0.5 * rough + rows * (1.2 - 14.0 * spot.blur).max(0.0));
        let hedge = (2.1 * off_whole(across)).min(2.6 * off_whole(along)) - 0.05 - 0.08 * rough;
        let land = mix(mix(crop, rgb(0x34582c), spot.within(hedge)), rgb(0xdcc894), spot.within(bank - 0.1));
        mix(land, mix(rgb(0x3888c4), rgb(0x9cd4e8), 0.75 + 1.1 * bank + 0.7 * rough), spot.within(bank))
    })
}

fn woods(stage: &mut Stage) {
    let bark = Paint::mottled(0x40281c, 0x6c4c30, 20.0);
    let leaves = [(0x1c4830, 0x4c8440), (0x3c6c24, 0x9cb840), (0xb4481c, 0xf0a030)];
    let leaves = leaves.map(|(dark, light)| Paint::mottled(dark, light, 11.0));
    for grove in 0..34 {
        let z = stage.between(-4.5, 14.0);
        let middle = v(stage.between(-0.52, 0.52) * (z + 15.0), 0.0, z);
        for tree in 0..4 {
            let foot = middle + around(stage.between(0.0, 1.0)) * stage.between(0.2, 0.9);
            let size = stage.between(0.16, 0.27);
            let up = |share: f32| foot + v(0.0, share * size, 0.0);
            if off_river(foot).abs() < 0.9 || (foot - VILLAGE).norm() < 1.9 {
                continue;
            }
            stage.rod([foot, up(1.2)], [0.14 * size; 2], &bark);
            if grove % 2 == 0 {
                for tier in [0.0, 1.0, 2.0] {
                    stage.rod(
                        [up(0.6 + 0.8 * tier), up(2.2 + 0.7 * tier)],
                        [size * (1.0 - 0.22 * tier), 0.002],
                        &leaves[0],
                    );
                }
            } else {
                stage.oval(up(1.7), v(1.0, 1.15, 1.0) * size, 0.0, &leaves[1 + (grove + tree) % 3 / 2]);
            }
        }
    }
}

const VILLAGE: Vector = v(4.3, 0.0, -0.6);

fn village(stage: &mut Stage) {
    let wall = Paint::new(|spot| {
        let column = if spot.own.x.abs() > 0.99 { spot.own.z } else { spot.own.x };
        let window = off_whole(column + 0.5) < 0.17 && (spot.own.y - 0.2).abs() < 0.28;
        rgb(if window { 0x384860 } else { 0xf8ecd8 }) * spot.grain(14.0, 0.25)
    });
    let roof = Paint::mottled(0xa03420, 0xe07040, 22.0);
    for (x, z) in [(-1.2, -0.5), (-0.4, -1.1), (0.6, -0.8), (1.3, 0.1), (-0.9, 0.7), (0.7, 1.1), (-0.3, -0.1)]
    {
        let (foot, height) = (VILLAGE + v(x, 0.0, z), stage.between(0.3, 0.42));
        let eaves = foot + v(0.0, height, 0.0);
        stage.block(foot.lerp(&eaves, 0.5), v(0.2, height / 2.0, 0.26), 0.0, &wall);
        // A box on its edge makes the gable, and a slab on each side the roof.
        stage.stretch(Shape::Cube, [eaves - v(0.1, 0.1, 0.0), eaves + v(0.1, 0.1, 0.0)], [0.14, 0.25], &wall);
        for side in [-0.26, 0.26] {
            stage.stretch(
                Shape::Cube,
                [eaves + v(side, -0.04, 0.0), eaves + v(0.0, 0.22, 0.0)],
                [0.018, 0.3],
                &roof,
            );
        }
    }
    let tower = VILLAGE + v(0.3, 0.0, 0.2);
    stage.block(tower + v(0.0, 0.45, 0.0), v(0.14, 0.45, 0.14), 0.0, &wall);
    stage.rod([tower + v(0.0, 0.9, 0.0), tower + v(0.0, 1.55, 0.0)], [0.22, 0.002], &roof);
}

/// A balloon with its mouth at `mouth`. `zigzag` turns its stripes from upright (0) into chevrons (1).
fn balloon(stage: &mut Stage, mouth: Vector, size: f32, colours: [u32; 4], zigzag: f32) {
    let colours = colours.map(rgb);
    let cloth = Paint::new(move |spot| {
        let p = (spot.at - mouth) / size;
        let gore = 20.0 * bearing(p.x, p.z);
        let band = if zigzag > 0.0 { 4.2 * p.y + 2.0 * zigzag * off_whole(gore / 2.0) } else { gore };
        let billow = 0.72 + 0.42 * off_whole(gore).sqrt();
        let seam = spot.within(off_whole(4.0 * p.y) * size / 4.0 - 0.002);
        colours[split(band).0 as usize % 4] * (billow * (1.0 - 0.2 * seam) * spot.grain(26.0, 0.22))
    });
    let outline =
        [[0.17, 0.0], [0.36, 0.3], [0.88, 0.85], [1.06, 1.45], [0.86, 2.0], [0.4, 2.26], [0.001, 2.29]];
    stage.lathe(mouth, size, &outline, &cloth.glossy(0.08));
    let (wicker, rope) = (Paint::mottled(0x603818, 0xc89050, 45.0), Paint::mottled(0x382820, 0x584030, 30.0));
    let basket = mouth - v(0.0, 0.47 * size, 0.0);
    stage.block(basket, v(0.13, 0.1, 0.13) * size, 0.125, &wicker);
    stage.block(basket + v(0.0, 0.1 * size, 0.0), v(0.145, 0.015, 0.145) * size, 0.125, &rope);
    for corner in [0.0, 0.25, 0.5, 0.75] {
        let out = around(corner) * (0.17 * size);
        stage.rod([basket + out, mouth + out], [0.008 * size; 2], &rope);
    }
    let flame = Paint::mottled(0xff9020, 0xfff0a0, 20.0).glowing();
    stage.oval(mouth - v(0.0, 0.08 * size, 0.0), v(0.035, 0.11, 0.035) * size, 0.0, &flame);
}
