// "Compare all": every codec on the open scene, as a chart and a table that grow while the sweep runs.

import { byId, make } from "../dom";
import { explain } from "../format";
import type { Catalogue, Comparison } from "../model";
import { saveFile, sceneName } from "../share/save";
import type { AppStore, State } from "../state/app";
import { findCodec } from "../state/settings";
import { button, openDialog } from "../ui/dialog";
import { menu, segments } from "../ui/fields";
import { runJob } from "../workers/pool";
import { Chart } from "./chart";
import { codingFor, type Plan, Sweep } from "./sweep";
import { rankingRows } from "./table";

/** In bits per pixel. The first suits clean maps and is the command line's, the second noisy ones from sensors. */
const RATES = [
  [0.025, 0.05, 0.1, 0.2, 0.4],
  [0.2, 0.4, 0.8, 1.6, 3.2],
] as const;
const USUAL_ANCHOR = "jpeg2000";

/** A built-in scene's name, or that of the user's first depth file. */
function titleOf(state: State): string {
  const upload = state.opened?.upload;
  return upload?.files[upload.places.findIndex(({ role }) => role === "depth")]?.name ?? sceneName(state);
}

/** `task`, made so that calls during a run lead to one more run. */
function coalesced(task: () => Promise<void>): () => void {
  let last = Promise.resolve();
  let queued = false;
  return () => {
    if (queued) return;
    queued = true;
    last = last.then(() => {
      queued = false;
      return task();
    });
  };
}

function controls(plan: Plan, hasPhoto: boolean, restart: () => void, redraw: () => void): HTMLElement {
  const kinds = make("fieldset", { className: "segments", id: "compare-on", ariaLabel: "Quality of" });
  const choices = [
    { value: "depth", label: "Depth" },
    { value: "view", label: "3D view" },
  ];
  segments(kinds, choices, (on) => {
    plan.on = on as Plan["on"];
    restart();
  }).show(plan.on);
  kinds.hidden = !hasPhoto;
  const ranges = RATES.map((rates) => ({ value: rates.join(), label: `${rates[0]} to ${rates[4]} bpp` }));
  const sizes = menu({ label: "Sizes" }, ranges, (rates) => {
    plan.rates = rates.split(",").map(Number);
    restart();
  });
  sizes.show(plan.rates.join());
  const codecs = plan.codecs.map(({ name, title }) => ({ value: name, label: title }));
  const anchor = menu({ label: "Anchor" }, codecs, (name) => {
    plan.anchor = name;
    redraw();
  });
  anchor.show(plan.anchor);
  return make("div", { className: "choices" }, kinds, sizes.element, anchor.element);
}

function ranking(rows: HTMLElement): HTMLElement {
  const heads = ["Codec", "BD-rate"].map((text) => make("th", { scope: "col" }, text));
  return make(
    "div",
    { className: "ranking" },
    make("table", {}, make("thead", {}, make("tr", {}, ...heads)), rows),
    make("p", { className: "help" }, "File size against the anchor's at equal PSNR. Lower is better."),
  );
}

function open(store: AppStore, catalogue: Catalogue, sweep: Sweep, plan: Plan): HTMLDialogElement {
  const [scene, fileName] = [titleOf(store.state), `${sceneName(store.state)}-comparison`];
  const hasPhoto = sweep.frames[0].views.some(({ depth, photo }) => depth && photo);
  if (!hasPhoto) plan.on = "depth";
  const comparison = (): Comparison => ({
    scene,
    on: plan.on,
    anchor: plan.anchor,
    curves: sweep.curves(plan),
  });

  const chart = new Chart(({ codec, bpp }) => {
    const coding = codingFor(findCodec(catalogue, codec), bpp, plan.on);
    store.set({ coding, overlay: undefined, rightOriginal: false });
    dialog.close();
  });
  const rows = make("tbody");
  const status = make("p", { className: "help" });
  const progress = make("progress", { ariaLabel: "Comparing" });
  const showFailure = (error: unknown) => status.replaceChildren(explain(error));

  const draw = async () => {
    if (!dialog.open) return;
    const [shown, lacking, isRunning] = [comparison(), sweep.lacking(plan), sweep.isRunning];
    const layout = { width: chart.element.clientWidth, height: chart.element.clientHeight, bare: true };
    const { svg, standings } = await runJob((lab) => lab.chart(shown, layout));
    chart.show(svg);
    rows.replaceChildren(...rankingRows(shown, standings, new Set(lacking.map(({ codec }) => codec))));
    const done = shown.curves.flatMap(({ trials }) => trials).length;
    const all = done + lacking.length;
    const count = done < all ? `${isRunning ? "Coded" : "Stopped at"} ${done} of ${all}` : `${done}`;
    status.textContent = `${count} files of ${scene}`;
    Object.assign(progress, { max: Math.max(1, all), value: done, hidden: !isRunning });
    Object.assign(pause, { textContent: isRunning ? "Stop" : "Continue", hidden: done === all });
    dialog.ariaBusy = `${isRunning}`;
  };
  const redraw = coalesced(() => draw().catch(showFailure));
  const restart = () => void sweep.run(plan, redraw);
  const pause = button("Stop", () => {
    if (sweep.isRunning) sweep.stop();
    else restart();
    redraw();
  });
  const saving = (kind: "csv" | "svg") =>
    button(`Save ${kind.toUpperCase()}`, () =>
      runJob((lab) => lab.comparisonFile(comparison(), kind)).then(
        (text) => saveFile(`${fileName}.${kind}`, text),
        showFailure,
      ),
    );

  const dialog = openDialog(
    "Compare all",
    progress,
    controls(plan, hasPhoto, restart, redraw),
    make("div", { className: "findings" }, make("div", {}, chart.element, chart.readout), ranking(rows)),
    make("div", { className: "foot" }, status, pause, saving("csv"), saving("svg")),
  );
  dialog.classList.add("compare");
  dialog.ariaBusy = "true";
  const sizes = new ResizeObserver(redraw);
  sizes.observe(chart.element);
  dialog.addEventListener("close", () => {
    sizes.disconnect();
    sweep.stop();
  });
  restart();
  return dialog;
}

export function mountCompare(store: AppStore, catalogue: Catalogue): void {
  const plan: Plan = { codecs: catalogue.codecs, rates: [...RATES[0]], on: "depth", anchor: USUAL_ANCHOR };
  const opener = byId("compare-all", HTMLButtonElement);
  let sweep: Sweep | undefined;
  let dialog: HTMLDialogElement | undefined;
  store.watch(["opened"], ({ opened }) => {
    // Files can be dropped or pasted while it is open.
    dialog?.close();
    sweep = opened && !opened.film ? new Sweep(opened.frames) : undefined;
    opener.disabled = !sweep;
  });
  opener.addEventListener("click", () => {
    dialog = sweep && open(store, catalogue, sweep, plan);
  });
}
