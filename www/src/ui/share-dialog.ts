// The "Share" dialog: what the recipient will see, how long the link is, and other ways to send the scene.

import { make, paint } from "../dom";
import { hostedAddress } from "../files/hosted";
import { explain, formatCount } from "../format";
import { clamp, type SceneData } from "../model";
import { saveFile, sceneName } from "../share/save";
import { standalonePage } from "../share/standalone";
import type { AppStore, State } from "../state/app";
import { travel } from "../state/camera";
import { LONGEST_TITLE } from "../state/settings";
import {
  codedIn,
  isComparison,
  linkTo,
  namingFile,
  namingScene,
  type Payload,
  payloadWithin,
  USUAL_CHARACTERS,
  whenCoded,
} from "../state/share";
import { Latest, runJob } from "../workers/pool";
import { button, openDialog } from "./dialog";
import { segments } from "./fields";

const LIMITS = [
  { label: "Discord", place: "Discord", characters: 2000 },
  { label: "Telegram", place: "Telegram", characters: 4096 },
  { label: "Usual", place: "WhatsApp and browsers", characters: USUAL_CHARACTERS },
];

export function whereItFits(length: number): string {
  const places = (fits: boolean) =>
    LIMITS.filter(({ characters }) => length <= characters === fits).map(({ place }) => place);
  const others =
    places(false).length > 0 ? ` Share has shorter ones for ${places(false).join(" and ")}.` : "";
  return `It fits ${places(true).join(", ")}.${others}`;
}

export function reductions(notices: string[]): string {
  return notices.length > 0 ? `To fit, ${new Intl.ListFormat("en-GB").format(notices)}.` : "";
}

/** The first picture that the recipient of `link` sees, from the link's own bytes where it has any. */
async function previewOf(link: string, state: State, signal: AbortSignal): Promise<ImageData> {
  return runJob(async (lab) => {
    const { file } = await lab.unpackLink(new URL(link).hash);
    const { frames } = file ? await lab.receive(file, state.coding) : codedIn(state);
    const frame: SceneData = frames[state.frame] ?? frames[0];
    return lab.preview(frame, { ...state.pose, x: clamp(state.pose.x, travel(frame)) });
  }, signal);
}

function describe({ file, notices, depthBytes }: Payload): string {
  if (!file) return "The link names the scene and holds your settings. It contains no picture.";
  const warning = "The link contains the picture: anyone who has the link can see it. Nothing is uploaded.";
  if (depthBytes === undefined) return warning;
  const split = `${formatCount(file.length - depthBytes)} bytes are photo and ${formatCount(depthBytes)} depth.`;
  return [warning, split, reductions(notices)].join(" ");
}

function limitRows(length: number): HTMLElement[] {
  return LIMITS.map(({ place, characters }) => {
    const fits = length <= characters;
    const label = make("strong", {}, `${fits ? "Fits" : "Too long for"} ${place}`);
    return make("li", { className: fits ? "fits" : "" }, label, ` ${formatCount(characters)}`);
  });
}

function embedding(link: string): string {
  const source = link.replace("#", "?embed#");
  return `<iframe src="${source}" title="3D photo" width="640" height="480" allow="fullscreen"></iframe>`;
}

