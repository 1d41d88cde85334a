//! nerfstudio's `transforms.json`, and the cameras of MPEG's RVS and TMIV.

use nalgebra::{Matrix3, Vector3};
use serde_json::Value;

use super::{Entry, Values, collected, faulty, rotation_and_column};
use crate::formats::text;
use crate::geometry::Pinhole;
use crate::{Error, Result};

/// Whether `text` is JSON of either kind, however broken.
pub fn is_calibration(text: &str) -> bool {
    let has = |keys: [&str; 2]| keys.iter().all(|key| text.contains(key));
    has(["\"frames\"", "\"transform_matrix\""]) || has(["\"cameras\"", "\"Projection\""])
}

fn parsed(text: &str) -> Result<Value> {
    // Python writes these, and JSON has no word for them.
    let text = ["-Infinity", "Infinity", "NaN"].iter().fold(text.to_owned(), |text, word| {
        [' ', '[', ',', ':']
            .iter()
            .fold(text, |text, before| text.replace(&format!("{before}{word}"), &format!("{before}null")))
    });
    serde_json::from_str(&text).map_err(|cause| Error::Mismatch(format!("it is not JSON: {cause}. Mend it")))
}

pub fn read(text: &str) -> Result<Vec<Entry>> {
    let top = parsed(text)?;
    match (top["frames"].as_array(), top["cameras"].as_array()) {
        (Some(frames), _) => {
            collected(frames.iter().enumerate().map(|(at, own)| frame(own, &top, &format!("cam{at}"))))
        }
        (_, cameras) => collected(cameras.into_iter().flatten().map(immersive)),
    }
}

/// Reads a camera from JSON that has `w`, `h`, `fl_x`, `fl_y`, `cx`, `cy` and `transform_matrix`, as one frame of
/// nerfstudio's `transforms.json` does: from the camera to the world, with x right, y up and z back.
///
/// ```
/// let json = r#"{ "w": 64, "h": 48, "fl_x": 50, "transform_matrix": [[1,0,0,2], [0,-1,0,0], [0,0,-1,0]] }"#;
/// assert_eq!(depthlab::read_camera(json.as_bytes())?.project([2.0, 1.0, 5.0]), Some(([32.0, 34.0], 5.0)));
/// # Ok::<(), depthlab::Error>(())
/// ```
pub fn read_camera(file: &[u8]) -> Result<Pinhole> {
    let Entry { name, lens, pose, .. } = frame(&parsed(&text::decode(file))?, &Value::Null, "of the file")?;
    lens.is_sound()
        .then_some(Pinhole::new(lens, pose))
        .ok_or_else(|| faulty(&name, "it lacks its `w` and `h`"))
}

/// So many numbers from a list, with NaN for any that are not there.
fn listed<const N: usize>(list: &Value) -> [f64; N] {
    std::array::from_fn(|at| list[at].as_f64().unwrap_or(f64::NAN))
}

/// One frame, whose lens may stand at the `top`.
fn frame(own: &Value, top: &Value, unnamed: &str) -> Result<Entry> {
    let field = |key: &str| own.get(key).unwrap_or(&top[key]);
    let files = ["file_path", "depth_file_path"].map(|key| own[key].as_str().map(String::from));
    let file = files.iter().flatten().next().and_then(|path| path.rsplit(['/', '\\']).next());
    let name = file.map_or(unnamed, |file| file.rsplit_once('.').map_or(file, |parts| parts.0));
    let [w, h, across, down, x, y] = ["w", "h", "fl_x", "fl_y", "cx", "cy"].map(|key| field(key).as_f64());
    let by_angle = field("camera_angle_x").as_f64().zip(w).map(|(angle, w)| w / 2.0 / libm::tan(angle / 2.0));
    let (Some(across), Some(x), Some(y)) =
        (across.or(by_angle), x.or(w.map(|w| w / 2.0)), y.or(h.map(|h| h / 2.0)))
    else {
        return Err(faulty(name, "it lacks one of `fl_x`, `cx` and `cy`"));
    };
    let rows: [[f64; 4]; 3] = [0, 1, 2].map(|row| listed(&own["transform_matrix"][row]));
    let (axes, centre) = rotation_and_column(&bytemuck::cast(rows));
    let axes = axes * Matrix3::from_diagonal(&Vector3::new(1.0, -1.0, -1.0));
    let size = w.zip(h).map_or((0, 0), |(w, h)| (w as usize, h as usize));
    let model = field("camera_model").as_str().unwrap_or_default();
    let is_set = |key: &str| field(key).as_f64().is_some_and(|number| number != 0.0);
    let unit = ["depth_unit_scale_factor", "integer_depth_scale"].iter().find_map(|key| field(key).as_f64());
    Ok(Entry {
        is_distorted: ["k1", "k2", "k3", "k4", "p1", "p2"].into_iter().any(is_set)
            || model.contains("FISHEYE"),
        is_panorama: model == "EQUIRECTANGULAR",
        values: Values::Distance { units_per_metre: Some(unit.map_or(1000.0, |unit| (1.0 / unit) as f32)) },
        files: files.clone(),
        ..Entry::new(name, size, [across, down.unwrap_or(across), x, y], axes, centre)?
    })
}

/// One camera of RVS or TMIV, in whose world x is forward, y left and z up.
fn immersive(own: &Value) -> Result<Entry> {
    let turn = |degrees: f64, [a, b]: [usize; 2]| {
        let ((sin, cos), mut matrix) = (libm::sincos(degrees.to_radians()), Matrix3::identity());
        (matrix[(a, a)], matrix[(a, b)], matrix[(b, a)], matrix[(b, b)]) = (cos, -sin, sin, cos);
        matrix
    };
    let [yaw, pitch, roll] = listed(&own["Rotation"]);
    let level = Matrix3::from_columns(&[-Vector3::y(), -Vector3::z(), Vector3::x()]);
    let axes = turn(yaw, [0, 1]) * turn(pitch, [2, 0]) * turn(roll, [1, 2]) * level;
    let is_panorama = own["Projection"] != "Perspective";
    let ([width, height], [near, far]) = (listed(&own["Resolution"]), listed(&own["Depth_range"]));
    let lens = if is_panorama {
        [1.0; 4]
    } else {
        bytemuck::cast([listed::<2>(&own["Focal"]), listed(&own["Principle_point"])])
    };
    let bits =
        ["BitDepthColor", "BitDepthDepth"].map(|key| own[key].as_u64().and_then(|bits| bits.try_into().ok()));
    let (name, size) = (own["Name"].as_str().unwrap_or("unnamed"), (width as usize, height as usize));
    Ok(Entry {
        is_panorama,
        bits,
        values: match bits[1] {
            Some(32) => Values::Distance { units_per_metre: Some(1.0) },
            _ => Values::Inverse {
                range: near.is_finite().then_some((near as f32, far.min(f32::MAX.into()) as f32)),
                is_world_depth: false,
                zero_is_missing: own["HasInvalidDepth"] == true,
            },
        },
        ..Entry::new(name, size, lens, axes, listed(&own["Position"]).into())?
    })
}
