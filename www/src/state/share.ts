// The link to what the page shows.
import { proxy } from "comlink";
import { formatCount } from "../format";
import type { Coded } from "../model";
import { runJob } from "../workers/pool";
import { transferCopy } from "../workers/transfer";
import type { AppStore, State } from "./app";
import { DEFAULT_POSE, type Settings, toText } from "./settings";

/** What the recipient gets. */
export interface Payload {
  settings: string;
  /** Photos and depth, unless the settings name the scene. */
  file?: Uint8Array;
  /** What was given up to make it fit. */
  notices: string[];
  /** How many of the file's bytes are depth, if it was fitted. */
  depthBytes?: number;
}

/** The fragment's version, length and checksum, the settings' length, and room for another codec's name. */
const LINK_OVERHEAD = 50;
/** For a scene whose codec makes no `.dlab` file: about the size of other links with a picture. */
const RECODED_BYTES = 100_000;

/** What one click gives, and the longest address that Firefox opens, less what embedding adds. */
export const USUAL_CHARACTERS = 32_000;
const MOST_CHARACTERS = 2 ** 20 - "?embed".length;
/** Settings count in steps of so many bytes, so that a file that was fitted also fits after a small change. */
const SETTINGS_STEP = 16;

/** What the making of a link heeds and reports to. */
export interface Making {
  signal?: AbortSignal;
  progress?(share: number): void;
}

type Fitted = Required<Omit<Payload, "settings">> & { codec: string };

const fits = new WeakMap<Coded, Map<string, Fitted>>();
const withPhotos = new WeakMap<Coded, Uint8Array>();

export function codedIn({ coded }: State): Coded {
  if (!coded) throw new Error("There is no coded depth yet. Choose another codec or size");
  return coded;
}

/** The state once nothing is being opened or coded. */
export function whenAllCoded(store: AppStore): Promise<State> {
  return store.when(({ opening, progress }) => opening === undefined && progress === undefined);
}

/** The same, but of a film it is the frame on the stage, as a result without a file. */
export async function whenCoded(store: AppStore): Promise<State> {
  const state = await store.when(
    (now) => !now.opening && (now.opened?.film ? !!now.live : now.progress === undefined),
  );
  const shown = state.live?.decoded ?? state.live?.original;
  return shown ? { ...state, coded: { ...shown, coding: state.coding, file: new Uint8Array() } } : state;
}

/** Whether the stage is set up to compare or to inspect, so that its link should open in the lab. */
export function isComparison({ left, mode, overlay, divider, zoom, sample, asRead }: State): boolean {
  const hasOriginal = sample !== undefined || asRead?.hosted !== undefined;
  return (
    left !== undefined ||
    mode !== "view" ||
    overlay !== undefined ||
    (hasOriginal && (divider !== 0.5 || zoom.scale > 1))
  );
}

/** Settings that say where the scene is, if it is built in or hosted. */
export function namingScene(state: State): string | undefined {
  if (state.sample) return toText(state);
  const { hosted, sent } = state.asRead ?? {};
  return hosted && namingFile(state, hosted, state.coding === sent?.coding);
}

/** Settings that name a hosted file. Without a codec, its depth is shown `asItIs` rather than coded again. */
export function namingFile(settings: Settings, address: string, asItIs: boolean): string {
  const text = new URLSearchParams(toText({ ...settings, sample: undefined }));
  if (asItIs) text.delete("codec");
  text.set("file", address);
  return text.toString();
}

function besideFile(settings: Settings): string {
  // A file already says which way round its depth is.
  return toText({ ...settings, sample: undefined, swapped: false });
}

/** In a short link every byte counts, so it leaves out what is the default. */
function shortened(settings: Settings): string {
  const text = new URLSearchParams(besideFile({ ...settings, sway: settings.sway && !settings.alone }));
  for (const [key, value] of Object.entries(DEFAULT_POSE)) if (text.get(key) === `${value}`) text.delete(key);
  return text.toString();
}

