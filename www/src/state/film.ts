// A film is never held as frames. It is coded reel by reel, and the frame on the stage comes from a worker.
import { proxy } from "comlink";
import type { Coded, Coding, Film } from "../model";
import type { FilmApi } from "../workers/film.worker";
import { runJob } from "../workers/pool";
import { newestOnly } from "../workers/render-client";
import { Spawned } from "../workers/spawn";
import type { AppStore, State } from "./app";
import { failure } from "./failure";

/** The coded reel that holds a `moment`, if it is there yet. */
export function reelAt(
  { opened, reels }: Pick<State, "opened" | "reels">,
  moment: number,
): Uint8Array | undefined {
  return opened?.film && reels?.[Math.floor(moment / opened.film.reelFrames)];
}

export async function codeFilm(
  film: Film,
  coding: Coding,
  report: (change: Partial<State>) => void,
  signal: AbortSignal,
): Promise<Coded> {
  let [reels, newest] = [[] as Uint8Array[], undefined as Coded | undefined];
  const take = async (reel: Uint8Array, coded?: Omit<Coded, "coding">) => {
    [reels, newest] = [[...reels, reel], coded ? { ...coded, coding } : newest];
    report({ reels, coded: newest, progress: Math.min(1, (reels.length * film.reelFrames) / film.count) });
  };
  await runJob((lab) => lab.codeFilm(film, coding, proxy(take)), signal);
  return newest as Coded;
}

export function followFilm(store: AppStore): void {
  let player: { film: Film; worker: Spawned<FilmApi>; reel?: Uint8Array; at?: number } | undefined;
  const fetchFrame = newestOnly<void>(async () => {
    const [own, at] = [player, store.state.moment ?? 0];
    const reel = reelAt(store.state, at);
    if (!own || (own.at === at && own.reel === reel)) return;
    try {
      if (reel !== own.reel) await own.worker.call((api) => api.setReel(reel));
      Object.assign(own, { reel, at });
      const live = await own.worker.call((api) => api.frame(own.film, at));
      if (own === player) store.set({ live: { ...live, at } });
    } catch (error) {
      if (own === player) store.set({ playing: false, error: failure(error) });
    }
  });
  store.watch(["opened"], ({ opened }) => {
    player?.worker.stop();
    const start = () => new Worker(new URL("../workers/film.worker.ts", import.meta.url), { type: "module" });
    player = opened?.film && { film: opened.film, worker: new Spawned(start(), "whole") };
    store.set({ live: undefined, reels: undefined });
  });
  store.watch(["opened", "moment", "reels"], () => fetchFrame());
}
