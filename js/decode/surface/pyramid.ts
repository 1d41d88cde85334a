// The pieces of every scale, from the pixels up, and the regions that they form.
import { f32 } from "../arithmetic.js";
import { addPixel, areaOf } from "./bilinear.js";
import { CRACK, type Cracks, EAST, SOUTH } from "./cracks.js";
import { Level, NONE, WHOLE } from "./level.js";
import { join, rootOf, type Sets, separated } from "./sets.js";

/** The label of a missing pixel. */
const MISSING = 255;
/** The top level has at most this many columns and rows. */
const TOP_CELLS = 4;
// In the byte of a pixel's top left corner: it is cut from the pixel to its left, and from the one above.
const CUT_LEFT = CRACK << SOUTH;
const CUT_ABOVE = CRACK << EAST;

export class Pyramid {
  /** From fine to coarse. */
  readonly levels: Level[];
  /** The area of each region: a connected part of the whole map. */
  readonly areas: number[] = [];
  /** Each pixel's piece among those of its finest cell. */
  private readonly labels: Uint8Array;

  /** The finest cells have a side of `size`: 2, 4 or 8. */
  constructor(
    private readonly cracks: Cracks,
    private readonly size: number,
  ) {
    const { missing, width, height } = cracks;
    this.labels = new Uint8Array(width * height);
    for (let at = 0; missing && at < missing.length; at++) this.labels[at] = missing[at] * MISSING;
    let level = this.finest();
    this.levels = [level];
    while (Math.max(level.columns, level.rows) > TOP_CELLS) {
      level = level.coarser();
      this.levels.push(level);
    }
    this.findRegions();
  }

  /** The surface whose finest pieces have these corner `values`. */
  paint(values: Float32Array): Float32Array {
    const surface = new Float32Array(this.labels.length);
    for (let y = 0; y < this.cracks.height; y++) this.paintRow(surface, values, y);
    return surface;
  }

  private paintRow(surface: Float32Array, values: Float32Array, y: number): void {
    const { labels, size } = this;
    const { width } = this.cracks;
    const { first, columns } = this.levels[0];
    const pixel = 1 / size;
    const v = ((y % size) + 0.5) * pixel;
    const rowEnd = (y + 1) * width;
    for (let at = y * width, cell = ((y / size) | 0) * columns; at < rowEnd; cell++) {
      const end = Math.min(at + size, rowEnd);
      for (let u = pixel / 2; at < end; ) {
        const label = labels[at];
        let left = 0;
        let rise = 0;
        if (label !== MISSING) {
          const piece = 4 * (first[cell] + label);
          left = f32(values[piece] + f32(f32(values[piece + 2] - values[piece]) * v));
          rise = f32(f32(values[piece + 1] + f32(f32(values[piece + 3] - values[piece + 1]) * v)) - left);
        }
        for (; at < end && labels[at] === label; at++, u += pixel) surface[at] = left + f32(rise * u);
      }
    }
  }

