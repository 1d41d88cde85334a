// The jobs that take time: opening, coding, scoring, and making and reading links.
import type { Scene } from "@core/depthlab.js";
import { expose } from "comlink";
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
import {
  bytesOf,
  fileAndNotices,
  type Listener,
  readLazily,
  show,
  throughCore,
  toOptions,
  withListener,
} from "./calls";
import { compareJobs } from "./compare-jobs";
import { exportJobs } from "./export-jobs";
import { isVideo } from "./film";
import { core, madeFrom, runtime, transferAll, withFreed } from "./runtime";
import { assignVideos, openFilm, videoJobs } from "./video-jobs";

/** Photos in a link: a compromise between how they look on the stage and how long the link gets. */
const LINK_PHOTO = { quality: 80, pixels: 1_000_000 };
/** A scene of so many pixels, of maps and photos, is first shown from a copy whose pictures have so many. */
const PREVIEW = { from: 6_000_000, pixels: 300_000 };

function isCoded({ file }: NamedFile): boolean {
  try {
    return core.isCoded(bytesOf(file.slice(0, 16)));
  } catch {
    // Opening it says why it cannot be read.
    return false;
  }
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
  ...videoJobs,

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

  async assign(files: NamedFile[], hints: Hints): Promise<Place[]> {
    if (files.some(isVideo)) return assignVideos(files, hints);
    const places: Place[] = withFreed(readLazily(files), (named) => named.assign(hints));
    // A `.dlab` file is a whole scene, so it only opens alone.
    return places.map((place, index) =>
      files.length > 1 && isCoded(files[index] as NamedFile) ? { ...place, role: "unused" } : place,
    );
  },

  parts(file: NamedFile): string[] {
    return withFreed(readLazily([file]), (named) => named.parts(0));
  },

  /** The scene in `files`, or their photos if its depth has yet to be estimated. `preview` sees a large one first. */
  async open(
    files: NamedFile[],
    places: Place[],
    hints: Hints,
    preview: Listener<Shown>,
  ): Promise<Shown | Coded | { photos: Frames; notices: string[] }> {
    if (files.some((file, at) => isVideo(file) && places[at]?.role !== "unused"))
      return transferAll(await openFilm(files, places, hints));
    if (files.length === 1 && files[0] && isCoded(files[0]))
      return transferAll(openCoded(files[0].file, hints.recover));
    const present = (scene: Scene) => {
      if (scene.wantsEstimate()) return { photos: scene.toData(), notices: scene.notices() };
      const small = scene.reduced(PREVIEW.pixels, PREVIEW.from);
      withListener(preview, (report) => small && report(withFreed(small, show)));
      return show(scene);
    };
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