class ShareDialog {
  readonly #latest = new Latest();
  readonly #preview = make("canvas", { role: "img", ariaLabel: "What the recipient will see" });
  readonly #length = make("p", { className: "length" });
  readonly #limits = make("ul", { className: "limits" });
  readonly #contents = make("p", { className: "help" });
  readonly #fit = make("fieldset", { id: "fit", className: "segments", ariaLabel: "Fit to" });
  readonly #fitting = make("div", { className: "fitting", hidden: true }, "Fit to", this.#fit);
  readonly #text = make("input", { type: "text", readOnly: true, ariaLabel: "Link" });
  readonly #title = make("input", { type: "text", maxLength: LONGEST_TITLE, placeholder: "None" });
  readonly #opens = make("fieldset", { id: "opens", className: "segments", ariaLabel: "Opens on" });
  readonly #hosted = make("input", { type: "url", placeholder: "https://example.org/scene.dlab" });
  readonly #status = make("p", { className: "help outcome", role: "status" });
  readonly #copiers = [
    button("Copy", () => this.#copy(this.#text.value, "The link"), "primary"),
    button("Copy embed code", () => this.#copy(embedding(this.#text.value), "The embed code")),
    button("Send…", () => this.#send()),
  ] as const;
  readonly #dialog: HTMLDialogElement;
  #characters = USUAL_CHARACTERS;
  #alone: boolean;

  constructor(private readonly store: AppStore) {
    const choices = LIMITS.map(({ label, characters }) => ({ label, value: `${characters}` })).reverse();
    segments(this.#fit, [{ label: "Full", value: "Infinity" }, ...choices], (value) => {
      this.#characters = Number(value);
      void this.#refresh();
    }).show(`${USUAL_CHARACTERS}`);
    this.#alone = !isComparison(store.state);
    const places = [
      { label: "The picture", value: "true" },
      { label: "The lab", value: "false" },
    ];
    segments(this.#opens, places, (value) => {
      this.#alone = value === "true";
      void this.#refresh();
    }).show(`${this.#alone}`);
    this.#title.value = store.state.title;
    this.#title.addEventListener("change", () => {
      store.set({ title: this.#title.value.trim() });
      void this.#refresh();
    });
    this.#copiers[2].hidden = !navigator.share;
    this.#text.addEventListener("focus", () => this.#text.select());
    this.#hosted.addEventListener("change", () => this.#refresh());
    const row = (...children: Node[]) => make("div", { className: "buttons" }, ...children);
    this.#dialog = openDialog(
      "Share",
      make(
        "div",
        { className: "link-summary" },
        make(
          "figure",
          {},
          this.#preview,
          make("figcaption", { className: "help" }, "What the recipient will see"),
        ),
        make("div", {}, this.#length, this.#limits, this.#contents),
      ),
      this.#fitting,
      make("div", { className: "fitting" }, "Opens on", this.#opens, make("label", {}, "Title", this.#title)),
      row(this.#text, this.#copiers[0], this.#copiers[2]),
      row(
        button("Save as HTML file", () => this.#savePage()),
        this.#copiers[1],
      ),
      make(
        "details",
        {},
        make("summary", {}, "Link to a file that you host"),
        make(
          "p",
          { className: "help" },
          "Download the .dlab with photos, and put it on a site that allows CORS. The link is then short at any quality.",
        ),
        make("label", {}, "Its address", this.#hosted),
      ),
      this.#status,
    );
    this.#dialog.classList.add("wide");
    this.#dialog.addEventListener("close", () => this.#latest.begin());
    void this.#refresh();
  }

  async #payload(state: State, signal: AbortSignal): Promise<Payload> {
    const progress = (share: number) => {
      if (this.#dialog.ariaBusy === "true")
        this.#length.textContent = `Making the link… ${Math.round(100 * share)} %`;
    };
    if (!this.#hosted.value) return payloadWithin(state, this.#characters, { signal, progress });
    const file = hostedAddress(this.#hosted.value).href;
    return { settings: namingFile({ ...state, swapped: false }, file, true), notices: [] };
  }

  async #refresh(): Promise<void> {
    const signal = this.#latest.begin();
    this.#dialog.ariaBusy = "true";
    this.#text.value = this.#status.textContent = "";
    this.#length.textContent = "Making the link…";
    for (const copier of this.#copiers) copier.disabled = true;
    try {
      const state = { ...(await whenCoded(this.store)), alone: this.#alone };
      this.#fitting.hidden = Boolean(this.#hosted.value || namingScene(state));
      const payload = await this.#payload(state, signal);
      const link = await linkTo(payload, signal);
      paint(this.#preview, await previewOf(link, state, signal));
      this.#text.value = link;
      this.#length.textContent = `${formatCount(link.length)} characters`;
      this.#limits.replaceChildren(...limitRows(link.length));
      this.#contents.textContent = describe(payload);
      for (const copier of this.#copiers) copier.disabled = false;
    } catch (error) {
      if (signal.aborted) return;
      this.#length.textContent = "No link";
      this.#limits.replaceChildren();
      this.#contents.textContent = "";
      this.#status.textContent = explain(error);
    }
    this.#dialog.ariaBusy = "false";
  }

  async #copy(text: string, what: string): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      this.#status.textContent = `${what} is copied.`;
    } catch {
      const box = make("textarea", { readOnly: true, rows: 3, value: text, ariaLabel: what });
      this.#status.replaceChildren("The browser did not allow copying, so copy it from here.", box);
      box.select();
    }
  }

  async #send(): Promise<void> {
    await navigator.share({ url: this.#text.value, title: document.title }).catch(({ name }) => {
      if (name !== "AbortError")
        this.#status.textContent = "The system did not take the link. Copy it instead.";
    });
  }

  async #savePage(): Promise<void> {
    this.#status.textContent = "Making the file…";
    try {
      const state = await whenCoded(this.store);
      const name = `${sceneName(state)}.html`;
      saveFile(name, await standalonePage(state));
      this.#status.textContent = `Saved ${name}, which contains the picture and plays offline.`;
    } catch (error) {
      this.#status.textContent = explain(error);
    }
  }
}

export function openShareDialog(store: AppStore): void {
  new ShareDialog(store);
}
