// The link to what the page shows.
import type { Coded } from "../model";
import { runJob } from "../workers/pool";
import type { AppStore, State } from "./app";
import { type Settings, toText } from "./settings";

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

const withPhotos = new WeakMap<Coded, Uint8Array>();

export function codedIn({ coded }: State): Coded {
  if (!coded) throw new Error("There is no coded depth yet. Choose another codec or size");
  return coded;
}

/** The state once nothing is being opened or coded. */
export function whenCoded(store: AppStore): Promise<State> {
  return store.when(({ opening, progress }) => opening === undefined && progress === undefined);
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

async function fitted(state: State, bytes: number, signal?: AbortSignal): Promise<Payload> {
  const { frames, file } = codedIn(state);
  const { codec, ...fit } = await runJob((lab) => lab.fit(frames, state.frame, file, bytes), signal);
  if (fit.notices.length === 0) return { ...fit, settings: besideFile(state) };
  const bpp = Number(((state.coding.bpp * fit.depthBytes) / file.length).toPrecision(2));
  const coding = { codec, bpp, tune: "depth" as const, parameters: {} };
  return { ...fit, settings: besideFile({ ...state, coding, overlay: undefined }) };
}

/** The scene itself, with its coded depth unchanged. */
export async function payloadWithScene(
  state: State,
  signal?: AbortSignal,
): Promise<Payload & { file: Uint8Array }> {
  const coded = codedIn(state);
  // Photos that came coded must not be compressed a second time.
  let file = coded.whole ?? withPhotos.get(coded);
  if (!file && !(await runJob((lab) => lab.isDlab(coded.file.slice(0, 16)), signal))) {
    return (await fitted(state, RECODED_BYTES, signal)) as Payload & { file: Uint8Array };
  }
  file ??= await runJob((lab) => lab.addPhotos(coded.frames, coded.file), signal);
  withPhotos.set(coded, file);
  return { file, settings: besideFile(state), notices: [] };
}

/** The page's own address, without what makes it an embedded viewer. */
export function pageAddress(): string {
  return location.href.replace(/[?#].*/s, "");
}

export async function linkTo({ settings, file }: Payload, signal?: AbortSignal): Promise<string> {
  return `${pageAddress()}#${await runJob((lab) => lab.packLink(settings, file), signal)}`;
}

/** The best payload whose link has at most `characters`. */
export async function payloadWithin(
  state: State,
  characters: number,
  signal?: AbortSignal,
): Promise<Payload> {
  const named = namingScene(state);
  if (named) return { settings: named, notices: [] };
  const whole = await payloadWithScene(state, signal);
  // Four characters hold three bytes.
  const bytes =
    Math.floor(0.75 * (characters - pageAddress().length - LINK_OVERHEAD)) - whole.settings.length;
  return whole.file.length <= bytes ? whole : fitted(state, Math.max(0, bytes), signal);
}

export async function makeLink(store: AppStore): Promise<string> {
  // A scene that is named is coded again by whoever opens the link, so there is no result to wait for.
  const state = await store.when(
    (now) => now.opening === undefined && (namingScene(now) !== undefined || now.progress === undefined),
  );
  return linkTo(await payloadWithin(state, Number.POSITIVE_INFINITY));
}
