// The calls into the core that several jobs share.
import type { Encoded, Files, Scene } from "@core/depthlab.js";
import { type Remote, releaseProxy } from "comlink";
import type { NamedFile } from "../files/gather";
import type { Coding, Frames, Shown } from "../model";
import { core, withFreed } from "./runtime";

// The DOM's types leave out what only workers have.
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** The longest side of a depth map's false-colour picture. */
const PICTURE_SIDE = 2048;
/** A quarter of what wasm can address, which leaves room for the decoded pixels. */
const MOST_FILE_BYTES = 2 ** 30;

export function bytesOf(blob: Blob): Uint8Array {
  if (blob.size > MOST_FILE_BYTES) throw new Error("it is over the limit of 1 GB. Scale it down");
  return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
}

export function readLazily(files: NamedFile[]): Files {
  const read = (index: number) => bytesOf((files[index] as NamedFile).file);
  const names = files.map(({ name }) => name);
  return new core.Files(names, read);
}

export function show(scene: Scene, reference = scene): Shown {
  const frames: Frames = scene.toData();
  const pictures = frames.map((_, frame) => scene.depthPicture(frame, reference, PICTURE_SIDE));
  const reaches = frames.map((_, frame) => scene.reach(frame));
  return {
    frames,
    pictures,
    reaches,
    plan: scene.plan(),
    legends: reference.legends(),
    notices: scene.notices(),
  };
}

export function toOptions({ codec, bpp, exact, tune, parameters }: Coding) {
  return { codec, target: exact ?? { bpp }, tune, settings: Object.entries(parameters) };
}

export type Listener<Value> = (value: Value) => void;

/** Gives `use` a plain function for the page's `listener`, and lets the listener go afterwards. */
export function withListener<Value, Result>(
  listener: Listener<Value>,
  use: (report: Listener<Value>) => Result,
): Result {
  // Wasm calls a function through its `call` method, which Comlink would send as a method's name.
  const result = use((value) => listener(value));
  (listener as Remote<Listener<Value>>)[releaseProxy]();
  return result;
}

export function fileAndNotices(encoded: Encoded): { file: Uint8Array; notices: string[] } {
  return withFreed(encoded, ({ file, notices }) => ({ file, notices }));
}

export function throughCore(
  original: Scene,
  coding: Coding,
  report?: Listener<number>,
  watch?: Listener<ImageData>,
) {
  const start = performance.now();
  const { file, notices } = fileAndNotices(original.encode(toOptions(coding), report));
  const encoded = performance.now();
  const decoded = watch ? original.decodeWatched(file, PICTURE_SIDE, watch) : core.Scene.decode(file);
  return { file, notices, decoded, times: { encode: encoded - start, decode: performance.now() - encoded } };
}
