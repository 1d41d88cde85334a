// Codes one scene with every codec at several sizes, in as many workers as the machine has room for.
import { explain } from "../format";
import type { CodecInfo, Coding, Curve, Frames, Score } from "../model";
import { Latest, runJob } from "../workers/pool";
import { transferCopy } from "../workers/transfer";

const MOST_WORKERS = 8;
/** Each worker holds the scene and its codec's working memory, so large scenes get fewer. */
const PIXELS_AT_ONCE = 8_000_000;

export interface Plan {
  codecs: CodecInfo[];
  rates: number[];
  on: Coding["tune"];
  /** Goes first, since every BD-rate waits for it. */
  anchor: string;
}

/** Default parameters, and tuned for what is measured if the codec offers that. */
export function codingFor(codec: CodecInfo, bpp: number, on: Coding["tune"]): Coding {
  return { codec: codec.name, bpp, tune: codec.tunesForView ? on : "depth", parameters: {} };
}

function workersFor(frames: Frames): number {
  const pictures = frames.flatMap(({ views }) => views).flatMap(({ depth, photo }) => [depth?.info, photo]);
  const pixels = pictures.reduce((sum, size) => sum + (size ? size.width * size.height : 0), 0);
  const cores = Math.max(2, navigator.hardwareConcurrency - 1);
  return Math.max(1, Math.min(cores, MOST_WORKERS, Math.floor(PIXELS_AT_ONCE / pixels)));
}

/** Keeps every result, so that a sweep that was stopped or changed goes on from there. */
export class Sweep {
  readonly frames: Frames;
  /** By the coding's JSON. */
  readonly #scores = new Map<string, Score>();
  /** By the codec's name. */
  readonly #failures = new Map<string, string>();
  readonly #latest = new Latest();
  #running = false;

  constructor(frames: Frames) {
    this.frames = frames;
  }

  get isRunning(): boolean {
    return this.#running;
  }

  /** What `plan` still lacks. A codec that has failed is not tried at its other sizes. */
  lacking({ codecs, rates, on, anchor }: Plan): Coding[] {
    return codecs
      .filter(({ name }) => !this.#failures.has(name))
      .sort((a, b) => Number(b.name === anchor) - Number(a.name === anchor))
      .flatMap((codec) => rates.map((bpp) => codingFor(codec, bpp, on)))
      .filter((coding) => !this.#scores.has(JSON.stringify(coding)));
  }

  curves({ codecs, rates, on }: Plan): Curve[] {
    return codecs.map((codec) => ({
      codec: codec.name,
      title: codec.title,
      trials: rates.flatMap((target) => {
        const score = this.#scores.get(JSON.stringify(codingFor(codec, target, on)));
        return score ? { target, score } : [];
      }),
      failure: this.#failures.get(codec.name),
    }));
  }

  /** Works through `plan` in place of any other, and calls `changed` at each result. */
  async run(plan: Plan, changed: () => void): Promise<void> {
    const signal = this.#latest.begin();
    this.#failures.clear();
    const queue = this.lacking(plan);
    const work = async () => {
      for (let coding = queue.shift(); coding && !signal.aborted; coding = queue.shift()) {
        if (!this.#failures.has(coding.codec)) await this.#measure(coding, signal);
        if (!signal.aborted) changed();
      }
    };
    this.#running = true;
    changed();
    await Promise.all(Array.from({ length: workersFor(this.frames) }, work));
    if (signal.aborted) return;
    this.#running = false;
    changed();
  }

  stop(): void {
    this.#latest.begin();
    this.#running = false;
  }

  async #measure(coding: Coding, signal: AbortSignal): Promise<void> {
    try {
      const score = await runJob(async (lab) => lab.measure(await transferCopy(this.frames), coding), signal);
      this.#scores.set(JSON.stringify(coding), score);
    } catch (error) {
      if (!signal.aborted) this.#failures.set(coding.codec, explain(error));
    }
  }
}
