// The ways in for a scene: built in, from files, or from a link. One that fails leaves the old scene in place.
import { proxy } from "comlink";
import { merged, type NamedFile } from "../files/gather";
import { type Consent, fetchHosted } from "../files/hosted";
import { type Catalogue, type Coded, clamp, type Hints, type Place, type Shown } from "../model";
import { Latest, runJob } from "../workers/pool";
import type { AppStore, Opened, State, Upload } from "./app";
import { restingPose, travel } from "./camera";
import { failure } from "./failure";
import { DEFAULT_BPP, fromText, NO_ZOOM } from "./settings";

type Loaded = Partial<State> & { asRead: Opened };

/** Frames predict each other, so a video needs far less than a still. */
const FILM_BPP = 0.02;
const TRACING = "Ray-tracing the scene…";

function startingFrom(sent: Coded): Opened {
  const { frames, pictures, reaches, plan, legends } = sent;
  return { frames, pictures, reaches, plan, legends, notices: [], sent };
}

export class Sources {
  readonly #latest = new Latest();
  readonly #traced = new Map<string, Shown>();

  constructor(
    private readonly store: AppStore,
    private readonly catalogue: Catalogue,
    private readonly consent: Consent,
  ) {}

  openSample(sample: string): Promise<void> {
    return this.#open(TRACING, async (signal) => ({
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

  /** Opens files in the places and with the hints that the user chose. */
  openUpload(upload: Upload): Promise<void> {
    return this.#open("Reading your files…", (signal) => this.#read(upload, signal));
  }

  /** Opens files in the places that their hints lead to. */
  assignAgain({ files, hints }: Upload): Promise<void> {
    return this.#open("Reading your files…", async (signal) =>
      this.#read(await this.#assign(files, signal, hints), signal),
    );
  }

  openLink(fragment: string): Promise<void> {
    return this.#open("Opening the link…", async (signal) => {
      // Settings alone may be written out, as the address bar has them.
      const { settings: text, file } = /^#[a-z]+=/.test(fragment)
        ? { settings: fragment.slice(1), file: undefined }
        : await runJob((lab) => lab.unpackLink(fragment), signal);
      const hosted = new URLSearchParams(text).get("file");
      const settings = fromText(text, this.catalogue);
      let asRead: Opened;
      if (file) {
        asRead = startingFrom(await runJob((lab) => lab.receive(file, settings.coding), signal));
        settings.sample = undefined;
      } else if (hosted) {
        const fetched = await fetchHosted(hosted, this.consent, signal);
        const sent = await runJob((lab) => lab.openCoded(fetched), signal);
        asRead = { ...startingFrom(sent), hosted };
        settings.sample = undefined;
        if (!new URLSearchParams(text).has("codec")) settings.coding = sent.coding;
      } else {
        settings.sample ??= this.catalogue.samples[0].name;
        asRead = await this.#trace(settings.sample, signal);
      }
      const pose = { ...settings.pose, x: clamp(settings.pose.x, travel(asRead.frames[0])) };
      return {
        ...settings,
        pose,
        frame: Math.min(settings.frame, asRead.frames.length - 1),
        playing: settings.alone && settings.sway && asRead.frames.length > 1,
        asRead,
        upload: undefined,
      };
    });
  }

  /** A listener for a worker's progress, which says what is being done and how far it is. */
  #reporter(doing: string, signal: AbortSignal): (fraction: number) => void {
    return proxy((fraction: number) => {
      const opening = `${doing} ${Math.round(100 * fraction)} %`;
      if (!signal.aborted && this.store.state.opening) this.store.set({ opening });
    });
  }

  async #trace(name: string, signal: AbortSignal): Promise<Shown> {
    const report = this.#reporter(TRACING, signal);
    const shown = this.#traced.get(name) ?? (await runJob((lab) => lab.sample(name, report), signal));
    this.#traced.set(name, shown);
    return shown;
  }

  async #assign(files: NamedFile[], signal: AbortSignal, hints: Hints = {}): Promise<Upload> {
    return { files, places: await runJob((lab) => lab.assign(files, hints), signal), hints };
  }

  async #read(upload: Upload, signal: AbortSignal): Promise<Loaded> {
    this.store.set({ upload });
    const show = (preview: Shown) => {
      if (signal.aborted || !this.store.state.opening) return;
      this.store.set({
        preview,
        pose: restingPose(preview.frames[0]),
        frame: 0,
        playing: false,
        zoom: NO_ZOOM,
      });
    };
    const read = await runJob(
      async (lab) => lab.open(upload.files, upload.places, upload.hints, proxy(show)),
      signal,
    );
    if ("film" in read) {
      const own = this.store.state.coding;
      const coding = own.bpp === DEFAULT_BPP ? { ...own, bpp: FILM_BPP } : own;
      // A film has no frames for a second codec to take.
      return { sample: undefined, coding, left: undefined, asRead: { ...(read as Opened), upload } };
    }
    if ("coding" in read) {
      const asRead = { ...startingFrom(read), upload };
      return { sample: undefined, coding: read.coding, overlay: undefined, asRead };
    }
    if (!("photos" in read)) return { sample: undefined, asRead: { ...read, upload } };
    const report = this.#reporter("Estimating depth from the photos…", signal);
    report(0);
    const matched = await runJob((lab) => lab.match(read.photos, report), signal);
    const notices = [...matched.notices, ...read.notices];
    return { sample: undefined, asRead: { ...matched, notices, photos: read.photos, upload } };
  }

  async #open(opening: string, load: (signal: AbortSignal) => Promise<Loaded>): Promise<void> {
    const signal = this.#latest.begin();
    this.store.set({ opening, error: undefined, preview: undefined });
    try {
      const loaded = await load(signal);
      if (signal.aborted) return;
      const fresh = {
        pose: this.store.state.preview ? this.store.state.pose : restingPose(loaded.asRead.frames[0]),
        swapped: false,
        frame: 0,
        moment: 0,
        alone: false,
        title: "",
        playing: false,
        zoom: NO_ZOOM,
      };
      this.store.set({ ...fresh, ...loaded, opening: undefined, preview: undefined });
    } catch (error) {
      if (!signal.aborted)
        this.store.set({
          opening: undefined,
          preview: undefined,
          alone: false,
          error: failure(error, this.store.state.upload),
        });
    }
  }
}
