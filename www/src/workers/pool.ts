// Runs the lab's jobs, each in a worker of its own. Jobs keep nothing in their worker, so any can be ended.
import type { Remote } from "comlink";
import type { Lab } from "./lab.worker";
import { Spawned } from "./spawn";

const MOST_IDLE = 2;

let idle: Spawned<Lab>[] = [];

function spawn(): Spawned<Lab> {
  return new Spawned(new Worker(new URL("./lab.worker.ts", import.meta.url), { type: "module" }));
}

/** Runs `job`. Aborting `signal` terminates its worker, and the promise rejects. */
export async function runJob<Result>(
  job: (lab: Remote<Lab>) => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  signal?.throwIfAborted();
  idle = idle.filter((worker) => !worker.isStopped);
  const worker = idle.pop() ?? spawn();
  const abort = () => worker.stop();
  signal?.addEventListener("abort", abort);
  let reusable = false;
  try {
    const result = await worker.call(job);
    reusable = await worker.isWorthKeeping();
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
