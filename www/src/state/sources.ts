// The ways in for a scene: built in, from files, or from a link. One that fails leaves the old scene in place.
import { proxy } from "comlink";
import { merged, type NamedFile } from "../files/gather";
import { explain } from "../format";
import type { Catalogue, Coded, Place, Shown } from "../model";
import { Latest, runJob } from "../workers/pool";
import type { AppStore, Opened, State, Upload } from "./app";
import { restingPose, travel } from "./camera";
import { clamp, ESTIMATING, fromText } from "./settings";

type Arrival = Partial<State> & { asRead: Opened };

function startingFrom(sent: Coded): Opened {
  return { scene: sent.scene, picture: sent.picture, notices: [], sent };
}

export class Sources {
  readonly #latest = new Latest();
  readonly #traced = new Map<string, Shown>();

  constructor(
    private readonly store: AppStore,
    private readonly catalogue: Catalogue,
  ) {}

  openSample(sample: string): Promise<void> {
    return this.#open("Ray-tracing the scene…", async (signal) => ({
      sample,
      asRead: await this.#trace(sample, signal),
    }));
  }

  /** Opens `files` in place of the last ones, unless they are the two halves of a photo with its depth. */
  openFiles(files: NamedFile[]): Promise<void> {
    return this.#open("Reading your files…", async (signal) => {
      const old = this.store.state.upload?.files ?? [];
      if (old.length === 1 && files.length === 1) {
        const both = await this.#assign(merged(old, files), signal);
        const has = (role: Place["role"]) => both.places.some((place) => place.role === role);
        if (has("photo") && has("depth")) return this.#read(both, signal);
      }
      return this.#read(await this.#assign(files, signal), signal);
    });
  }

  addFiles(files: NamedFile[]): Promise<void> {
    const all = merged(this.store.state.upload?.files ?? [], files);
    return this.#open("Reading your files…", async (signal) =>
      this.#read(await this.#assign(all, signal), signal),
    );
  }

  /** Opens files in the places that the user chose for them. */
  openUpload(upload: Upload): Promise<void> {
    return this.#open("Reading your files…", (signal) => this.#read(upload, signal));
  }

  openLink(fragment: string): Promise<void> {
    return this.#open("Opening the link…", async (signal) => {
      const { settings: text, file } = await runJob((lab) => lab.unpackLink(fragment), signal);
      const settings = fromText(text, this.catalogue);
      let asRead: Opened;
      if (file) {
        asRead = startingFrom(await runJob((lab) => lab.receive(file, settings.coding), signal));
        settings.sample = undefined;
      } else {
        settings.sample ??= this.catalogue.samples[0].name;
        asRead = await this.#trace(settings.sample, signal);
      }
      const pose = { ...settings.pose, x: clamp(settings.pose.x, travel(asRead.scene)) };
      return { ...settings, pose, asRead, upload: undefined };
    });
  }

  async #trace(name: string, signal: AbortSignal): Promise<Shown> {
    const shown = this.#traced.get(name) ?? (await runJob((lab) => lab.sample(name), signal));
    this.#traced.set(name, shown);
    return shown;
  }

  async #assign(files: NamedFile[], signal: AbortSignal): Promise<Upload> {
    return { files, places: await runJob((lab) => lab.assign(files), signal) };
  }

  async #read(upload: Upload, signal: AbortSignal): Promise<Arrival> {
    this.store.set({ upload });
    const read = await runJob((lab) => lab.open(upload.files, upload.places), signal);
    if (!("photos" in read)) return { sample: undefined, asRead: read };
    const report = (share: number) => {
      const opening = `Estimating depth from the photos… ${Math.round(100 * share)} %`;
      if (!signal.aborted && this.store.state.opening) this.store.set({ opening });
    };
    report(0);
    const coded = await runJob((lab) => lab.estimate(read.photos, ESTIMATING, proxy(report)), signal);
    return {
      sample: undefined,
      coding: ESTIMATING,
      overlay: undefined,
      asRead: { ...startingFrom(coded), photos: read.photos },
    };
  }

  async #open(opening: string, load: (signal: AbortSignal) => Promise<Arrival>): Promise<void> {
    const signal = this.#latest.begin();
    this.store.set({ opening, error: undefined });
    try {
      const arrival = await load(signal);
      if (signal.aborted) return;
      const fresh = { pose: restingPose(arrival.asRead.scene), swapped: false };
      this.store.set({ ...fresh, ...arrival, opening: undefined });
    } catch (error) {
      if (!signal.aborted) this.store.set({ opening: undefined, error: explain(error) });
    }
  }
}
