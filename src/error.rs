//! Everything that can go wrong, sorted by who can mend it.

/// Why a job failed. Each message names the cause and the way out.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or link is not what it claims to be.
    #[error("{0}. It is damaged or was cut short: get a fresh copy")]
    Damaged(String),
    /// The input is sound, but of a kind that this release does not read.
    #[error("{0}")]
    Unsupported(String),
    /// The job needs a part of depthlab that this build leaves out.
    #[error("{0}")]
    LeftOut(String),
    /// The input is over a stated limit.
    #[error("{what} is {width}×{height}, over the limit of {} megapixels. Scale it down", millions(*limit))]
    TooLarge {
        /// What was measured.
        what: String,
        /// Its width in pixels.
        width: usize,
        /// Its height in pixels.
        height: usize,
        /// The most pixels allowed.
        limit: usize,
    },
    /// The inputs are sound one by one, but do not fit together or do not suit the job.
    #[error("{0}")]
    Mismatch(String),
    /// A photo and its depth have different aspect ratios.
    #[error("the photo is {}×{} and its depth {}×{}, which is another shape. Stretch the depth or crop the photo", photo.0, photo.1, depth.0, depth.1)]
    Aspect {
        /// The photo's width and height.
        photo: (usize, usize),
        /// The depth's.
        depth: (usize, usize),
    },
    /// A setting is unknown or out of range.
    #[error("{0}")]
    Setting(String),
    /// One of the above, in a named file.
    #[error("{name}: {cause}")]
    InFile {
        /// The file's name, as the user gave it.
        name: String,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// The job would take more memory than [`Limits`](crate::Limits) allow.
    #[error(
        "{what} needs {needed} bytes of memory, over the limit of {limit}. Raise the limit, or use a smaller one"
    )]
    #[non_exhaustive]
    OverMemory {
        /// What needs it.
        what: &'static str,
        /// The bytes that it may take.
        needed: u64,
        /// The most bytes allowed.
        limit: u64,
    },
    /// A reader or writer of the caller's failed.
    #[error("reading or writing failed: {kind}. Check the file and its disk")]
    #[non_exhaustive]
    Io {
        /// How.
        kind: std::io::ErrorKind,
    },
    /// The file holds a record, mode or field that only a later release knows. A later version, codec or photo
    /// format is [`Unsupported`](Self::Unsupported).
    #[error("{what} {number} is newer than this release. Update depthlab")]
    #[non_exhaustive]
    Newer {
        /// What is unknown, such as "contour's mode".
        what: &'static str,
        /// The number that the file gives it.
        number: u64,
    },
}

/// As a decimal. Formatting a float would add 9 KB to `depthlab/decode`.
fn millions(count: usize) -> String {
    let exact = format!("{}.{:06}", count / 1_000_000, count % 1_000_000);
    exact.trim_end_matches('0').trim_end_matches('.').into()
}

/// The result of any job in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// How the cause of [`Error::Damaged`] ends if it is recoverable. That variant cannot gain a field.
const RECOVERABLE: &str = "can be recovered";

impl Error {
    pub(crate) fn damaged(cause: impl Into<String>) -> Self {
        Self::Damaged(cause.into())
    }

    pub(crate) fn io(cause: std::io::Error) -> Self {
        Self::Io { kind: cause.kind() }
    }

    /// Names the file at fault, unless one is named already or a setting is at fault.
    #[doc(hidden)]
    #[must_use]
    pub fn in_file(self, name: &str) -> Self {
        match self {
            Self::InFile { .. } | Self::Setting(_) => self,
            cause => Self::InFile { name: name.into(), cause: Box::new(cause) },
        }
    }

    /// Damage in a recording, after this many whole `frames`.
    pub(crate) fn damaged_after(cause: &str, frames: usize) -> Self {
        Self::Damaged(match frames {
            0 => cause.into(),
            _ => format!("{cause}, though frames 0 to {} {RECOVERABLE}", frames - 1),
        })
    }

    /// Whether [`ReadOptions::recover`](crate::ReadOptions::recover) would give some frames.
    #[doc(hidden)]
    pub fn is_recoverable(&self) -> bool {
        matches!(self.cause(), Self::Damaged(cause) if cause.ends_with(RECOVERABLE))
    }

    /// The error without the name of the file that it is in.
    pub fn cause(&self) -> &Self {
        if let Self::InFile { cause, .. } = self { cause } else { self }
    }
}
