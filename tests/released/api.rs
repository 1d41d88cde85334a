//! The whole public API of release 0.1.0, used as an outsider would. Frozen: a change that breaks this breaks users.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use depthlab::*;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

/// Compiles if each type has the traits. No lifetime can be left out in a `where` clause.
macro_rules! implement {
    ($traits:tt: $($type:ty),+) => { $(implement!($traits $type);)+ };
    ([$($traits:tt)+] $type:ty) => {{ fn holds() where $type: $($traits)+ {} holds() }};
}

#[test]
fn types_keep_their_traits() {
    implement!([Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static]: About, Camera, CodedFile, DepthFormat,
        DepthMap, Encoded, Error, Estimated, File, Fit, Hints, Kind, MapInfo, Meaning, Near, NoData, NumberType,
        Opened, Options, Parameter, Photo, Plane<f32>, Pose, Quantisation, Raster, Renderer, Scene, Score, Target,
        Tune, Values, View);
    implement!([Debug + Copy + PartialEq + Serialize + DeserializeOwned]: Camera, Fit, Hints, Kind, MapInfo, Meaning,
        Near, NoData, NumberType, Pose, Quantisation, Score, Target, Tune);
    implement!([Debug + Clone + PartialEq]: DepthMap, Error, Estimated, Options, Plane<f32>, Raster, Scene, View);
    implement!([Debug + Clone + Eq]: DepthFormat, Encoded, File, Fit, Kind, Near, NumberType, Photo, Tune);
    implement!([Default]: Camera, Hints, Meaning, Options, Photo, Pose, Scene, Tune, View);
    implement!([Debug + Serialize]: About, Options, Parameter, Values);
    implement!([Debug + Frames]: CodedFile, Scene, Vec<Scene>);
    implement!([Display]: Meaning, Values);
    implement!([Debug + Clone]: Opened);
    implement!([Copy]: DepthFormat);
    implement!([std::error::Error]: Error);
}

/// Whether `value` has all that `released` has. A `null` there stands for anything.
pub fn has(value: &Value, released: &Value) -> bool {
    let within = |part: Option<&Value>, released| part.is_some_and(|part| has(part, released));
    match released {
        Value::Object(fields) => fields.iter().all(|(key, field)| within(value.get(key), field)),
        Value::Array(items) => items.iter().enumerate().all(|(at, item)| within(value.get(at), item)),
        _ => released.is_null() || value == released,
    }
}

/// Reads `text`, which must be written the same way again.
fn read<T: Serialize + DeserializeOwned>(text: &str) -> T {
    let value: T = serde_json::from_str(text).unwrap();
    assert!(has(&json!(value), &serde_json::from_str(text).unwrap()), "{text}");
    value
}

