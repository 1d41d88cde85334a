// Times the call that the page's render worker makes, the copy out of wasm memory included.

const [WIDTH, HEIGHT] = [695, 555];
const [WARM_UP, FRAMES] = [30, 120];
const MOVES = {
  "along the baseline": (share) => ({ x: share }),
  "sideways and up": (share) => ({ x: share, y: 0.3 }),
  "sideways and forward": (share) => ({ x: share, z: 0.3 }),
};

/** Built-in scenes are 3:2, so one is traced at the right height and cut to the right width. */
function croppedSample(Scene, name) {
  const wide = Math.floor(1.5 * HEIGHT);
  const crop = (array, channels) => array.filter((_, at) => Math.floor(at / channels) % wide < WIDTH);
  const traced = Scene.sample(name, wide);
  const views = traced.toData()[0].views.filter((view) => view.depth);
  traced.free();
  // The height is stated, not copied, so that the core refuses a scene of any other.
  const size = { width: WIDTH, height: HEIGHT };
  for (const { photo, depth } of views) {
    Object.assign(photo, size, { rgba: crop(photo.rgba, 4) });
    Object.assign(depth.info, size);
    depth.samples = crop(depth.samples, 1);
  }
  return Scene.fromData([{ views }]);
}

/** A camera that has risen and turned about two axes, as in a rig. */
function turned(share) {
  const [[sin, cos], [rollSin, rollCos]] = [0.03 - 0.06 * share, 0.05].map((angle) => [
    Math.sin(angle),
    Math.cos(angle),
  ]);
  const transform_matrix = [
    [cos * rollCos, cos * rollSin, -sin, share],
    [rollSin, -rollCos, 0, -0.3],
    [-sin * rollCos, -sin * rollSin, -cos, 0],
  ];
  return JSON.stringify({ w: WIDTH, h: HEIGHT, fl_x: 1.1 * WIDTH, transform_matrix });
}

function time(draw) {
  const times = [];
  for (let frame = -WARM_UP; frame < FRAMES; frame++) {
    const start = performance.now();
    draw((Math.abs(frame) + 0.5) / FRAMES);
    if (frame >= 0) times.push(performance.now() - start);
  }
  times.sort((a, b) => a - b);
  return { median: times[FRAMES / 2], slow: times[Math.floor(0.95 * FRAMES)] };
}

async function main(module) {
  const { default: init, catalogue, Renderer, Scene } = await import(`../target/pkg/${module}.js`);
  await init({ module_or_path: `../target/pkg/${module}_bg.wasm` });
  const rows = [];
  for (const { name } of catalogue().samples.filter(({ name }) => name !== "arc")) {
    const scene = croppedSample(Scene, name);
    const renderer = new Renderer(scene);
    for (const [move, poseAt] of Object.entries(MOVES))
      rows.push({ scene: name, move, ...time((share) => renderer.render({ focus: 0.5, ...poseAt(share) })) });
    // Only the whole module takes a camera.
    if (module === "depthlab")
      rows.push({ scene: name, move: "turned", ...time((share) => renderer.shoot(turned(share), true)) });
    renderer.free();
    scene.free();
  }
  postMessage(rows.map((row) => ({ ...row, rowPath: rows.find(({ scene }) => scene === row.scene).median })));
}

self.onmessage = ({ data }) => main(data).catch(reportError);
