//! Flowers, fruit and books on a table, before a tiled wall.

use crate::samples::Vector;
use crate::samples::paint::{Paint, bearing, hash, mix, off_whole, planks, rgb, split};
use crate::samples::shapes::Shape;
use crate::samples::stage::{Setting, Stage, around, v};

pub fn still_life() -> Stage {
    let mut stage = Stage::new(Setting {
        eye: v(0.0, 3.1, -7.2),
        target: v(0.0, 1.35, 0.0),
        nearest: 5.5,
        to_sun: v(-0.75, 0.7, -0.62),
        sun: rgb(0xffecd0) * 1.2,
        ambient: [rgb(0xa8acc0), rgb(0xa88c74)],
        haze: (rgb(0x405058), 60.0),
        width: 11.0,
    });
    stage.block(v(0.0, -1.0, 0.0), v(30.0, 1.0, 12.0), 0.0, &planks(0x7c4a28, 0xd09c60, 0.8));
    stage.block(v(0.0, 4.0, 4.2), v(30.0, 5.0, 1.0), 0.0, &tiles());
    bouquet(&mut stage, v(-1.25, 0.0, 0.5));
    fruit_bowl(&mut stage, v(1.05, 0.0, -0.5));
    books(&mut stage, v(2.55, 0.0, 1.2));
    let lemon = Paint::mottled(0xe0b010, 0xffe448, 28.0).glossy(0.25);
    for (at, turns) in [(v(-0.45, 0.23, -1.65), 0.07), (v(-2.3, 0.23, -0.8), 0.42)] {
        stage.oval(at, v(0.31, 0.23, 0.23), turns, &lemon);
        stage.oval(at, v(0.37, 0.11, 0.11), turns, &lemon);
    }
    let (cherry, stalk) = (Paint::mottled(0x700818, 0xd02030, 14.0).glossy(0.7), greenery());
    for (x, z, lean) in [(0.25, -1.75, 0.12), (0.5, -1.7, -0.12), (2.3, -1.2, 0.15), (-1.35, -1.6, -0.1)] {
        stage.ball(v(x, 0.1, z), 0.105, &cherry);
        stage.wire(4, [0.009; 2], &stalk, |t| v(x + lean * t * t, 0.18 + 0.32 * t, z));
    }
    stage
}

fn greenery() -> Paint {
    Paint::mottled(0x2c6428, 0x80b040, 9.0).glossy(0.1)
}

/// Glazed tiles, each with an eight-pointed star.
fn tiles() -> Paint {
    const SIDE: f32 = 0.92;
    Paint::new(|spot| {
        let (x, y) = (spot.at.x / SIDE, spot.at.y / SIDE);
        let (u, w) = (SIDE * (0.5 - off_whole(x)), SIDE * (0.5 - off_whole(y)));
        let star = u.max(w).min((u + w) * std::f32::consts::FRAC_1_SQRT_2) - 0.25;
        let glaze = 0.25 + 0.5 * hash(split(x).0, split(y).0, 2) + 0.8 * spot.clouds(spot.at, 6.0, 3);
        let mut colour = mix(rgb(0x124c58), rgb(0x287c80), glaze);
        colour = mix(colour, mix(rgb(0x0e3450), rgb(0x1c5470), glaze), spot.within(star));
        let gilt = (star.abs() - 0.009).min((u * u + w * w).sqrt() - 0.05).min(SIDE - u - w - 0.09);
        colour = mix(colour, mix(rgb(0x8c8458), rgb(0xc4b078), glaze), spot.within(gilt));
        mix(colour, rgb(0x0c2c34), spot.within(SIDE / 2.0 - u.max(w) - 0.008))
    })
}

fn bouquet(stage: &mut Stage, foot: Vector) {
    let china = Paint::new(move |spot| {
        let p = spot.at - foot;
        let leaf = off_whole(10.0 * bearing(p.x, p.z));
        let petals = ((p.y - 0.8).abs() - 0.42 + 1.5 * leaf * leaf + 0.2 * leaf).abs() - 0.022;
        let heart = (p.y - 0.8).abs() - 0.22 + 1.1 * leaf;
        let bands = ((p.y - 0.8).abs() - 0.55).abs().min(0.26 - 0.3 * (p.y - 0.8).abs()) - 0.035;
        let ink = spot.within(petals.min(heart).min(bands));
        mix(rgb(0xf4f0e4), rgb(0x2448a0), ink * spot.grain(20.0, 0.3)) * spot.grain(24.0, 0.18)
    });
    let outline =
        [[0.36, 0.0], [0.42, 0.12], [0.76, 0.7], [0.62, 1.2], [0.22, 1.42], [0.25, 1.62], [0.36, 1.72]];
    stage.lathe(foot, 1.0, &outline, &china.glossy(0.4));
    let (green, neck) = (greenery(), foot + v(0.0, 1.5, 0.0));
    let heart = Paint::mottled(0x582808, 0xe8a020, 40.0);
    let petals = [(0xe85820, 0xffb040), (0xe8d8c8, 0xffffff), (0xd83858, 0xff98a0), (0xf0a818, 0xffe060)];
    let petals = petals.map(|(dark, light)| Paint::mottled(dark, light, 12.0));
    let heads = [
        (-1.05, 0.85, -0.2),
        (-0.55, 1.45, 0.1),
        (0.1, 1.62, 0.0),
        (0.75, 1.35, 0.2),
        (1.15, 0.8, -0.1),
        (0.38, 0.9, -0.6),
        (-0.35, 0.8, -0.7),
        (-1.25, 1.45, 0.4),
        (1.45, 1.5, 0.5),
    ];
    for (index, (x, y, z)) in heads.into_iter().enumerate() {
        let head = neck + v(x, y, z);
        stage.wire(6, [0.02, 0.014], &green, |t| neck + v(x * t * t, y * t * (1.4 - 0.4 * t), z * t * t));
        let facing = v(0.45 * x - 0.15, 0.55, -1.0).normalize();
        let right = facing.cross(&Vector::y()).normalize();
        stage.ball(head + facing * 0.02, 0.085, &heart);
        for petal in 0..13 {
            let turn = around(petal as f32 / 13.0);
            let tip =
                (right * turn.x + right.cross(&facing) * turn.z + facing * 0.25) * stage.between(0.3, 0.36);
            stage.stretch(Shape::Ball, [head, head + tip], [0.052, 0.016], &petals[index % 4]);
        }
        let leaf = v(x * 0.85, 0.25 + 0.35 * y * stage.between(0.0, 1.6), z - 0.1);
        stage.stretch(Shape::Ball, [neck + v(0.0, 0.1, 0.0), neck + leaf], [0.075, 0.015], &green);
    }
}

