//! Toadstools and a snail on the floor of a birch wood.

use crate::samples::Vector;
use crate::samples::paint::{Paint, bearing, hash, mix, off_whole, rgb, split};
use crate::samples::shapes::Shape;
use crate::samples::stage::{Setting, Stage, around, v};

pub fn toadstools() -> Stage {
    let mut stage = Stage::new(Setting {
        eye: v(0.0, 2.2, -7.5),
        target: v(0.0, 1.3, 0.0),
        nearest: 4.5,
        to_sun: v(0.8, 0.75, -0.6),
        sun: rgb(0xffecc0) * 1.35,
        ambient: [rgb(0x94b0b8), rgb(0xa89c70)],
        haze: (rgb(0x78b4a4), 36.0),
        width: 13.0,
    });
    let moss = Paint::new(|spot| {
        let growth = spot.clouds(spot.at, 0.9, 2);
        let green = mix(rgb(0x38682c), rgb(0x94ac38), 0.4 + 1.6 * growth);
        mix(green, rgb(0x60482c), -0.4 - 5.0 * growth) * (1.0 + 1.1 * spot.clouds(spot.at, 11.0, 2))
    });
    stage.block(v(0.0, -1.0, 15.0), v(60.0, 1.0, 30.0), 0.0, &moss);
    for (x, z, radius) in
        [(-1.0, 0.5, 1.7), (2.4, 2.0, 1.8), (-4.5, 5.0, 2.8), (6.0, 11.0, 4.0), (-3.0, 17.0, 5.0)]
    {
        stage.oval(v(x, -0.1 * radius, z), v(1.0, 0.24, 0.8) * radius, 0.0, &moss);
    }
    birches(&mut stage);
    for (x, z, size) in [
        (-1.15, 0.3, 1.3),
        (0.55, -0.7, 0.72),
        (-2.35, -1.0, 0.48),
        (2.45, 1.8, 1.0),
        (3.3, 0.9, 0.45),
        (-4.3, 4.5, 0.9),
        (0.9, 7.0, 0.7),
    ] {
        toadstool(&mut stage, v(x, 0.0, z), size);
    }
    snail(&mut stage, v(1.35, 0.0, -2.0));
    undergrowth(&mut stage);
    stage
}

fn birches(stage: &mut Stage) {
    let canopy = Paint::new(|spot| {
        let light = 0.3 + spot.at.x / 70.0 + spot.at.y / 30.0 + 1.1 * spot.clouds(spot.at, 0.45, 4);
        mix(mix(rgb(0x3c7c70), rgb(0x90c498), 2.0 * light), rgb(0xfff4c0), 2.0 * light - 1.0)
    });
    stage.block(v(0.0, 10.0, 34.0), v(60.0, 20.0, 1.0), 0.0, &canopy.glowing());
    let bark = Paint::new(|spot| {
        let scars = spot.clouds(v(0.25 * spot.at.x, spot.at.y, 0.25 * spot.at.z), 4.5, 3);
        mix(rgb(0xe8e0cc) * (1.0 + 0.5 * scars), rgb(0x383028), 14.0 * scars - 2.2)
    });
    for (x, z) in [
        (-5.0, 3.6),
        (4.9, 5.0),
        (-2.9, 9.0),
        (1.9, 11.0),
        (7.4, 13.0),
        (-8.0, 13.0),
        (-0.6, 19.0),
        (5.6, 22.0),
        (-6.5, 23.0),
        (12.0, 21.0),
        (-13.0, 24.0),
        (2.6, 29.0),
    ] {
        let lean = stage.between(-1.0, 1.0);
        stage.rod([v(x, -0.2, z), v(x + lean, 11.0, z)], [0.5, 0.36], &bark);
    }
}

fn toadstool(stage: &mut Stage, foot: Vector, size: f32) {
    let stem = Paint::new(move |spot| {
        let fibres = spot.clouds(v(spot.at.x, 0.15 * spot.at.y, spot.at.z), 18.0, 2);
        mix(rgb(0xc8ac80), rgb(0xfff4dc), 0.3 + 0.5 * spot.at.y / size + fibres)
    });
    stage.lathe(foot, size, &[[0.2, 0.0], [0.32, 0.22], [0.18, 0.6], [0.15, 1.2], [0.19, 1.6]], &stem);
    stage.lathe(foot, size, &[[0.29, 0.95], [0.2, 1.05], [0.15, 1.2]], &stem);
    let gills = Paint::new(|spot| rgb(0xf0dcb4) * (0.55 + off_whole(48.0 * bearing(spot.own.x, spot.own.z))));
    stage.rod([1.36, 1.45].map(|y| foot + v(0.0, y * size, 0.0)), [0.2 * size, 0.95 * size], &gills);
    let cap = Paint::new(move |spot| {
        let height = (spot.at.y - foot.y) / size - 1.45;
        mix(rgb(0xf06c1c), rgb(0xc81414), 3.5 * height + spot.clouds(spot.at, 5.0, 2)) * spot.grain(26.0, 0.3)
    });
    let outline = [[0.95, 1.45], [1.02, 1.52], [0.82, 1.86], [0.4, 2.1], [0.001, 2.13]];
    stage.lathe(foot, size, &outline, &cap.glossy(0.25));
    let wart = Paint::mottled(0xe0ccac, 0xfffcec, 25.0);
    for index in 0..48 {
        // A sunflower's spiral spreads them evenly; the height follows the cap's outline.
        let out = 0.96 * ((index as f32 + 0.5) / 48.0).sqrt();
        let height = 1.45 + 0.675 * (1.0 - out * out).sqrt() - 0.03 * out;
        let at = around(0.382 * index as f32 + stage.between(0.0, 0.03)) * out + v(0.0, height, 0.0);
        let radius = size * stage.between(0.04, 0.085);
        stage.oval(foot + at * size, v(1.0, 0.65, 1.0) * radius, 0.0, &wart);
    }
}

