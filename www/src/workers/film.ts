// A film's frames as scenes: read from its videos, or decoded from its reels.
import type { FrameReader, Reel, Scene } from "@core/depthlab.js";
import { notLoaded } from "../files/assets";
import type { NamedFile } from "../files/gather";
import type { Film, Hints, Place, Shown } from "../model";
import type { Track } from "../video/track";
import { readLazily, show } from "./calls";
import { core, withFreed } from "./runtime";

/** Lossy video holds neither distances nor marks for missing pixels. */
const HINTS: Hints = { kind: "relative", noData: "none" };

export function isVideo({ name, file }: NamedFile): boolean {
  return /\.(mp4|m4v|mov|webm|mkv)$/i.test(name) || file.type.startsWith("video/");
}

export async function openTrack({ name, file }: NamedFile): Promise<Track> {
  const { Track } = await import("../video/track").catch(() => Promise.reject(notLoaded()));
  return Track.open(name, file);
}

/** One `frame` of a video as a file, without the ending for which the core would refuse it. */
export function asStill({ name }: NamedFile, frame: Blob): NamedFile {
  return { name: name.replace(/\.\w+$/, ""), file: new File([frame], "") };
}

export class FilmReader {
  #reader: FrameReader | undefined;
  #reel: { file: Uint8Array; frames: Reel } | undefined;
  /** Those of the depth. */
  readonly times: number[];

  private constructor(
    private readonly film: Pick<Film, "files" | "places" | "hints" | "swapped">,
    private readonly tracks: (Track | undefined)[],
  ) {
    const main =
      tracks.find((track, at) => track && film.places[at]?.role === "depth") ?? tracks.find(Boolean);
    this.times = main?.times ?? [0];
  }

  static async open(film: FilmReader["film"]): Promise<FilmReader> {
    const isUsed = (place?: Place) => place?.role !== "unused";
    const tracks = film.files.map((file, at) =>
      isVideo(file) && isUsed(film.places[at]) ? openTrack(file) : undefined,
    );
    return new FilmReader(film, await Promise.all(tracks));
  }

  /** Videos of one length go frame by frame, and others by time. */
  async #filesAt(index: number) {
    const seconds = (this.times[index] ?? 0) - (this.times[0] ?? 0);
    const still = async (file: NamedFile, at: number) => {
      const track = this.tracks[at];
      if (!track) return isVideo(file) ? asStill(file, new Blob()) : file;
      return asStill(
        file,
        await track.frame(track.times.length === this.times.length ? index : track.indexAt(seconds)),
      );
    };
    return readLazily(await Promise.all(this.film.files.map(still)));
  }

  async original(index: number): Promise<Scene> {
    const { places, hints, swapped } = this.film;
    // What is guessed holds for all frames, and the first may be black.
    this.#reader ??= withFreed(await this.#filesAt(this.times.length >> 1), (files) => {
      const { kind = hints.unitsPerMetre ? undefined : HINTS.kind, noData = HINTS.noData } = hints;
      return new core.FrameReader(files, places, { ...hints, kind, noData });
    });
    const scene = withFreed(await this.#filesAt(index), (files) => (this.#reader as FrameReader).read(files));
    if (swapped) scene.swapNearAndFar();
    return scene;
  }

  /** Frame `index`, and the same from its place in a reel, with the original's photos. */
  async shown(
    index: number,
    reel?: { file: Uint8Array; at: number },
  ): Promise<{ original: Shown; decoded?: Shown }> {
    return withFreed(await this.original(index), (scene) => {
      const original = show(scene);
      if (!reel) return { original };
      if (this.#reel?.file !== reel.file) {
        this.#reel?.frames.free();
        this.#reel = { file: reel.file, frames: new core.Reel(reel.file) };
      }
      const decoded = withFreed(this.#reel.frames.frame(reel.at), (frame) => show(frame, scene));
      const views = original.frames[0].views.filter((view) => view.depth);
      for (const [at, view] of decoded.frames[0].views.entries()) view.photo = views[at]?.photo;
      return { original, decoded };
    });
  }

  async close(): Promise<void> {
    this.#reader?.free();
    this.#reel?.frames.free();
    for (const track of this.tracks) await track?.close();
  }
}
