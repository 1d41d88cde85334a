// Times in wasm what benches/codecs.rs times natively.
import { Scene } from "../target/pkg/depthlab.js";
import { open } from "./open.mjs";
import { timed } from "./timing.mjs";

async function main({ files, codec, budget }) {
  const { scene, memory } = await open(files);
  const encode = (target) => timed(() => scene.encode({ codec, target }).file);
  const [file, pass] = encode({ quality: 50 });
  const [, search] = budget ? encode({ bytes: budget }) : [];
  const [, decode] = timed(() => Scene.decode(file).free());
  postMessage({ pass, search, decode, memoryBytes: memory.buffer.byteLength });
}

self.onmessage = ({ data }) => main(data).catch(reportError);
