//! Containers that hold depth and are not read. Each is refused by name, with a way to get the depth out.

use crate::Error;

struct Foreign {
    extensions: &'static [&'static str],
    begins: fn(&[u8]) -> bool,
    /// What it is, and the way out.
    message: &'static str,
}

const FOREIGN: [Foreign; 7] = [
    Foreign {
        extensions: &["mp4", "m4v", "mov", "webm", "mkv"],
        begins: |file| {
            let brand = file.get(4..11).unwrap_or_default();
            file.starts_with(b"\x1a\x45\xdf\xa3")
                || [b"ftypiso", b"ftypmp4", b"ftypavc", b"ftypqt ", b"ftypM4V"]
                    .iter()
                    .any(|own| *own == brand)
        },
        message: "a video, which the page opens. On the command line, pipe it in: \
                  `ffmpeg -i FILE -strict -1 -f yuv4mpegpipe - | depthlab encode - -o OUT.dlab`",
    },
    Foreign {
        extensions: &["bag"],
        begins: |file| file.starts_with(b"#ROSBAG"),
        message: "a ROS bag, which is not read. Save its depth topic as 16-bit PNG or .npy with Python's `rosbags`, \
                  or a RealSense recording with `rs-convert -i FILE -r frame`",
    },
    Foreign {
        extensions: &["db3"],
        begins: |file| file.starts_with(b"SQLite format 3\0"),
        message: "an SQLite database, such as a ROS 2 bag, which is not read. Save a bag's depth topic as 16-bit \
                  PNG or .npy with Python's `rosbags`",
    },
    Foreign {
        extensions: &["mcap"],
        begins: |file| file.starts_with(b"\x89MCAP"),
        message: "an MCAP recording, which is not read. Save its depth topic as 16-bit PNG or .npy with Python's \
                  `rosbags` or `mcap`",
    },
    Foreign {
        extensions: &["mat"],
        begins: |file| file.starts_with(b"MATLAB ") && file.get(10..19) == Some(b" MAT-file"),
        message: "a MATLAB MAT file, which is not read. Load the depth with `scipy.io.loadmat`, or from version \
                  7.3 with `h5py`, and save it with `numpy.save`",
    },
    Foreign {
        extensions: &["h5", "hdf5"],
        begins: |file| file.starts_with(b"\x89HDF\r\n\x1a\n"),
        message: "an HDF5 file, which is not read. Save the depth with \
                  `numpy.save('depth.npy', h5py.File(FILE)[DATASET])`",
    },
    Foreign {
        extensions: &["r3d"],
        begins: |file| super::first_entry(file).is_some_and(|name| name.starts_with(b"rgbd/")),
        message: "a Record3D .r3d recording, which is not read. Export it from the app as EXR + JPG, and open \
                  that folder",
    },
];

fn refusal(is_it: impl Fn(&Foreign) -> bool) -> Option<Error> {
    let found = FOREIGN.iter().find(|foreign| is_it(foreign))?;
    Some(Error::Unsupported(format!("it is {}", found.message)))
}

pub fn by_content(file: &[u8]) -> Option<Error> {
    refusal(|foreign| (foreign.begins)(file))
}

/// For files that are too large to be looked into, or whose content does not tell.
pub fn by_extension(extension: &str) -> Option<Error> {
    refusal(|foreign| foreign.extensions.contains(&extension))
}
