// The jobs that take time: opening, coding, scoring, and making and reading links.
import type { Encoded, Files, Scene } from "@core/depthlab.js";
import { expose, type Remote, releaseProxy } from "comlink";
import type { NamedFile } from "../files/gather";
import {
  BPP,
  type Catalogue,
  type Coded,
  type Coding,
  clamp,
  depthPixels,
  type Frames,
  type Hints,
  type Place,
  type Point,
  type SceneData,
  type Score,
  type Shown,
} from "../model";
import { RIVALS } from "../rivals/catalogue";
import type { Coder } from "../rivals/coders";
import { loadRival, MOST_RIVAL_PIXELS } from "../rivals/load";
import { compareJobs } from "./compare-jobs";
import { exportJobs } from "./export-jobs";
import { core, madeFrom, runtime, transferAll, withFreed } from "./runtime";

// The DOM's types leave out what only workers have.
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** The longest side of a depth map's false-colour picture. */
const PICTURE_SIDE = 2048;
/** A quarter of what wasm can address, which leaves room for the decoded pixels. */
const MOST_FILE_BYTES = 2 ** 30;
/** Photos in a link: a compromise between how they look on the stage and how long the link gets. */
const LINK_PHOTO = { quality: 70, pixels: 400_000 };

function bytesOf(blob: Blob): Uint8Array {
  if (blob.size > MOST_FILE_BYTES) throw new Error("it is over the limit of 1 GB. Scale it down");
  return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
}

function isCoded({ file }: NamedFile): boolean {
  try {
    return core.isCoded(bytesOf(file.slice(0, 16)));
  } catch {
    // Opening it says why it cannot be read.
    return false;
  }
}

function readLazily(files: NamedFile[]): Files {
  const read = (index: number) => bytesOf((files[index] as NamedFile).file);
  const names = files.map(({ name }) => name);
  return new core.Files(names, read);
}