fn snail(stage: &mut Stage, foot: Vector) {
    let skin = Paint::mottled(0xa88c68, 0xf0dcb4, 30.0).glossy(0.4);
    stage.oval(foot + v(0.05, 0.05, 0.0), v(0.58, 0.1, 0.15), 0.0, &skin);
    let head = foot + v(-0.52, 0.32, 0.0);
    stage.stretch(Shape::Ball, [foot + v(-0.25, -0.03, 0.0), head + v(-0.04, 0.06, 0.0)], [0.1; 2], &skin);
    for tip in [v(-0.17, 0.24, -0.05), v(0.03, 0.28, 0.03)] {
        stage.rod([head, head + tip], [0.018, 0.01], &skin);
        stage.ball(head + tip, 0.026, &Paint::mottled(0x281810, 0x483020, 30.0));
    }
    let shell =
        Paint::new(|spot| mix(rgb(0x884018), rgb(0xf0b458), 0.55 + 1.4 * spot.clouds(spot.at, 16.0, 2)))
            .glossy(0.4);
    let mut radius = 0.19;
    for step in 0..56 {
        let turn = around(0.6 - step as f32 / 22.0) * (1.3 * radius);
        stage.ball(foot + v(0.1 + turn.x, 0.38 + turn.z, 1.2 * radius - 0.22), radius, &shell);
        radius *= 0.968;
    }
}

fn undergrowth(stage: &mut Stage) {
    let green = Paint::mottled(0x38782c, 0xa4cc48, 5.0);
    for (x, z, size) in [(-3.3, 0.6, 1.0), (4.2, 2.6, 1.2), (0.6, 3.6, 0.9)] {
        for frond in 0..6 {
            let (foot, way) = (v(x, 0.0, z), around((frond as f32 + stage.between(0.0, 0.6)) / 6.0));
            let rib =
                |t: f32| foot + (way * (1.3 * t * (0.3 + 0.7 * t)) + v(0.0, t * (3.4 - 1.7 * t), 0.0)) * size;
            stage.wire(6, [0.018, 0.006], &green, rib);
            for (pair, side) in (3..15).flat_map(|pair| [(pair, -1.0), (pair, 1.0)]) {
                let t = pair as f32 / 15.0;
                let leaflet = (v(way.z, 0.2 * side, -way.x) * side + way * 0.3) * (0.48 * size * (1.08 - t));
                stage.stretch(Shape::Ball, [rib(t), rib(t) + leaflet], [0.04 * size, 0.025], &green);
            }
        }
    }
    let bell = Paint::mottled(0x5858d0, 0xa8a0f8, 14.0);
    for (tuft, (x, z)) in
        [(-1.5, -2.2), (2.35, -1.2), (-0.3, -0.9), (-2.9, -0.4), (1.5, 0.6), (-2.0, 3.0), (3.0, 6.0)]
            .into_iter()
            .enumerate()
    {
        for blade in 0..9 {
            let (lean, height) =
                (around(stage.between(0.0, 1.0)) * stage.between(0.1, 0.45), stage.between(0.35, 0.85));
            let flowers = blade < 3 && tuft % 3 != 2;
            let height = if flowers { height + 0.35 } else { height };
            let path = |t: f32| v(x, height * t * (1.4 - 0.4 * t), z) + lean * (0.3 + t * t);
            stage.wire(4, [0.018, 0.006], &green, path);
            for petal in (0..5).filter(|_| flowers) {
                let out = around(petal as f32 / 5.0) * 0.1;
                stage.stretch(
                    Shape::Ball,
                    [path(1.0), path(1.0) + v(out.x, out.z, 0.4 * out.z - 0.02)],
                    [0.032, 0.012],
                    &bell,
                );
            }
        }
    }
    let fallen = Paint::new(|spot| {
        let autumn = mix(rgb(0xc05818), rgb(0xf0c040), hash(split(spot.at.x).0, 0, split(spot.at.z).0));
        autumn * (spot.grain(25.0, 0.5) * (0.6 + off_whole(3.0 * (spot.own.x - spot.own.z.abs()))))
    });
    let pebble = Paint::mottled(0x686c68, 0xb8b4a4, 14.0);
    for index in 0..70 {
        let (at, turns) =
            (v(stage.between(-4.5, 4.5), 0.03, stage.between(-2.8, 5.0)), stage.between(0.0, 1.0));
        let (radii, paint) =
            if index % 4 == 0 { (v(0.17, 0.1, 0.13), &pebble) } else { (v(0.2, 0.015, 0.11), &fallen) };
        stage.oval(at, radii, turns, paint);
    }
}
