// The jobs that take time: opening, coding, scoring, and making and reading links.
import * as core from "@core/depthlab.js";
import { Files, Scene } from "@core/depthlab.js";
import { expose, type Remote, releaseProxy } from "comlink";
import type { NamedFile } from "../files/gather";
import type { Catalogue, Coded, Coding, Place, SceneData, Score, Shown } from "../model";
import { handOver, runtime, withFreed } from "./runtime";

// The DOM's types leave out what only workers have.
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

/** The longest side of a depth map's false-colour picture. */
const PICTURE_SIDE = 2048;
/** A quarter of what wasm can address, which leaves room for the decoded pixels. */
const MOST_FILE_BYTES = 2 ** 30;
/** Photos in a link: a compromise between how they look on the stage and how long the link gets. */
const LINK_PHOTO = { quality: 70, pixels: 400_000 };

function readLazily(files: NamedFile[]): Files {
  const read = (index: number) => {
    const { file } = files[index] as NamedFile;
    if (file.size > MOST_FILE_BYTES) throw new Error("it is over the limit of 1 GB. Scale it down");
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(file));
  };
  const names = files.map(({ name }) => name);
  return new Files(names, read);
}

function show(scene: Scene, reference = scene): Shown {
  const picture = scene.depthPicture(reference, PICTURE_SIDE);
  return { picture, scene: scene.toData(), notices: scene.notices() };
}

function toOptions({ codec, bpp, tune, parameters }: Coding) {
  return { codec, target: { bpp }, tune, settings: Object.entries(parameters) };
}

type Progress = (share: number) => void;

function withProgress(progress: Progress, encode: (report: Progress) => core.Encoded) {
  // Wasm calls a function through its `call` method, which Comlink would send as a method's name.
  const encoded = encode((share) => progress(share));
  (progress as Remote<Progress>)[releaseProxy]();
  return withFreed(encoded, ({ file, notices }) => ({ file, notices }));
}

function unpack(whole: Uint8Array, coding: Coding): Coded {
  return { ...withFreed(Scene.decode(whole), show), coding, whole, file: core.withoutPhotos(whole) };
}

const lab = {
  ...runtime,

  catalogue(): Catalogue {
    return core.catalogue();
  },

  sample(name: string): Shown {
    return handOver(withFreed(Scene.sample(name), show));
  },

  assign(files: NamedFile[]): Place[] {
    return withFreed(readLazily(files), (named) => named.assign());
  },

  /** The scene in `files`, or their photos if its depth has yet to be estimated. */
  open(files: NamedFile[], places: Place[]): Shown | { photos: SceneData } {
    const present = (scene: Scene) => (scene.wantsEstimate() ? { photos: scene.toData() } : show(scene));
    return handOver(withFreed(readLazily(files), (named) => withFreed(Scene.open(named, places), present)));
  },

  estimate(photos: SceneData, coding: Coding, progress: Progress): Coded {
    const { file, notices } = withFreed(Scene.fromData(photos), (scene) =>
      withProgress(progress, (report) => scene.estimate(toOptions(coding), report)),
    );
    return handOver({ ...unpack(file, coding), notices });
  },

  /** The scene in a link's `file`, which was made with `coding`. */
  receive(file: Uint8Array, coding: Coding): Coded {
    return handOver(unpack(file, coding));
  },

  swap(data: SceneData): Shown {
    return withFreed(Scene.fromData(data), (scene) => {
      scene.swapNearAndFar();
      return handOver(show(scene));
    });
  },

  /** Codes a scene, and decodes it again from the file alone. The result has no photos. */
  code(data: SceneData, coding: Coding, progress: Progress): Shown & { file: Uint8Array; score: Score } {
    return withFreed(Scene.fromData(data), (original) => {
      const { file, notices } = withProgress(progress, (report) =>
        original.encode(toOptions(coding), report),
      );
      return withFreed(Scene.decode(file), (decoded) =>
        handOver({ ...show(decoded, original), file, notices, score: original.score(decoded, file.length) }),
      );
    });
  },

  overlay(data: SceneData, file: Uint8Array, coding: Coding, name: string): ImageData {
    return handOver(withFreed(Scene.fromData(data), (scene) => scene.overlay(file, toOptions(coding), name)));
  },

  addPhotos(data: SceneData, file: Uint8Array): Uint8Array {
    const { quality, pixels } = LINK_PHOTO;
    return handOver(withFreed(Scene.fromData(data), (scene) => scene.addPhotosTo(file, quality, pixels)));
  },

  packLink: core.packLink,

  unpackLink(fragment: string): { settings: string; file?: Uint8Array } {
    return handOver(core.unpackLink(fragment));
  },
};

export type Lab = typeof lab;
expose(lab);
