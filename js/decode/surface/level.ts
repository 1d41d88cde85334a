// One scale of the surface's basis. A piece is a connected part of one square cell.
import { addChild, MOMENTS } from "./bilinear.js";
import { join, rootOf, separated } from "./sets.js";

/** A piece without a parent. */
export const NONE = -1;
/** The outline of a piece that fills its cell. Most do, and they share their moments. */
export const WHOLE = 0;

/** Pairs of pieces that touch without a crack, the earlier first. A pair may be listed more than once. */
export class Links {
  pieces = new Int32Array(64);
  length = 0;

  add(first: number, second: number): void {
    const { pieces, length } = this;
    if (length > 0 && pieces[length - 2] === first && pieces[length - 1] === second) return;
    if (length === pieces.length) {
      this.pieces = new Int32Array(2 * length);
      this.pieces.set(pieces);
    }
    this.pieces[length] = first;
    this.pieces[length + 1] = second;
    this.length += 2;
  }
}

export class Level {
  /** Each piece's piece one level up, unless it is a whole region or at the top. */
  readonly parents: Int32Array;
  readonly regions: Int32Array;
  /** Which quarter of the cell above each piece's cell is, row by row. */
  readonly quadrants: Uint8Array;
  /** Where each piece's moments start. */
  readonly outlines: Int32Array;
  readonly moments: Float32Array;
  /** Side by side, and one above the other. */
  readonly links = [new Links(), new Links()];

  /**
   * Cells have a side of `size` pixels. `first` tells where each one's pieces start, row by row, and where the last
   * one's end. `isWhole` is 1 for the cells that one piece fills.
   */
  constructor(
    readonly size: number,
    readonly columns: number,
    readonly rows: number,
    readonly first: Int32Array,
    readonly isWhole: Uint8Array,
  ) {
    const count = first[columns * rows];
    this.parents = new Int32Array(count).fill(NONE);
    this.regions = new Int32Array(count);
    this.quadrants = new Uint8Array(count);
    this.outlines = new Int32Array(count);
    let outlines = 1;
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, cell++) {
        for (let piece = first[cell]; piece < first[cell + 1]; piece++) {
          this.quadrants[piece] = (column & 1) | ((row & 1) << 1);
          this.outlines[piece] = isWhole[cell] ? WHOLE : MOMENTS * outlines++;
        }
      }
    }
    this.moments = new Float32Array(MOMENTS * outlines);
  }

  /** The index of a cell, or NONE if it is outside. */
  cell(column: number, row: number): number {
    return column >= 0 && row >= 0 && column < this.columns && row < this.rows
      ? row * this.columns + column
      : NONE;
  }

  /** The level above. It sets this level's parents. */
  coarser(): Level {
    const above = this.merged();
    const { parents, quadrants, outlines, moments } = this;
    for (let quadrant = 0; quadrant < 4; quadrant++) addChild(above.moments, WHOLE, moments, WHOLE, quadrant);
    // The children of one parent are numbered in the order of their quadrants, which is the order of its sums.
    for (let child = 0; child < parents.length; child++) {
      const outline = parents[child] === NONE ? WHOLE : above.outlines[parents[child]];
      if (outline !== WHOLE) addChild(above.moments, outline, moments, outlines[child], quadrants[child]);
    }
    for (let axis = 0; axis < 2; axis++) {
      const { pieces, length } = this.links[axis];
      for (let at = 0; at < length; at += 2) {
        const leavesCell = (quadrants[pieces[at]] >> axis) & 1;
        if (leavesCell) above.links[axis].add(parents[pieces[at]], parents[pieces[at + 1]]);
      }
    }
    return above;
  }

  /** Joins the pieces of each 2×2 cells into those of the level above. */
  private merged(): Level {
    const { parents, quadrants } = this;
    const sets = separated(new Int32Array(parents.length));
    const isLinked = new Uint8Array(parents.length);
    for (let axis = 0; axis < 2; axis++) {
      const { pieces, length } = this.links[axis];
      for (let at = 0; at < length; at += 2) {
        isLinked[pieces[at]] = isLinked[pieces[at + 1]] = 1;
        if (((quadrants[pieces[at]] >> axis) & 1) === 0) join(sets, pieces[at], pieces[at + 1]);
      }
    }
    const [columns, rows] = [(this.columns + 1) >> 1, (this.rows + 1) >> 1];
    const [first, isWhole] = [new Int32Array(columns * rows + 1), new Uint8Array(columns * rows)];
    for (let row = 0, cell = 0, count = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, cell++) {
        let wholeQuarters = 0;
        for (let quadrant = 0; quadrant < 4; quadrant++) {
          const quarter = this.cell(2 * column + (quadrant & 1), 2 * row + (quadrant >> 1));
          if (quarter === NONE) continue;
          for (let child = this.first[quarter]; child < this.first[quarter + 1]; child++) {
            if (!isLinked[child]) continue;
            const root = rootOf(sets, child);
            parents[child] = root === child ? count++ : parents[root];
            wholeQuarters += this.isWhole[quarter];
          }
        }
        first[cell + 1] = count;
        isWhole[cell] = +(wholeQuarters === 4 && count === first[cell] + 1);
      }
    }
    return new Level(2 * this.size, columns, rows, first, isWhole);
  }
}
