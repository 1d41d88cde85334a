// Holds one film open, and gives its frames.
import { expose } from "comlink";
import type { Film } from "../model";
import { FilmReader } from "./film";
import { runtime, transferAll } from "./runtime";

let reader: FilmReader | undefined;
let file: Uint8Array | undefined;

const api = {
  ...runtime,

  /** The reel that frames are decoded from, from now on. */
  setReel(reel?: Uint8Array): void {
    file = reel;
  },

  async frame(film: Film, index: number) {
    reader ??= await FilmReader.open(film);
    return transferAll(await reader.shown(index, file && { file, at: index % film.reelFrames }));
  },
};

export type FilmApi = typeof api;
expose(api);