  private finest(): Level {
    const { size } = this;
    const [columns, rows] = [Math.ceil(this.cracks.width / size), Math.ceil(this.cracks.height / size)];
    const [first, isWhole] = [new Int32Array(columns * rows + 1), new Uint8Array(columns * rows)];
    const sets = new Int32Array(size * size);
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, cell++) {
        isWhole[cell] = +this.isWhole(column * size, row * size);
        first[cell + 1] = first[cell] + (isWhole[cell] ? 1 : this.label(column * size, row * size, sets));
      }
    }
    const level = new Level(size, columns, rows, first, isWhole);
    for (let at = 0; at < size * size; at++) {
      addPixel(level.moments, WHOLE, ((at % size) + 0.5) / size, (Math.floor(at / size) + 0.5) / size);
    }
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, cell++) {
        if (!isWhole[cell]) this.measure(level, cell, column * size, row * size);
        if (column > 0) this.link(level, cell, column * size, row * size, 0);
        if (row > 0) this.link(level, cell, column * size, row * size, 1);
      }
    }
    return level;
  }

  /** Whether the cell that starts at a pixel lies inside the map, and has no gap and no crack within it. */
  private isWhole(left: number, top: number): boolean {
    const { cracks, labels, size } = this;
    const { corners, width } = cracks;
    if (left + size > width || top + size > cracks.height) return false;
    let flaws = 0;
    for (let y = 0; y < size; y++) {
      const corner = cracks.corner(left, top + y);
      const pixel = (top + y) * width + left;
      const above = y > 0 ? CUT_ABOVE : 0;
      flaws |= (corners[corner] & above) | labels[pixel];
      for (let x = 1; x < size; x++) flaws |= (corners[corner + x] & (above | CUT_LEFT)) | labels[pixel + x];
    }
    return flaws === 0;
  }

  /** Labels the pixels of a cell, and returns how many pieces it has. */
  private label(left: number, top: number, sets: Sets): number {
    const { cracks, labels, size } = this;
    const { corners, width } = cracks;
    const across = Math.min(size, width - left);
    const down = Math.min(size, cracks.height - top);
    const start = top * width + left;
    separated(sets);
    for (let y = 0; y < down; y++) {
      for (let x = 0, at = start + y * width, item = y * size; x < across; x++, at++, item++) {
        if (labels[at] === MISSING) continue;
        const cuts = corners[cracks.corner(left + x, top + y)];
        if (x > 0 && !(cuts & CUT_LEFT) && labels[at - 1] !== MISSING) join(sets, item, item - 1);
        if (y > 0 && !(cuts & CUT_ABOVE) && labels[at - width] !== MISSING) join(sets, item, item - size);
      }
    }
    let count = 0;
    for (let y = 0; y < down; y++) {
      for (let x = 0, at = start + y * width, item = y * size; x < across; x++, at++, item++) {
        if (labels[at] === MISSING) continue;
        const root = rootOf(sets, item);
        labels[at] = root === item ? count++ : labels[start + ((root / size) | 0) * width + (root % size)];
      }
    }
    return count;
  }

  /** Sums the moments of a cell's pieces. */
  private measure(level: Level, cell: number, left: number, top: number): void {
    const { labels, size } = this;
    const { width, height } = this.cracks;
    for (let y = 0; y < size && top + y < height; y++) {
      for (let x = 0; x < size && left + x < width; x++) {
        const label = labels[(top + y) * width + left + x];
        if (label === MISSING) continue;
        addPixel(
          level.moments,
          level.outlines[level.first[cell] + label],
          (x + 0.5) / size,
          (y + 0.5) / size,
        );
      }
    }
  }

  /** Links a cell's pieces with those of the cell to its left, for axis 0, or above it. */
  private link(level: Level, cell: number, left: number, top: number, axis: number): void {
    const { cracks, labels } = this;
    const { corners, width } = cracks;
    const before = cell - (axis ? level.columns : 1);
    const back = axis ? width : 1;
    const cut = axis ? CUT_ABOVE : CUT_LEFT;
    let at = top * width + left;
    let corner = cracks.corner(left, top);
    for (let steps = Math.min(this.size, axis ? width - left : cracks.height - top); steps > 0; steps--) {
      if (!(corners[corner] & cut) && labels[at] !== MISSING && labels[at - back] !== MISSING) {
        level.links[axis].add(level.first[before] + labels[at - back], level.first[cell] + labels[at]);
        if (level.isWhole[before] && level.isWhole[cell]) return;
      }
      at += axis ? 1 : width;
      corner += axis ? 1 : cracks.stride;
    }
  }

  private findRegions(): void {
    const { areas, levels } = this;
    const top = levels[levels.length - 1];
    // Linked pieces without a parent exist only at the top.
    const sets = separated(new Int32Array(top.parents.length));
    for (const { pieces, length } of top.links) {
      for (let at = 0; at < length; at += 2) join(sets, pieces[at], pieces[at + 1]);
    }
    for (let index = levels.length - 1; index >= 0; index--) {
      const { parents, regions, outlines, moments } = levels[index];
      for (let piece = 0; piece < parents.length; piece++) {
        if (parents[piece] !== NONE) {
          regions[piece] = levels[index + 1].regions[parents[piece]];
          continue;
        }
        const root = levels[index] === top ? rootOf(sets, piece) : piece;
        regions[piece] = root === piece ? areas.push(0) - 1 : regions[root];
        areas[regions[piece]] = f32(areas[regions[piece]] + areaOf(moments, outlines[piece]));
      }
    }
  }
}
