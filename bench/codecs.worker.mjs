// Times in wasm what benches/codecs.rs times natively.
import init, { Files, Scene } from "../target/pkg/depthlab.js";

/** As in benches/codecs.rs. */
const PATIENCE_MS = 500;

function measured(job) {
  const begun = performance.now();
  let best = Number.POSITIVE_INFINITY;
  let result;
  // Twice at least: the first run is in the browser's quick compiler.
  for (let run = 0; run < 2 || performance.now() - begun < PATIENCE_MS; run++) {
    const start = performance.now();
    result = job();
    best = Math.min(best, performance.now() - start);
  }
  return [result, best];
}

async function main({ folder, names, codec }) {
  await init({ module_or_path: "../target/pkg/depthlab_bg.wasm" });
  const fetched = names.map(async (name) => (await fetch(`../${folder}/${name}`)).bytes());
  const contents = await Promise.all(fetched);
  const files = new Files(names, (index) => contents[index]);
  const [{ views }] = Scene.open(files, files.assign()).toData();
  for (const view of views.filter(({ depth }) => depth).slice(1)) view.depth = undefined;
  const scene = Scene.fromData([{ views }]);
  const encode = (target) => measured(() => scene.encode({ codec, target }).file);
  const [file, pass] = encode({ quality: 50 });
  const [, search] = encode({ bytes: file.length });
  const [, decode] = measured(() => Scene.decode(file).free());
  postMessage({ pass, search, decode });
}

self.onmessage = ({ data }) => main(data).catch(reportError);
