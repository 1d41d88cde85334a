//! Every command, flag and JSON key of release 0.1.0. Frozen: a change that breaks this breaks users' scripts.

use super::released_api::has;
use crate::command_line::Desk;

/// Command lines, each followed by what its JSON must hold. A `null` stands for anything.
const SESSION: &str = r#"
export still-life --frame 0 --output whole
    {"folder":"whole", "files":["im2.png", "disp2.png", "im4.png", "im6.png", "disp6.png"]}
export whole --megapixels 0.006 --disparity-scale 4 -o s
    {"folder":"s"}
info s --meaning disparity --disparity-scale 8 --no-data none --focal 90 --fit crop
    {"files":[{"name":null, "role":null, "position":null}], "maps":[{"meaning":{"pixelsPerUnit":0.125}}]}
info disc.png --units-per-metre 2 --near dark --no-data 40
    {"maps":[{"position":0.0, "width":96, "height":64, "bits":8, "min":41.0, "max":null, "step":1.0, "missing":null}]}
encode s/disp2.png --scene s --tune view --set effort=2 --quality 40 --no-data auto -o a.dlab
    {"file":"a.dlab", "bytes":null, "bpp":null, "codec":"contour", "notices":[]}
encode s --codec graph-cs --bytes 900 --photo-quality 50 -o a.dlab
    {"codec":"graph-cs"}
info a.dlab
    {"file":"a.dlab", "bytes":null, "frames":1, "maps":[{"codec":"graph-cs", "position":0.0, "width":94, "height":63}]}
decode a.dlab --view 1 -o a.pfm
    {"file":"a.pfm", "width":94, "height":63}
decode a.dlab --overlay basis --point 3 4 -o a.png
    {"file":"a.png"}
render a.dlab --at -0.5 --up 0.1 --forward 0.2 --strength 2 --focus 0.5 --frame 0 -o a.png
    {"file":"a.png", "width":94, "height":63}
convert disc.png -o a.tif
    {"file":"a.tif", "width":96, "height":64}
encode disc.png disc.png --max-error 2 --key-interval 2 -o a.dlab
    {}
info a.dlab --frame 1
    {"frames":2, "maps":[{"predicted":true, "bits":8, "meaning":null, "bytes":null, "maskBytes":0, "photoBytes":0, "statistics":[]}]}
decode a.dlab --frame 1 -o a.npy
    {"file":"a.npy"}
encode --each disc.png --lossless -o each
    {"written":1, "skipped":0, "failed":[]}
estimate s --bpp 2 --set model=quadtree -o a.dlab
    {"file":"a.dlab", "bytes":null, "bpp":null, "depthBytes":null, "photoBytes":null, "disparityRange":[null, null], "notices":[]}
compare s --codecs jpeg --anchor jpeg --bpp 1,2 --on view --tune depth --frame 0 --csv a.csv --svg a.svg
    {"scene":"s", "on":"view", "anchor":"jpeg", "curves":[{"codec":"jpeg", "title":null, "failure":null, "rateDelta":null}]}
compare disc.png --codecs jpeg --bpp 1
    {"curves":[{"trials":[{"target":1.0, "score":{"bytes":null, "depthPsnr":null}}]}]}
codecs
    [{"name":"contour", "title":null, "summary":null, "howItWorks":null, "citation":null, "extensions":[], "tolerance":0.0}]
codecs
    [{"usesTextures":false, "tunesForView":true, "predicts":true, "exact":true, "maxBits":16, "maxPixels":null}]
codecs
    [{"parameters":[{"key":"effort", "label":null, "help":null, "values":{"kind":"whole", "min":1, "max":null, "default":1}}]}]
codecs
    [{"overlays":[{"name":"contours", "label":null, "help":null, "kind":"layer"}]}]
"#;

#[test]
fn commands_keep_their_flags_and_keys() {
    let (desk, lines) = (Desk::new(), Vec::from_iter(SESSION.trim().lines()));
    for [line, released] in lines.as_chunks().0 {
        let result = desk.json(line);
        assert!(has(&result, &serde_json::from_str(released).unwrap()), "{line}: {result}");
    }
}

/// The same for recordings, rigs, bare samples, exports and the papers' variants.
const LATER_SESSION: &str = r#"
encode disc.png disc.png --lossless --set effort=0 --fps 30 -o a.dlab
    {"codec":"contour"}
encode a.dlab --recover --max-error 1% -o b.dlab
    {"codec":"contour"}
decode b.dlab --recover --frame 1 -o b.npy
    {"width":96}
convert bare.raw --size 4x2 --pixel-format u8 -o c.png
    {"width":4, "height":2}
convert b.npz --part depth -o c.png
    {"width":96}
export still-life --megapixels 0.006 -o s
    {"folder":"s"}
info s --poses no --depth-range 1,9
    {"maps":[{"position":0.0}]}
render s --camera camera.json -o a.png
    {"file":"a.png", "width":20, "height":10}
estimate s/im2.png s/im6.png --wavelet --bpp 2 -o a.dlab
    {"depthBytes":null}
export s -o a.glb
    {"file":"a.glb"}
export s -o a.ply
    {"file":"a.ply"}
export s -o a.jpg
    {"file":"a.jpg"}
encode disc.png --codec fourier-cs --set variant=paper --set masks=1 --set scale=20 --bpp 1 -o a.dlab
    {"codec":"fourier-cs"}
encode disc.png --codec graph-cs --set variant=paper --bpp 1 -o a.dlab
    {"codec":"graph-cs"}
encode disc.png --codec sparse-jpeg --set variant=paper --bpp 1 -o a.dlab
    {"codec":"sparse-jpeg"}
"#;

#[test]
fn later_commands_keep_their_flags_and_keys() {
    let (desk, lines) = (Desk::new(), Vec::from_iter(LATER_SESSION.trim().lines()));
    desk.json("convert disc.png -o depth.npy");
    let mut arrays = zip::ZipWriter::new(std::fs::File::create(desk.0.path().join("b.npz")).unwrap());
    arrays.start_file("depth.npy", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut arrays, &desk.read("depth.npy")).unwrap();
    arrays.finish().unwrap();
    desk.write("bare.raw", &[1, 2, 3, 4, 5, 6, 7, 8]);
    let camera = r#"{"w":20, "h":10, "fl_x":20, "fl_y":20, "cx":10, "cy":5,
        "transform_matrix":[[1,0,0,0], [0,-1,0,0], [0,0,-1,0], [0,0,0,1]]}"#;
    desk.write("camera.json", camera.as_bytes());
    for [line, released] in lines.as_chunks().0 {
        let result = desk.json(line);
        assert!(has(&result, &serde_json::from_str(released).unwrap()), "{line}: {result}");
    }
}
