// Runs the lab's jobs, each in a worker of its own. Jobs keep nothing in their worker, so any can be ended.
import type { Remote } from "comlink";
import type { Lab } from "./lab.worker";
import type { Edition } from "./runtime";
import { Spawned } from "./spawn";

const MOST_IDLE = 2;
/** While the system takes a large worker's memory back, the page cannot allocate. Its result waits this long. */
const RELEASE_MS = 150;

type Job<Result> = (lab: Remote<Lab>) => Promise<Result>;

let idle: Spawned<Lab>[] = [];
let running = 0;
/** The whole core is three times the size, so it is only fetched when a job turns out to need it. */
let edition: Edition = "first";

function spawn(wanted: Edition): Spawned<Lab> {
  return new Spawned(new Worker(new URL("./lab.worker.ts", import.meta.url), { type: "module" }), wanted);
}

/** Runs `job`, perhaps twice. Aborting `signal` terminates its worker, and the promise rejects. */
export async function runJob<Result>(job: Job<Result>, signal?: AbortSignal): Promise<Result> {
  running++;
  try {
    return await runIn(edition, job, signal);
  } catch (error) {
    if (!(error instanceof Error && error.name === "LeftOutError")) throw error;
    const result = await runIn("whole", job, signal);
    // Not before, so that what worked without the network still does if the whole core cannot be had.
    edition = "whole";
    return result;
  } finally {
    running--;
  }
}

export function isWorking(): boolean {
  return running > 0;
}

async function runIn<Result>(wanted: Edition, job: Job<Result>, signal?: AbortSignal): Promise<Result> {
  signal?.throwIfAborted();
  for (const worker of idle) if (worker.edition !== wanted) worker.stop();
  idle = idle.filter((worker) => !worker.isStopped);
  const worker = idle.pop() ?? spawn(wanted);
  const abort = () => worker.stop();
  signal?.addEventListener("abort", abort);
  let reusable = false;
  try {
    const result = await worker.call(job);
    reusable = await worker.isWorthKeeping();
    if (!reusable) {
      worker.stop();
      await new Promise((released) => setTimeout(released, RELEASE_MS));
      signal?.throwIfAborted();
    }
    return result;
  } finally {
    signal?.removeEventListener("abort", abort);
    // A job that failed may have trapped, and left its instance in no state to go on.
    if (reusable && idle.length < MOST_IDLE) idle.push(worker);
    else worker.stop();
  }
}

/** Work of which only the newest matters: beginning again aborts what ran before. */
export class Latest {
  #controller = new AbortController();

  begin(): AbortSignal {
    this.#controller.abort();
    this.#controller = new AbortController();
    return this.#controller.signal;
  }
}
