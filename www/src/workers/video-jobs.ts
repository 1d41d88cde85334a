// The jobs that read, code and write videos.
import type { Renderer } from "@core/depthlab.js";
import { notLoaded } from "../files/assets";
import type { NamedFile } from "../files/gather";
import {
  type Coded,
  type Coding,
  depthPixels,
  type Film,
  type Frames,
  type Hints,
  type Place,
  type SceneData,
  type Score,
  type Shown,
} from "../model";
import { frameSize, poseAt, type Shot } from "../video/motion";
import { type Listener, readLazily, show, throughCore } from "./calls";
import { asStill, FilmReader, isVideo, openTrack } from "./film";
import { core, withFreed } from "./runtime";

/** A reel begins with a key frame, so it is as long as the usual way between two, unless it would have more pixels. */
const REEL = { frames: 15, pixels: 40_000_000 };
/** A GIF's times are in hundredths of a second. A sequence of files has the page's rate. */
const PER_SECOND = { video: 30, gif: 20, sequence: 15 };

/** Gives videos their places by a frame from the middle. One that does not open is left out, unless there is no depth. */
export async function assignVideos(files: NamedFile[], hints: Hints): Promise<Place[]> {
  const middle = async (file: NamedFile) => {
    const track = await openTrack(file);
    return asStill(file, await track.frame(track.times.length >> 1).finally(() => track.close()));
  };
  const stills = await Promise.all(
    files.map((file) => (isVideo(file) ? middle(file).catch(() => undefined) : file)),
  );
  const read = stills.filter((still) => still !== undefined);
  const found: Place[] = read.length > 0 ? withFreed(readLazily(read), (named) => named.assign(hints)) : [];
  const isNamed = (at: number) => /depth|disp/i.test(files[at]?.name ?? "");
  const role = (at: number) =>
    isNamed(at) || !found.some(({ role }) => role === "depth") ? "depth" : "unused";
  return stills.map(
    (still, at) => (still && found[read.indexOf(still)]) ?? { role: role(at), position: 0, frame: 0 },
  );
}

export async function openFilm(
  files: NamedFile[],
  places: Place[],
  hints: Hints,
): Promise<Shown & { film: Film }> {
  const reader = await FilmReader.open({ files, places, hints });
  const { original } = await reader.shown(0).finally(() => reader.close());
  for (const file of files.filter((file, at) => isVideo(file) && places[at]?.role === "unused"))
    await openTrack(file).catch(({ message }) => original.notices.push(message));
  const [count, seconds] = [reader.times.length, (reader.times.at(-1) ?? 0) - (reader.times[0] ?? 0)];
  const reelFrames = Math.min(REEL.frames, Math.ceil(REEL.pixels / depthPixels(original.frames)));
  const perSecond = seconds > 0 ? (count - 1) / seconds : PER_SECOND.video;
  return { ...original, film: { files, places, hints, count, perSecond, reelFrames } };
}

/** The score of all the frames of some reels. */
function pooled(reels: { score: Score; frames: number }[]): Score {
  const total = reels.reduce((sum, { frames }) => sum + frames, 0);
  const mean = (of: (score: Score) => number) =>
    reels.reduce((sum, reel) => sum + of(reel.score) * reel.frames, 0) / total;
  const psnr = (key: "depthPsnr" | "viewPsnr") =>
    -10 * Math.log10(mean((score) => 10 ** ((score[key] ?? 0) / -10)));
  const hasView = reels[0]?.score.viewPsnr !== undefined;
  return {
    bpp: mean(({ bpp }) => bpp),
    depthPsnr: psnr("depthPsnr"),
    maxError: Math.max(...reels.map(({ score }) => score.maxError)),
    ...(hasView && { viewPsnr: psnr("viewPsnr"), viewSsim: mean(({ viewSsim }) => viewSsim ?? 0) }),
  };
}

type Pictured = (index: number) => Promise<SceneData>;

