//! Results on standard output; notices, progress and failures on standard error.

use std::io::Write;
use std::process::ExitCode;

use indicatif::{ProgressBar, ProgressStyle};

/// Why a command failed.
pub enum Failure {
    /// The flags are at fault: exit status 2.
    Usage(String),
    /// Anything else: exit status 1.
    Job(String),
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<depthlab::Error> for Failure {
    fn from(error: depthlab::Error) -> Self {
        match error {
            depthlab::Error::Setting(message) => Self::Usage(message),
            error => Self::Job(match error.cause() {
                depthlab::Error::Aspect { .. } => format!("{error}, with --fit stretch or --fit crop"),
                _ => error.to_string(),
            }),
        }
    }
}

impl Failure {
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Usage(message) => (message, 2),
            Self::Job(message) => (message, 1),
        };
        eprintln!("error: {message}");
        ExitCode::from(status)
    }
}

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints a result, in words or as JSON. A reader that has gone away, such as `head`, is no failure.
    pub fn result(self, words: &str, json: &serde_json::Value) {
        let mut out = std::io::stdout();
        _ = if self.json { writeln!(out, "{json}") } else { writeln!(out, "{}", words.trim_end()) };
    }
}

pub fn notify(notices: &[String]) {
    notices.iter().for_each(|notice| eprintln!("note: {notice}"));
}

/// Runs `job` under a progress bar, which shows only on a terminal.
pub fn with_progress<T>(job: impl FnOnce(&(dyn Fn(f32) + Sync)) -> T) -> T {
    const STEPS: f32 = 1000.0;
    let style =
        ProgressStyle::with_template("{bar:40} {percent:>3} %  {elapsed}").expect("the template is valid");
    let bar = ProgressBar::new(STEPS as u64).with_style(style);
    let result = job(&|share| bar.set_position((share * STEPS) as u64));
    bar.finish_and_clear();
    result
}
