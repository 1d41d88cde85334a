//! A codec's parameters, checked against its description.

use serde::{Deserialize, Serialize};

use super::{About, Parameter, Values};
use crate::edition::require_whole;
use crate::{Error, Result};

/// What an encoder spends its bits on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Tune {
    /// The least squared error in depth.
    #[default]
    Depth,
    /// The least error in views rendered from the depth.
    View,
}

/// A value for every parameter of one codec. A choice is held as its index.
#[derive(Debug, Clone)]
pub struct Settings {
    pub about: &'static About,
    pub tune: Tune,
    /// Whether only the sizes of its streams count.
    pub is_draft: bool,
    values: Vec<f64>,
}

impl Settings {
    /// The defaults, overridden by `(key, value)` pairs.
    pub fn new(about: &'static About, tune: Tune, pairs: &[(String, String)]) -> Result<Self> {
        let mut values: Vec<f64> = about.parameters.iter().map(default).collect();
        for (key, text) in pairs {
            let Some(at) = about.parameters.iter().position(|parameter| parameter.key == key) else {
                let keys: Vec<_> = about.parameters.iter().map(|parameter| parameter.key).collect();
                let offer = if keys.is_empty() { "none".into() } else { keys.join(", ") };
                return Err(Error::Setting(format!(
                    "{} has no parameter \"{key}\". It has {offer}",
                    about.name
                )));
            };
            let allowed = &about.parameters[at].values;
            let is_recording = about.records && key == "effort" && text.trim() == "0";
            if is_recording {
                require_whole()?;
            }
            values[at] = parse(allowed, text.trim())
                .or(is_recording.then_some(0.0))
                .ok_or_else(|| Error::Setting(format!("{key} cannot be \"{text}\". It takes {allowed}")))?;
        }
        let mut settings = Self { about, tune, is_draft: false, values };
        for &(key, value) in about.paper_defaults {
            if settings.is_paper() && pairs.iter().all(|pair| pair.0 != key) {
                let at = settings.place(key);
                settings.values[at] = value;
            }
        }
        Ok(settings)
    }

    /// Whether a paper's codec is to run as published.
    pub fn is_paper(&self) -> bool {
        self.whole("variant") == 1
    }

    /// Whether it is to keep up with a sensor.
    pub fn is_quick(&self) -> bool {
        self.about.records && self.whole("effort") == 0
    }

    /// The number set for `key`, which must be one of the codec's own.
    pub fn number(&self, key: &str) -> f64 {
        self.values[self.place(key)]
    }

    fn place(&self, key: &str) -> usize {
        let at = self.about.parameters.iter().position(|parameter| parameter.key == key);
        at.expect("a codec asks only for parameters that it declares")
    }

    /// The whole number set for `key`, or the index of the word chosen.
    pub fn whole(&self, key: &str) -> usize {
        self.number(key) as usize
    }
}

fn default(parameter: &Parameter) -> f64 {
    match parameter.values {
        Values::Real { default, .. } => default,
        Values::Whole { default, .. } | Values::Seed { default } => default.into(),
        Values::Choice { .. } => 0.0,
    }
}

fn parse(allowed: &Values, text: &str) -> Option<f64> {
    match *allowed {
        Values::Real { min, max, .. } => text.parse().ok().filter(|value| (min..=max).contains(value)),
        Values::Whole { min, max, .. } => {
            text.parse().ok().filter(|value| (min..=max).contains(value)).map(f64::from)
        }
        Values::Seed { .. } => text.parse::<u32>().ok().map(f64::from),
        Values::Choice { words } => words.iter().position(|word| *word == text).map(|at| at as f64),
    }
}
