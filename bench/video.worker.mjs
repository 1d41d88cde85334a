// Codes a made-up clip of soft shapes that pass a moving camera, and plays it back.
import init, { encodeFiles, Files, StreamDecoder } from "../target/pkg/depthlab.js";

const [WIDTH, HEIGHT] = [640, 480];
/** The clip repeats after so many frames. */
const LOOP = 15;

function pgm(frame) {
  const header = new TextEncoder().encode(`P5 ${WIDTH} ${HEIGHT} 255\n`);
  const samples = Uint8Array.from({ length: WIDTH * HEIGHT }, (_, at) => {
    const [x, y] = [(at % WIDTH) + 1.3 * frame, Math.floor(at / WIDTH)];
    const field = Math.sin(x / 41 + Math.sin(y / 23 + frame / 9)) + Math.sin(y / 57 + Math.sin(x / 17));
    return 20 + y / 5 + 50 * (1 + Math.tanh(12 * (field - 0.8)));
  });
  return Uint8Array.from([...header, ...samples]);
}

async function main({ options, count }) {
  const { memory } = await init({ module_or_path: "../target/pkg/depthlab_bg.wasm" });
  const frames = Array.from({ length: LOOP }, (_, frame) => pgm(frame));
  const names = Array.from({ length: count }, (_, frame) => `depth${frame}.pgm`);
  const begun = performance.now();
  const { file } = encodeFiles(new Files(names, (frame) => frames[frame % LOOP]), options, {});
  const encoded = performance.now();
  const decoder = new StreamDecoder(false);
  decoder.feed(file);
  while (decoder.nextFrame());
  const [encode, decode] = [encoded - begun, performance.now() - encoded];
  postMessage({ encode, decode, memoryBytes: memory.buffer.byteLength });
}

self.onmessage = ({ data }) => main(data).catch(reportError);