async function fitted(state: State, bytes: number, { signal, progress }: Making): Promise<Payload & Fitted> {
  const [coded, key] = [codedIn(state), `${state.frame} ${bytes}`];
  const known = fits.get(coded) ?? new Map<string, Fitted>();
  const report = () => proxy((share: number) => void (signal?.aborted || progress?.(share)));
  const fit =
    known.get(key) ??
    (await runJob(
      async (lab) => lab.fit(await transferCopy(coded.frames), state.frame, coded.file, bytes, report()),
      signal,
    ));
  fits.set(coded, known.set(key, fit));
  const notices = state.live ? ["only this frame is kept", ...fit.notices] : fit.notices;
  if (fit.depthBytes === coded.file.length) return { ...fit, notices, settings: shortened(state) };
  const bpp = Number(
    ((state.coding.bpp * fit.depthBytes) / (coded.file.length || fit.depthBytes)).toPrecision(2),
  );
  const coding = { codec: fit.codec, bpp, tune: "depth" as const, parameters: {} };
  return { ...fit, notices, settings: shortened({ ...state, coding, overlay: undefined }) };
}

async function hasFile({ file }: Coded, signal?: AbortSignal): Promise<boolean> {
  return file.length > 0 && runJob((lab) => lab.isDlab(file.slice(0, 16)), signal);
}

/** The scene itself, with its coded depth unchanged. */
export async function payloadWithScene(
  state: State,
  making: Making = {},
): Promise<Payload & { file: Uint8Array }> {
  const coded = codedIn(state);
  // Photos that came coded must not be compressed a second time.
  let file = coded.whole ?? withPhotos.get(coded);
  if (!file && !(await hasFile(coded, making.signal))) return fitted(state, RECODED_BYTES, making);
  file ??= await runJob(
    async (lab) => lab.addPhotos(await transferCopy(coded.frames), coded.file),
    making.signal,
  );
  withPhotos.set(coded, file);
  return { file, settings: besideFile(state), notices: [] };
}

/** The page's own address, without what makes it an embedded viewer. */
export function pageAddress(): string {
  return location.href.replace(/[?#].*/s, "");
}

/** The bytes of settings and file that a link of so many `characters` holds. Four hold three. */
function roomIn(characters: number): number {
  return Math.floor(0.75 * (characters - pageAddress().length - LINK_OVERHEAD));
}

export async function linkTo({ settings, file }: Payload, signal?: AbortSignal): Promise<string> {
  if (settings.length + (file?.length ?? 0) > roomIn(MOST_CHARACTERS)) {
    throw new Error(
      `The link would be over ${formatCount(2 ** 20)} characters, which Firefox cannot open. Fit it, or send the file`,
    );
  }
  return `${pageAddress()}#${await runJob((lab) => lab.packLink(settings, file), signal)}`;
}

/** The best payload whose link has at most `characters`. */
export async function payloadWithin(state: State, characters: number, making: Making = {}): Promise<Payload> {
  const [named, room] = [namingScene(state), roomIn(characters)];
  if (named) return { settings: named, notices: [] };
  if (room === Number.POSITIVE_INFINITY || (await hasFile(codedIn(state), making.signal))) {
    const whole = await payloadWithScene(state, making);
    // The same text as a fitted link's, so that one that is passed on stays as it is.
    const settings = whole.depthBytes === undefined ? shortened(state) : whole.settings;
    if (whole.file.length + settings.length <= room) return { ...whole, settings };
  }
  return fitted(
    state,
    Math.max(0, room - SETTINGS_STEP * Math.ceil(shortened(state).length / SETTINGS_STEP)),
    making,
  );
}

/** The link that one click gives. */
export async function makeLink(store: AppStore, making: Making): Promise<Payload & { link: string }> {
  // A scene that is named is coded again by whoever opens the link, so there is no result to wait for.
  const opened = await store.when(({ opening }) => opening === undefined);
  const state = namingScene(opened) ? opened : await whenCoded(store);
  const payload = await payloadWithin({ ...state, alone: !isComparison(state) }, USUAL_CHARACTERS, making);
  return { ...payload, link: await linkTo(payload) };
}