fn fruit_bowl(stage: &mut Stage, foot: Vector) {
    let clay = Paint::new(move |spot| {
        let p = spot.at - foot;
        let wave = (p.y - 0.36 - 0.16 * off_whole(18.0 * bearing(p.x, p.z))).abs() - 0.018;
        mix(rgb(0xf0e4cc), rgb(0xb84424), spot.within(wave.min(0.54 - p.y).min(p.y - 0.1)))
            * spot.grain(26.0, 0.3)
    });
    stage.lathe(foot, 1.0, &[[0.45, 0.0], [0.36, 0.1], [0.85, 0.26], [1.04, 0.6]], &clay.glossy(0.2));
    let orange = Paint::mottled(0xe86408, 0xffa020, 30.0).glossy(0.22);
    let apple = Paint::new(|spot| {
        let streaks = spot.clouds(v(spot.at.x, 0.2 * spot.at.y, spot.at.z), 14.0, 2);
        mix(rgb(0xc01820), rgb(0xe8c040), 0.05 + 0.35 * spot.own.x + 0.7 * streaks)
    });
    let apple = apple.glossy(0.5);
    for (x, y, z, paint) in [
        (-0.5, 0.64, -0.15, &orange),
        (0.1, 0.62, -0.45, &apple),
        (0.55, 0.66, 0.05, &orange),
        (-0.1, 0.66, 0.5, &apple),
        (0.0, 1.05, 0.02, &orange),
    ] {
        stage.oval(foot + v(x, y, z), v(0.33, 0.31, 0.33), 0.0, paint);
    }
    stage.stretch(
        Shape::Ball,
        [foot + v(0.0, 1.35, 0.0), foot + v(0.42, 1.52, -0.1)],
        [0.08, 0.012],
        &greenery(),
    );
    let grape = Paint::mottled(0x381848, 0x8850a0, 12.0).glossy(0.35);
    for index in 0..34 {
        let along = index as f32 / 34.0;
        let out = around(0.382 * index as f32) * (0.22 - 0.17 * along);
        let stem = v(0.68 + 0.3 * along, 0.86 - 0.72 * along * along, -0.5 - 0.38 * along);
        stage.ball(foot + stem + v(out.x, 0.5 * out.z, out.z), 0.085, &grape);
    }
}

/// A pile of books, and a candle on it.
fn books(stage: &mut Stage, foot: Vector) {
    let pages = Paint::new(|spot| {
        rgb(0xecdcb8) * (1.0 + 0.6 * spot.clouds(v(spot.at.x / 9.0, spot.at.y, 0.0), 45.0, 1))
    });
    let mut top = foot;
    for (cloth, half, turns) in [
        (0x982828, v(0.95, 0.14, 0.62), -0.03),
        (0xd8a038, v(0.85, 0.1, 0.56), 0.02),
        (0x304878, v(0.74, 0.12, 0.5), -0.06),
    ] {
        let cover = Paint::new(move |spot| {
            let gilt = ((spot.own.x.abs() - 0.7).abs() - 0.06).abs() - 0.015;
            mix(rgb(cloth), rgb(0xf0d080), spot.within(gilt)) * spot.grain(25.0, 0.5)
        });
        let middle = top + v(0.0, half.y, 0.0);
        stage.block(middle, half - v(0.04, 0.01, 0.02), turns, &pages);
        stage.block(middle - around(turns + 0.25) * half.z, v(half.x, half.y, 0.02), turns, &cover);
        for side in [-1.0, 1.0] {
            stage.block(
                middle + v(0.0, side * (half.y - 0.016), 0.0),
                v(half.x, 0.015, half.z),
                turns,
                &cover,
            );
        }
        top.y += 2.0 * half.y;
    }
    let brass = Paint::mottled(0x906018, 0xe0b050, 16.0).glossy(0.8);
    let outline = [
        [0.34, 0.0],
        [0.3, 0.07],
        [0.04, 0.14],
        [0.06, 0.3],
        [0.16, 0.42],
        [0.03, 0.55],
        [0.1, 0.72],
        [0.2, 0.78],
    ];
    stage.lathe(top, 1.0, &outline, &brass);
    stage.lathe(
        top,
        1.0,
        &[[0.08, 0.7], [0.08, 1.5], [0.08, 1.66], [0.01, 1.68]],
        &Paint::mottled(0xe8d4b0, 0xfff8e4, 14.0),
    );
    let flame = Paint::new(|spot| mix(rgb(0xffa030), rgb(0xfff8d0), 0.4 - spot.own.y) * 1.8).glowing();
    stage.oval(top + v(0.0, 1.83, 0.0), v(0.05, 0.15, 0.05), 0.0, &flame);
}