#[test]
fn serialised_forms_keep_their_names() {
    read::<[Target; 5]>(r#"[{"quality":6.0}, {"bytes":9}, {"bpp":0.5}, "lossless", {"maxError":2.0}]"#);
    read::<Options>(
        r#"{"codec":"x", "target":"lossless", "tune":"view", "settings":[["a","b"]], "keyInterval":2}"#,
    );
    read::<Hints>(
        r#"{"kind":"metric", "near":"dark", "noData":{"value":1.0}, "fit":"crop", "verbatim":true}"#,
    );
    read::<Hints>(
        r#"{"noData":"none", "disparityScale":4.0, "unitsPerMetre":2.0, "focal":9.0, "maxPixels":5}"#,
    );
    read::<([Kind; 2], Fit, Tune, Near)>(r#"[["disparity", "relative"], "stretch", "depth", "bright"]"#);
    read::<[Meaning; 2]>(
        r#"[{"kind":"disparity", "pixelsPerUnit":0.5}, {"kind":"relative", "near":"dark"}]"#,
    );
    read::<Camera>(r#"{"position":1.0, "focal":0.5, "disparityOffset":0.25}"#);
    read::<Pose>(r#"{"x":1.0, "y":2.0, "z":3.0, "strength":4.0, "focus":0.5}"#);
    read::<MapInfo>(
        r#"{"width":2, "height":1, "bits":16, "span":[1,9], "noData":0.0, "meaning":{"kind":"metric",
        "metresPerUnit":2.0, "baseline":0.5}, "quantisation":{"numberType":"F32", "offset":1.0, "step":2.0}}"#,
    );
    read::<Score>(
        r#"{"bytes":9, "bpp":0.5, "depthPsnr":1.0, "maxError":2.0,
        "viewPsnr":3.0, "realPsnr":4.0, "viewSsim":5.0, "realSsim":6.0}"#,
    );
    assert_eq!((read("{}"), read("{}"), read("{}")), (Options::default(), Hints::default(), Pose::at(0.0)));
}

#[test]
fn planes_and_maps_give_their_numbers() -> Result<()> {
    let mut plane: Plane<u8> = Plane::new(2, 2, vec![0; 4]);
    (plane[(1, 0)], plane.row_mut(1)[0]) = (1, 2);
    plane.data_mut()[3] = 3;
    assert_eq!(plane, Plane::from_fn(2, 2, |x: usize, y: usize| (x + 2 * y) as u8));
    assert_eq!((plane.width(), plane.height(), plane.size(), plane[(0, 1)]), (2, 2, (2, 2), 2));
    assert_eq!((plane.row(1), plane.data()), (&[2, 3][..], &plane.clone().into_data()[..]));

    use NumberType::*;
    assert_eq!([U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64].map(|kind| kind as u8)[10], 10);
    let (short, single, double) = (plane.map(u16::from), plane.map(f32::from), plane.map(f64::from));
    let rasters: [Raster; 4] = [plane.into(), short.into(), single.clone().into(), double.into()];
    assert_eq!(rasters.each_ref().map(Raster::number_type), [U8, U16, F32, F64]);
    assert_eq!(
        (rasters[0].size(), rasters[1].value(3), rasters[2].values().clone().sum()),
        ((2, 2), 3.0, 6.0)
    );

    let metric = Meaning::Metric { metres_per_unit: 0.001f32, baseline: 0.05f32 };
    let map = DepthMap::new(single, metric, NoData::Value(0f64))?;
    let info: MapInfo = *map.info();
    let MapInfo { width, height, bits, span, meaning, quantisation, no_data, .. } = info;
    assert_eq!((width, height, bits, span), (2usize, 2usize, 16u8, (1u16, 65535u16)));
    assert_eq!((meaning, no_data, info.pixels(), info.peak()), (metric, Some(0f64), 4usize, 65535u16));
    let Quantisation { number_type, offset, step, .. } = quantisation.unwrap();
    assert_eq!((number_type, offset + step), (F32, info.value(map.samples()[(1, 0)])));
    assert_eq!((map.value(0, 0), map.value(1, 1), map.values()[(0, 1)]), (None, Some(3f64), 2f64));
    assert!(map.missing().unwrap()[(0, 0)] && map.values()[(0, 0)].is_nan() && map.to_raster() == rasters[2]);
    assert_eq!((map.size(), map.resized(4, 6).size()), ((2, 2), (4, 6)));
    let map = map.with_meaning(Meaning::Relative { near: Near::Bright })?;
    assert_eq!(map.info().meaning, Meaning::default());
    match metric.near() {
        Near::Bright => panic!("{metric}"),
        Near::Dark => Ok(()),
    }
}

/// A patterned wall that moves by 4 pixels between positions 0 and 1.
fn wall(position: f32, time: usize) -> Result<View> {
    let shade = |x: usize, y: usize| ((x / 2 * 37 + y / 2 * 101).pow(2) % 251) as u8;
    let photo = Photo::from_fn(96, 64, |x, y| [shade(x + (4.0 * position) as usize, y), 90, 30, 255]);
    let samples = Plane::from_fn(96, 64, |x, y| (127 + (x + y + time) / 60) as u8);
    let depth = DepthMap::new(samples, Meaning::Disparity { pixels_per_unit: 1.0 / 32.0 }, NoData::None)?;
    let camera = Camera { position, focal: Some(0.9f32), disparity_offset: 0f32 };
    Ok(View { camera, photo: Some(photo), depth: Some(depth) })
}

/// Frames of an outsider's own, which need be neither `Send` nor `'static`.
struct Film<'a>(&'a std::cell::Cell<usize>);

impl Frames for Film<'_> {
    fn count(&self) -> usize {
        self.0.get()
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        Ok(Cow::Owned(Scene { views: vec![wall(0.0, index)?, wall(1.0, index)?] }))
    }
}

