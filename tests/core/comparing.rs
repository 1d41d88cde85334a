//! Sweeps, their tables and charts, and codecs from outside.

use depthlab::internals::{self, Rival};
use depthlab::{DepthFormat, DepthMap, Meaning, NoData, Plane, Scene};

use crate::command_line::Desk;

fn text(desk: &Desk, name: &str) -> String {
    String::from_utf8(desk.read(name)).unwrap()
}

#[test]
fn a_sweep_reports_the_files_that_encode_makes() {
    let desk = Desk::new();
    let found =
        desk.json("compare disc.png --codecs jpeg,jpeg2000 --bpp 0.4,0.6,0.9 --csv a.csv --svg a.svg");
    let csv = text(&desk, "a.csv");
    let rows: Vec<Vec<_>> = csv.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 6);
    for row in &rows {
        desk.json(&format!("encode disc.png -o a.dlab --codec {} --bpp {}", row[1], row[2]));
        assert_eq!(row[3], desk.read("a.dlab").len().to_string());
    }
    let points = |codec| -> Vec<(f64, f64)> {
        let own = rows.iter().filter(|row| row[1] == codec);
        own.map(|row| (row[4].parse().unwrap(), row[5].parse().unwrap())).collect()
    };
    let expected = internals::rate_delta(&points("jpeg"), &points("jpeg2000")).unwrap();
    assert!((found["curves"][0]["rateDelta"].as_f64().unwrap() - expected).abs() < 1e-4);
    assert_eq!(text(&desk, "a.svg").matches("class=\"point\"").count(), 6);
    desk.refuses("compare disc.png --on view", 1, "no photo");
    desk.refuses("compare disc.png --bpp 0", 2, "above 0");
}

#[test]
fn names_stay_text() {
    let desk = Desk::new();
    desk.write("=1+1&.png", &desk.read("disc.png"));
    desk.json("compare =1+1&.png --codecs jpeg --bpp 1 --csv a.csv --svg a.svg");
    assert!(text(&desk, "a.csv").contains("\n'=1+1&.png,jpeg,1,"));
    assert!(text(&desk, "a.svg").contains("<title>=1+1&amp;.png</title>"));
}

#[test]
fn a_codec_over_its_limit_is_listed_and_the_rest_go_on() {
    let desk = Desk::new();
    let weakest = depthlab::codecs().min_by_key(|about| about.max_pixels).unwrap();
    let map = Plane::from_fn(2048, weakest.max_pixels / 2048 + 1, |x, _| 1 + (x / 16) as u8);
    desk.write("large.png", &internals::write_numbers(&map.into(), DepthFormat::Png).unwrap());
    let found = desk.json(&format!("compare large.png --codecs {},jpeg --bpp 0.001", weakest.name));
    assert!(found["curves"][0]["failure"].as_str().unwrap().contains("over the limit"));
    assert_eq!(found["curves"][1]["trials"].as_array().unwrap().len(), 1);
}

/// Stores one byte a sample: in mode 1 as it is, and in mode 0 without its lowest bits.
struct Bytes;

impl Rival for Bytes {
    fn title(&self) -> &str {
        "Bytes"
    }

    fn max_bits(&self) -> u8 {
        8
    }

    fn modes(&self) -> usize {
        2
    }

    fn top_quality(&self, _: usize) -> u32 {
        0
    }

    fn encode(&self, samples: &Plane<u16>, _: u8, mode: usize, _: u32) -> depthlab::Result<Vec<u8>> {
        Ok(samples.map(|sample| sample as u8 & [0xf0, 0xff][mode]).into_data())
    }

    fn decode(&self, file: &[u8], _: u8) -> depthlab::Result<Vec<u16>> {
        Ok(file.iter().map(|&byte| byte.into()).collect())
    }
}

#[test]
fn a_rival_gets_its_best_mode_and_pays_for_the_mask() {
    let samples = Plane::from_fn(256, 4, |x, y| if (x, y) == (9, 2) { 0 } else { 1000 + 10 * x as u16 });
    let map = DepthMap::new(samples, Meaning::default(), NoData::Value(0.0)).unwrap();
    let result = internals::try_rival(&Scene::from(map.clone()), &Bytes, 9.0, &|_| {}).unwrap();
    assert_eq!(result.decoded, [Scene::from(map)]);
    let notices = result.notices.join("\n");
    assert!(notices.contains("steps of 10.0"), "{notices}");
    assert!(notices.contains(&format!("includes {} bytes", result.bytes.len() - 1024)), "{notices}");
}
