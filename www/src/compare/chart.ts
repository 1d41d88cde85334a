// Shows the core's SVG chart, and lets pointer and keyboard choose its points.
import { make } from "../dom";

/** How far from a point the pointer may be, in pixels: about a fingertip. */
const HIT_RADIUS = 24;
const HINT = "Choose a point to load it. Arrow keys move between points.";

export interface Chosen {
  codec: string;
  bpp: number;
}

function chosenBy(point: SVGElement): Chosen {
  return { codec: point.parentElement?.dataset.codec ?? "", bpp: Number(point.dataset.target) };
}

function nameOf(point: SVGElement | undefined): string | undefined {
  return point && JSON.stringify(chosenBy(point));
}

function distance(point: Element, x: number, y: number): number {
  const { left, top, width, height } = point.getBoundingClientRect();
  return Math.hypot(left + width / 2 - x, top + height / 2 - y);
}

export class Chart {
  readonly element = make("div", { className: "chart" });
  readonly readout = make("p", { className: "help readout" }, HINT);
  /** Each curve's points, from the smallest file up. */
  #curves: SVGElement[][] = [];
  #marked: SVGElement | undefined;

  constructor(choose: (chosen: Chosen) => void) {
    const { element } = this;
    const own = ({ target }: Event) => this.#curves.flat().find((point) => point === target);
    element.addEventListener("pointermove", (event) => this.#mark(this.#nearest(event)));
    element.addEventListener("pointerleave", () => this.#mark(undefined));
    element.addEventListener("focusin", (event) => this.#mark(own(event)));
    element.addEventListener("focusout", () => this.#mark(undefined));
    element.addEventListener("click", (event) => {
      // A screen reader's click has a target, but no place.
      const point = own(event) ?? this.#nearest(event);
      if (point) choose(chosenBy(point));
    });
    element.addEventListener("keydown", (event) => {
      const point = own(event);
      if (!point) return;
      if (event.key === "Enter" || event.key === " ") choose(chosenBy(point));
      else if (event.key.startsWith("Arrow")) this.#beside(point, event.key)?.focus();
      else return;
      event.preventDefault();
    });
  }

  /** Replaces the chart, and keeps the focus and the mark on the points that had them. */
  show(source: string): void {
    const marked = nameOf(this.#marked);
    const focused = nameOf(this.#curves.flat().find((point) => point === document.activeElement));
    const svg = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
    svg.setAttribute("role", "group");
    svg.setAttribute("aria-label", "PSNR against size");
    svg.querySelector(".axes")?.setAttribute("aria-hidden", "true");
    this.element.replaceChildren(svg);
    this.#curves = [...svg.querySelectorAll(".curve")]
      .map((curve) => [...curve.querySelectorAll<SVGElement>(".point")])
      .filter((points) => points.length > 0)
      .reverse();
    const points = this.#curves.flat();
    const named = (name?: string) => points.find((point) => nameOf(point) === name);
    for (const point of points) {
      point.setAttribute("role", "button");
      point.setAttribute("aria-label", point.textContent ?? "");
      point.tabIndex = point === (named(focused) ?? points[0]) ? 0 : -1;
    }
    named(focused)?.focus({ preventScroll: true });
    this.#mark(named(marked));
  }

  #nearest({ clientX, clientY }: MouseEvent): SVGElement | undefined {
    const from = (point: Element) => distance(point, clientX, clientY);
    const near = this.#curves.flat().filter((point) => from(point) <= HIT_RADIUS);
    return near.sort((a, b) => from(a) - from(b))[0];
  }

  /** Left and right go along a curve, and up and down to the codec before or after. */
  #beside(point: SVGElement, key: string): SVGElement | undefined {
    const row = this.#curves.findIndex((points) => points.includes(point));
    const column = this.#curves[row]?.indexOf(point) ?? 0;
    const step = (back: string, on: string) => Number(key === on) - Number(key === back);
    const points = this.#curves[row + step("ArrowUp", "ArrowDown")] ?? [];
    const next = points[Math.min(column + step("ArrowLeft", "ArrowRight"), points.length - 1)];
    if (next) [point.tabIndex, next.tabIndex] = [-1, 0];
    return next;
  }

  #mark(point: SVGElement | undefined): void {
    this.#marked?.classList.remove("marked");
    point?.classList.add("marked");
    this.#marked = point;
    this.readout.textContent = point?.textContent ?? HINT;
  }
}
