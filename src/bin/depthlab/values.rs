//! Reading the flags' values.

use clap::builder::PossibleValue;
use depthlab::{NoData, Target};

pub fn codec_names() -> Vec<PossibleValue> {
    depthlab::codecs().map(|about| PossibleValue::new(about.name).help(about.summary)).collect()
}

/// One of an enum's variants, spelt as in JSON.
pub fn word<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    serde_json::from_value(text.into()).map_err(|fault| fault.to_string().replace("variant", "word"))
}

pub fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let value = match text.split_once('=').ok_or("write it as KEY=VALUE")? {
        ("seed", "random") => {
            ("seed", getrandom::u32().or(Err("no random seed is to be had. Give a number"))?.to_string())
        }
        (key, value) => (key.trim(), value.into()),
    };
    Ok((value.0.into(), value.1))
}

pub fn bound(text: &str) -> Result<Target, &'static str> {
    let target = match text.strip_suffix('%') {
        Some(percent) => percent.trim().parse().map(|percent: f64| Target::MaxRelativeError(percent / 100.0)),
        None => text.parse().map(Target::MaxError),
    };
    target.or(Err("give a number, such as 5, or a percentage, such as 1%"))
}

pub fn no_data(text: &str) -> Result<Option<NoData>, &'static str> {
    match text {
        "auto" => Ok(None),
        "none" => Ok(Some(NoData::None)),
        _ => text.parse().map(|value| Some(NoData::Value(value))).map_err(|_| "give auto, none or a number"),
    }
}

pub fn width_and_height(text: &str) -> Result<(usize, usize), &'static str> {
    let sides = text.split_once(['x', 'X', '×']).and_then(|(w, h)| w.parse().ok().zip(h.parse().ok()));
    sides.ok_or("give the width and height, such as 640x480")
}

pub fn finite(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|number: &f32| number.is_finite()).ok_or("give a number, such as 0.5")
}

pub fn positive(text: &str) -> Result<f32, &'static str> {
    finite(text).ok().filter(|&number| number > 0.0).ok_or("give a number above 0")
}

pub fn near_and_far(text: &str) -> Result<(f32, f32), &'static str> {
    let ends = text
        .split_once([',', ':'])
        .and_then(|(near, far)| positive(near.trim()).ok().zip(positive(far.trim()).ok()));
    ends.filter(|(near, far)| near < far).ok_or("give the nearest and the farthest depth, such as 44,120")
}