async function record(
  shot: Shot,
  frames: number,
  rate: number,
  sceneAt: Pictured,
  progress: Listener<number>,
) {
  const perSecond = shot.isGif ? PER_SECOND.gif : PER_SECOND.video;
  const [count, first] = [Math.max(1, Math.round(shot.seconds * perSecond)), await sceneAt(0)];
  const view = first.views.find(({ depth }) => depth);
  const own = view?.photo ?? view?.depth?.info ?? { width: 2, height: 2 };
  const [width, height] = frameSize(shot, own.width, own.height);
  const canvas = new OffscreenCanvas(width, height);
  const context = canvas.getContext("2d", {
    alpha: false,
    willReadFrequently: true,
  }) as OffscreenCanvasRenderingContext2D;
  context.imageSmoothingQuality = "high";
  const loading = shot.isGif ? import("../video/gif") : import("../video/muxer");
  const writer = await (await loading.catch(() => Promise.reject(notLoaded()))).writer(
    canvas,
    perSecond,
    frames === 1,
  );
  // A sequence plays a whole number of times, so that the loop has no jump. A longer one is cut.
  const played = Math.round((shot.seconds * rate) / frames) * frames || Math.round(shot.seconds * rate);
  let shown: { at: number; renderer: Renderer } | undefined;
  for (let index = 0; index < count; index++) {
    const at = Math.floor((index * played) / count) % frames;
    if (shown?.at !== at) {
      shown?.renderer.free();
      const scene = core.Scene.fromData([at === 0 ? first : await sceneAt(at)]);
      shown = { at, renderer: withFreed(scene, () => new core.Renderer(scene, width * height)) };
    }
    const picture = await createImageBitmap(shown.renderer.render(poseAt(shot, index / count)));
    context.drawImage(picture, 0, 0, width, height);
    picture.close();
    await writer.add(index);
    progress((index + 1) / count);
  }
  shown?.renderer.free();
  return writer.finish();
}

export const videoJobs = {
  /** Codes a film reel by reel. `take` gets each, and now and then the result of all so far. */
  async codeFilm(
    film: Film,
    coding: Coding,
    take: (reel: Uint8Array, coded?: Omit<Coded, "coding">) => Promise<void>,
  ) {
    const [reader, files, scores] = [
      await FilmReader.open(film),
      [] as Uint8Array[],
      [] as Parameters<typeof pooled>[0],
    ];
    const times = { encode: 0, decode: 0 };
    for (let start = 0; start < film.count; start += film.reelFrames) {
      const [end, original] = [Math.min(film.count, start + film.reelFrames), await reader.original(start)];
      for (let index = start + 1; index < end; index++) original.append(await reader.original(index));
      const made = throughCore(original, coding);
      files.push(made.file);
      scores.push({ score: original.score(made.decoded, made.file.length), frames: end - start });
      [times.encode, times.decode] = [times.encode + made.times.encode, times.decode + made.times.decode];
      for (const scene of [original, made.decoded]) scene.free();
      const isDue = end === film.count || Number.isInteger(Math.log2(files.length));
      const notices = [
        ...made.notices,
        ...(end < film.count ? [`the figures are of the first ${end} frames`] : []),
      ];
      const coded = isDue && {
        ...withFreed(core.Scene.decodeFrame(made.file, 0), show),
        file: core.joinReels(files, film.perSecond),
      };
      await take(
        made.file,
        coded ? { ...coded, count: end, score: pooled(scores), times, notices } : undefined,
      );
    }
    await reader.close();
  },

  videoOfFrames: (frames: Frames, shot: Shot, progress: Listener<number>): Promise<Blob> =>
    record(shot, frames.length, PER_SECOND.sequence, async (at) => frames[at] as SceneData, progress),

  async videoOfFilm(film: Film, reels: Uint8Array[], shot: Shot, progress: Listener<number>): Promise<Blob> {
    const reader = await FilmReader.open(film);
    const sceneAt = async (index: number) => {
      const file = reels[Math.floor(index / film.reelFrames)];
      const { original, decoded } = await reader.shown(index, file && { file, at: index % film.reelFrames });
      return (decoded ?? original).frames[0];
    };
    return record(shot, film.count, film.perSecond, sceneAt, progress).finally(() => reader.close());
  },
};