#[test]
fn a_sequence_is_coded_scored_and_rendered() -> Result<()> {
    let (film, done) = (Film(&3.into()), std::cell::Cell::new(0f32));
    let options = Options { target: Target::Lossless, key_interval: 2usize, ..Options::default() };
    let Encoded { bytes, pixels, notices, .. } = encode(&film, &options, &|share| done.set(share))?;
    assert_eq!((pixels, notices, done.get()), (6 * 96 * 64u64, Vec::<String>::new(), 1.0));
    // The file owns its bytes.
    let file: CodedFile = CodedFile::new(&with_photos(&bytes, &film, 90f64, 48 * 32usize)?)?;
    assert_eq!((file.count(), &*file.frame(1)?), (3, &file.scene(1)?));
    let Scene { views } = file.scene(2)?;
    let View { camera, photo, depth } = views[1].clone();
    let Camera { position, focal, disparity_offset } = camera;
    assert_eq!((Camera::at(position).position, focal, disparity_offset), (1.0, Some(0.9), 0.0));
    assert_eq!((photo.unwrap().size(), depth), ((48, 32), wall(1.0, 2)?.depth));

    let scene: Scene = film.frame(0)?.into_owned();
    assert_eq!(scene.with_depth_of(&decode(&bytes)?), scene);
    let found: Score = score(&vec![scene.clone()], &file, 768)?;
    let Score { bytes, bpp, depth_psnr, max_error, view_psnr, real_psnr, view_ssim, real_ssim, .. } = found;
    assert_eq!((bytes, bpp, depth_psnr, max_error), (768usize, 0.5f64, f64::INFINITY, 0f64));
    assert_eq!([view_psnr, real_psnr, view_ssim, real_ssim], [Some(f64::INFINITY), None, Some(1.0), None]);

    let Pose { x, y, z, strength, focus } = Pose::default();
    assert_eq!((x, y, z, strength, focus), (0f32, 0f32, 0f32, 1f32, None::<f32>));
    let mut renderer: Renderer = Renderer::new(&scene, None)?;
    assert_eq!(Renderer::new(&scene, Some(48 * 32))?.size(), (48, 32));
    drop(scene);
    let middle: &Photo = renderer.render(&Pose { x: 0.5, y, z, strength, focus });
    assert!(middle[(41, 30)][0].abs_diff(wall(0.5, 0)?.photo.unwrap()[(41, 30)][0]) < 9);
    assert_eq!(middle.resized(3, 2).bytes().len(), 24);
    Ok(())
}