function show(scene: Scene, reference = scene): Shown {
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

function toOptions({ codec, bpp, exact, tune, parameters }: Coding) {
  return { codec, target: exact ?? { bpp }, tune, settings: Object.entries(parameters) };
}

type Listener<Value> = (value: Value) => void;

/** Gives `use` a plain function for the page's `listener`, and lets the listener go afterwards. */
function withListener<Value, Result>(
  listener: Listener<Value>,
  use: (report: Listener<Value>) => Result,
): Result {
  // Wasm calls a function through its `call` method, which Comlink would send as a method's name.
  const result = use((value) => listener(value));
  (listener as Remote<Listener<Value>>)[releaseProxy]();
  return result;
}

function fileAndNotices(encoded: Encoded): { file: Uint8Array; notices: string[] } {
  return withFreed(encoded, ({ file, notices }) => ({ file, notices }));
}

function throughCore(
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

function throughRival(frames: Frames, rival: Coder, bpp: number, report?: Listener<number>) {
  const decoded = core.Scene.fromData(frames);
  const start = performance.now();
  // The file of each mode is decoded, so one decoding takes their mean.
  let decoding = 0;
  const decode: Coder["decode"] = (file, bits) => {
    const begun = performance.now();
    const samples = rival.decode(file, bits);
    decoding += (performance.now() - begun) / rival.modes;
    return samples;
  };
  const made = fileAndNotices(decoded.passThrough({ ...rival, decode }, bpp, MOST_RIVAL_PIXELS, report));
  return { ...made, decoded, times: { encode: performance.now() - start - decoding, decode: decoding } };
}

function unpack(whole: Uint8Array, coding: Coding): Coded {
  return { ...withFreed(core.Scene.decode(whole), show), coding, whole, file: core.withoutPhotos(whole) };
}

/** A `.dlab` file, with the codec and the size that it has. */
function openCoded(file: Blob, recover = false): Coded {
  const { file: whole, notices } = recover
    ? fileAndNotices(core.recover(bytesOf(file)))
    : { file: bytesOf(file), notices: [] };
  const coded = unpack(whole, { codec: core.codecOf(whole), bpp: 0, tune: "depth", parameters: {} });
  coded.coding.bpp = clamp((8 * coded.file.length) / depthPixels(coded.frames), BPP);
  return { ...coded, notices };
}

const lab = {
  ...runtime,
  ...exportJobs,
  ...compareJobs,

  catalogue(): Catalogue {
    const catalogue: Catalogue = core.catalogue();
    catalogue.codecs.push(...RIVALS);
    return catalogue;
  },

  sample(name: string, progress: Listener<number>): Shown {
    return transferAll(
      withFreed(
        withListener(progress, (report) => core.Scene.sample(name, undefined, report)),
        show,
      ),
    );
  },

  assign(files: NamedFile[], hints: Hints): Place[] {
    const places: Place[] = withFreed(readLazily(files), (named) => named.assign(hints));
    // A `.dlab` file is a whole scene, so it only opens alone.
    return places.map((place, index) =>
      files.length > 1 && isCoded(files[index] as NamedFile) ? { ...place, role: "unused" } : place,
    );
  },

  parts(file: NamedFile): string[] {
    return withFreed(readLazily([file]), (named) => named.parts(0));
  },

  /** The scene in `files`, or their photos if its depth has yet to be estimated. */
  open(
    files: NamedFile[],
    places: Place[],
    hints: Hints,
  ): Shown | Coded | { photos: Frames; notices: string[] } {
    if (files.length === 1 && files[0] && isCoded(files[0]))
      return transferAll(openCoded(files[0].file, hints.recover));
    const present = (scene: Scene) =>
      scene.wantsEstimate() ? { photos: scene.toData(), notices: scene.notices() } : show(scene);
    return transferAll(
      withFreed(readLazily(files), (named) => withFreed(core.Scene.open(named, places, hints), present)),
    );
  },

  match(photos: Frames, progress: Listener<number>): Shown {
    return madeFrom(photos, (scene) =>
      withFreed(
        withListener(progress, (report) => scene.matched(report)),
        show,
      ),
    );
  },

  /** The wavelet paper's way: depth and photo in one size. */
  estimate(photos: Frames, coding: Coding, progress: Listener<number>): Coded {
    const { file, notices } = withFreed(core.Scene.fromData(photos), (scene) =>
      fileAndNotices(withListener(progress, (report) => scene.estimate(toOptions(coding), report))),
    );
    return transferAll({ ...unpack(file, coding), notices });
  },

  /** The scene in a link's `file`, which was made with `coding`. */
  receive(file: Uint8Array, coding: Coding): Coded {
    return transferAll(unpack(file, coding));
  },

  openCoded: (file: Blob) => transferAll(openCoded(file)),

  swap(frames: Frames): Shown {
    return madeFrom(frames, (scene) => {
      scene.swapNearAndFar();
      return show(scene);
    });
  },

  /** Codes a scene, and decodes it again from the file alone. The result has no photos. */
  async code(
    frames: Frames,
    coding: Coding,
    progress: Listener<number>,
    watch: Listener<ImageData>,
  ): Promise<Omit<Coded, "coding">> {
    const rival = await loadRival(coding, frames);
    return madeFrom(frames, (original) => {
      const { decoded, ...made } = withListener(progress, (report) =>
        withListener(watch, (draft) =>
          rival
            ? throughRival(frames, rival, coding.bpp, report)
            : throughCore(original, coding, report, draft),
        ),
      );
      return withFreed(decoded, () => ({
        ...show(decoded, original),
        ...made,
        score: original.score(decoded, made.file.length),
      }));
    });
  },

  /** The score that `code` would give. */
  async measure(frames: Frames, coding: Coding): Promise<Score> {
    const rival = await loadRival(coding, frames);
    return withFreed(core.Scene.fromData(frames), (original) => {
      const { decoded, file } = rival
        ? throughRival(frames, rival, coding.bpp)
        : throughCore(original, coding);
      return withFreed(decoded, () => original.score(decoded, file.length));
    });
  },

  /** An overlay of one `frame` of `file`, which `coding` made of `original`. */
  overlay(
    original: SceneData,
    { file, coding }: Pick<Coded, "file" | "coding">,
    frame: number,
    name: string,
    { across, down }: Point,
  ): ImageData {
    return madeFrom([original], (scene) => scene.overlay(file, frame, toOptions(coding), name, across, down));
  },

  addPhotos(frames: Frames, file: Uint8Array): Uint8Array {
    const { quality, pixels } = LINK_PHOTO;
    const each = Math.ceil(pixels / Math.sqrt(frames.length));
    return madeFrom(frames, (scene) => scene.addPhotosTo(file, quality, each));
  },

  freshSeed: () => core.freshSeed(),

  packLink: (settings: string, file?: Uint8Array) => core.packLink(settings, file),

  unpackLink(fragment: string): { settings: string; file?: Uint8Array } {
    return transferAll(core.unpackLink(fragment));
  },
};

export type Lab = typeof lab;
expose(lab);