#[test]
fn every_codec_describes_itself_and_takes_its_settings() -> Result<()> {
    let scene = Scene::from(wall(0.0, 0)?.depth.unwrap());
    let released = "contour:effort platelet:variant,seed sparse-jpeg:rho,lambda,tau,epsilon,rounds jpeg: jpeg2000: \
        wavelet:model,variant,outlier fourier-cs:seed,rate,falloff,dead-zone,gamma,tau,rounds graph-cs:system";
    for (codec, keys) in released.split(' ').flat_map(|entry| entry.split_once(':')) {
        let about: &'static About = codecs().find(|about| about.name == codec).unwrap();
        let About {
            name, title, summary, citation, predicts, exact, max_bits, max_pixels, tolerance, ..
        } = *about;
        let _: ([&'static str; 3], Option<&'static str>) = ([name, title, summary], citation);
        assert!(
            max_bits >= 8u8 && max_pixels >= 1usize << 22 && (tolerance > 0f32) == (name == "fourier-cs")
        );
        assert!((exact && predicts) || name != "contour");
        let setting = |wanted: &str| {
            let parameters: &'static [Parameter] = about.parameters;
            let Parameter { key, label, help, values, .. } =
                parameters.iter().find(|p| p.key == wanted).unwrap();
            assert!(!label.is_empty() && !help.is_empty());
            let value = match *values {
                Values::Real { min, max, default } => f64::clamp(default, min, max).to_string(),
                Values::Whole { min, max, default } => u32::clamp(default, min, max).to_string(),
                Values::Seed { default } => u32::to_string(&default),
                Values::Choice { words } => words[0].to_string(),
                _ => panic!("{values}"),
            };
            (key.to_string(), value)
        };
        let settings: Vec<(String, String)> = keys.split_terminator(',').map(setting).collect();
        let options =
            Options { codec: name.into(), target: Target::Bpp(1f64), settings, ..Options::default() };
        let file: Vec<u8> = encode(&scene, &options, &|_| {})?.bytes;
        assert!(file.len() <= 768 && score(&scene, &decode(&file)?, 0)?.max_error <= 2.0, "{name}");
    }
    let Options { codec, target, tune, key_interval, .. } = Options::default();
    assert_eq!((&*codec, target, tune, key_interval), ("contour", Target::Quality(60f64), Tune::Depth, 15));
    for target in [Target::Bytes(200usize), Target::MaxError(1f64)] {
        let file =
            encode(&scene, &Options { target, tune: Tune::View, ..Options::default() }, &|_| {})?.bytes;
        assert!(score(&scene, &decode(&file)?, 0)?.max_error <= 1.0);
    }
    Ok(())
}

#[test]
fn depth_is_estimated_from_photos() -> Result<()> {
    let scene = Scene { views: vec![wall(0.0, 0)?, View { depth: None, ..wall(1.0, 0)? }] };
    let found: Estimated = estimate(&scene, &Options::default(), &|_: f32| {})?;
    let Estimated {
        bytes, notices, depth_bytes, photo_bytes, disparity_range: (low, high), reference, ..
    } = found;
    assert!(depth_bytes + photo_bytes < bytes.len() && (low..=high).contains(&4f32));
    assert_eq!((reference, notices), (0usize, Vec::<String>::new()));
    assert!(decode(&bytes)?.depth_views().any(|(view, map)| view.photo.is_some() && map.size() == (96, 64)));
    Ok(())
}

#[test]
fn files_are_written_and_opened_with_hints() -> Result<()> {
    let map = wall(0.0, 0)?.depth.unwrap();
    let depth = |opened: Opened| opened.scene.depth_views().next().unwrap().1.clone();
    use DepthFormat::*;
    for (name, format) in [("a.png", Png), ("npy", Npy), ("a.PFM", Pfm), ("a.tif", Tiff)] {
        assert_eq!(DepthFormat::of(name)?, format);
        assert_eq!(depth(open_depth(&write_depth(&map, format)?, &Hints::default())?).values(), map.values());
    }
    let photo =
        File { name: "a.png".to_string(), bytes: write_png(&Photo::filled(64, 64, [9, 99, 0, 255]))? };
    let File { name, bytes } = photo.clone();
    let files = [photo, File { name: "a_depth.png".into(), bytes: write_depth(&map, Png)? }];
    let fault: Error = open(&files, &Hints::default()).unwrap_err();
    assert_eq!(*fault.cause(), Error::Aspect { photo: (64, 64), depth: (96, 64) });
    assert_eq!(fault, Error::InFile { name, cause: Box::new(fault.cause().clone()) });
    assert!(matches!(decode(&bytes), Err(Error::Unsupported(_))));

    let mut hints =
        Hints { kind: Some(Kind::Relative), near: Some(Near::Dark), verbatim: true, ..Hints::default() };
    (hints.fit, hints.focal, hints.max_pixels) = (Some(Fit::Crop), Some(48f32), Some(48 * 32usize));
    let Opened { scene, notices, .. } = open(&files, &hints)?;
    let (View { camera, .. }, map): (&View, &DepthMap) = scene.depth_views().next().unwrap();
    assert_eq!((camera.focal, map.size(), map.info().meaning.near()), (Some(0.5), (48, 32), Near::Dark));
    let _: Vec<String> = notices;
    hints = Hints { fit: Some(Fit::Stretch), no_data: Some(NoData::Value(127.0)), ..Hints::default() };
    (hints.kind, hints.disparity_scale) = (Some(Kind::Disparity), Some(4f32));
    let MapInfo { meaning, no_data, .. } = *depth(open(&files, &hints)?).info();
    assert_eq!((meaning, no_data), (Meaning::Disparity { pixels_per_unit: 0.25 }, Some(127.0)));
    (hints.kind, hints.units_per_metre) = (Some(Kind::Metric), Some(2f32));
    let meaning = depth(open(&files, &hints)?).info().meaning;
    assert!(matches!(meaning, Meaning::Metric { metres_per_unit: 0.5, baseline: _ }));
    Ok(())
}

#[test]
fn errors_keep_their_kinds() -> std::result::Result<(), Error> {
    let code = |scene: &Scene, codec: &str| {
        encode(scene, &Options { codec: codec.into(), ..Options::default() }, &|_| {})
    };
    let scene = Scene { views: vec![wall(0.0, 0)?] };
    let file = code(&scene, "contour")?.bytes;
    assert!(matches!(decode(&file[..file.len() - 1]), Err(Error::Damaged(_))));
    assert!(matches!(CodedFile::new(&file)?.scene(1), Err(Error::Setting(_))));
    assert!(matches!(code(&scene, "none"), Err(Error::Setting(_))));
    assert!(matches!(code(&Scene::default(), "contour"), Err(Error::Mismatch(_))));
    let fault = open_depth(b"P5 9000 8000 255 ", &Hints::default()).unwrap_err();
    let Error::TooLarge { what, width, height, limit } = fault else { panic!("{fault}") };
    assert_eq!((width, height, limit), (9000usize, 8000usize, 64_000_000usize));
    for kind in [Error::Damaged, Error::Unsupported, Error::LeftOut, Error::Mismatch, Error::Setting] {
        assert!(kind(String::clone(&what)).to_string().contains(&what));
    }
    Ok(())
}
