// The coefficients in the stream: the regions' constants, then the atoms from coarse to fine.
import { clamp, f32, ilog2 } from "../arithmetic.js";
import type { Reader } from "../coder.js";
import { type Bits, newBits, UNSIGNED } from "../models.js";
import { Groups } from "./atoms.js";
import { refine } from "./bilinear.js";
import { type Level, NONE } from "./level.js";
import type { Network } from "./network.js";
import type { Pyramid } from "./pyramid.js";

// Where each group of features starts among the network's rows. Those of four neighbours come first.
const SCALE = 4 * 8;
const SHARE = SCALE + 8;
const BUSY = SHARE + 8;
const PARITY = BUSY + 12;
const PARENT = PARITY + 3;
const COARSER = PARENT + 3 * 11;
const AREA = COARSER + 11;
const RECENT = AREA + 8;
const RIVALS = RECENT + 10;
/** In place of a neighbour's count, if the atom does not reach it. */
const UNREACHED = 4;

// The network's outputs.
const NONZERO = 0;
const NEGATIVE = 1;
const OVER_ONE = 2;
const OVER_TWO = 3;

// In cells up to this size, an atom with less than this around it skips the network unless it is not zero.
const CALM_SIZE = 8;
const CALM_BUSY = 1.5;
/** The constant of a region that lies flat on the bottom of the span, and has no atoms. */
const FLOOR = 0;
/** Which of so many parts of the span a constant lies in is learnt. */
const BINS = 16;
/** A share of recent atoms below this is lost in the next sum, and would slow down as it became subnormal. */
const NEGLIGIBLE = 1e-20;

/** `count` bounds from `first` on, each `ratio` times the last. */
function octaves(first: number, ratio: number, count: number): Float32Array {
  const bounds = new Float32Array(count).fill(first);
  for (let at = 1; at < count; at++) bounds[at] = bounds[at - 1] * f32(ratio);
  return bounds;
}
const SHARE_BOUNDS = octaves(1.55, 1.3, 7);
const BUSY_BOUNDS = octaves(0.3, 1.45, 11);
const AREA_BOUNDS = octaves(1, 3, 7);
const RECENT_BOUNDS = octaves(0.005, 1.75, 9);
const HEIGHT_BOUNDS = octaves(0.05, 2, 5);

function reached(value: number, bounds: Float32Array): number {
  let count = 0;
  while (count < bounds.length && value >= bounds[count]) count++;
  return count;
}

/** What the pieces of one level know of the coefficients read so far. */
class Seen {
  /** The level's coefficients at each corner, kept from -3 to 3, and a piece's four as one number. */
  readonly counts: Int8Array;
  readonly allCounts: Int32Array;
  /** How many non-zero coefficients lie around each piece, with each coarser level counting half. */
  readonly busy: Float32Array;
  /** What the level adds to each corner. */
  readonly own: Float32Array;
  /** The surface down to this level, at each corner. */
  readonly values: Float32Array;

  constructor(
    readonly level: Level,
    constants: Float32Array,
    readonly above?: Seen,
  ) {
    const { parents, quadrants, regions } = level;
    this.counts = new Int8Array(4 * parents.length);
    this.allCounts = new Int32Array(this.counts.buffer);
    this.busy = new Float32Array(parents.length);
    this.own = new Float32Array(4 * parents.length);
    this.values = new Float32Array(4 * parents.length);
    for (let piece = 0; piece < parents.length; piece++) {
      const parent = parents[piece];
      if (above && parent !== NONE) {
        this.busy[piece] = above.busy[parent] / 2 + above.activity(parent);
        refine(this.values, 4 * piece, above.values, 4 * parent, quadrants[piece]);
      } else {
        for (let corner = 0; corner < 4; corner++)
          this.values[4 * piece + corner] = constants[regions[piece]];
      }
    }
  }

  private activity(piece: number): number {
    if (this.allCounts[piece] === 0) return 0;
    let sum = 0;
    for (let at = 4 * piece; at < 4 * piece + 4; at++) sum += Math.min(Math.abs(this.counts[at]), 2);
    return sum;
  }

  /** Writes to `corners` what the level `up` levels above adds to `piece`. */
  added(piece: number, up: number, corners: Float32Array): void {
    const parent = this.level.parents[piece];
    if (!this.above || parent === NONE) {
      corners.fill(0);
    } else if (up === 1) {
      refine(corners, 0, this.above.own, 4 * parent, this.level.quadrants[piece]);
    } else {
      this.above.added(parent, up - 1, corners);
      refine(corners, 0, corners, 0, this.level.quadrants[piece]);
    }
  }
}

export class Heights {
  /** Each region's height above the bottom of the span. */
  private readonly constants: Float32Array;
  private readonly large = newBits(UNSIGNED);
  private readonly corners = new Float32Array(4);
  // The atom at hand: one over its norm, and the most that any of its pieces is busy.
  private scale = 0.5;
  private busy = 0.5;
  /** The share of recent atoms that were not zero. */
  private recent = 0.5;
  /** 0 for a node's first atom, then 1 after a zero and 2 after any other. */
  private rival = 0;

  /** `step` is that of an atom of norm 1. */
  constructor(
    private readonly reader: Reader,
    private readonly network: Network,
    private readonly pyramid: Pyramid,
    private readonly step: number,
  ) {
    this.constants = new Float32Array(pyramid.areas.length);
  }

  /** The corner values of the finest pieces. `range` is the greatest height. */
  read(range: number): Float32Array {
    this.readConstants(range);
    const { levels } = this.pyramid;
    let seen = this.readLevel(levels[levels.length - 1]);
    for (let index = levels.length - 2; index >= 0; index--) seen = this.readLevel(levels[index], seen);
    return seen.values;
  }

  private readConstants(range: number): void {
    const { reader, constants } = this;
    const { areas } = this.pyramid;
    const [floor, bins] = [newBits(4), newBits(BINS)];
    for (let region = 0, isFloor = 0; region < areas.length; region++) {
      isFloor = reader.bit(floor, +(areas[region] < 32) + 2 * isFloor);
      if (isFloor) continue;
      const step = Math.max(f32(this.step / f32(Math.sqrt(areas[region]))), 1);
      const most = Math.max(f32(f32(range / step) + 0.5) | 0, 1);
      const bin = reader.symbol(bins, 0, BINS);
      const low = Math.floor((bin * most) / BINS);
      constants[region] = (1 + low + reader.uniform(Math.floor(((bin + 1) * most) / BINS) - low)) * step;
    }
  }

  private readLevel(level: Level, above?: Seen): Seen {
    const seen = new Seen(level, this.constants, above);
    const groups = new Groups(level, this.pyramid.areas);
    const calm = newBits(4, 600, 6);
    this.recent = f32(0.1);
    for (let row = 0; row <= level.rows; row++) this.readRow(seen, groups, calm, row);
    return seen;
  }

  private readRow(seen: Seen, groups: Groups, calm: Bits, row: number): void {
    const { level } = seen;
    const { first, regions } = level;
    for (let column = 0; column <= level.columns; column++) {
      this.rival = 0;
      // The members at a node rise in this order, so its groups come in the order of their first members.
      for (let corner = 3; corner >= 0; corner--) {
        const cell = level.cell(column - (corner & 1), row - (corner >> 1));
        if (cell === NONE) continue;
        for (let piece = first[cell]; piece < first[cell + 1]; piece++) {
          const member = 4 * piece + corner;
          if (!groups.isFirst(member) || this.constants[regions[piece]] === FLOOR) continue;
          this.scale = groups.scale(member);
          if (this.scale > 0) this.readAtom(seen, groups.next, calm, member, (column & 1) + (row & 1));
        }
      }
    }
  }

  /** Reads the atom whose members start with `first`, and adds it to the surface. */
  private readAtom(seen: Seen, next: Int32Array, calm: Bits, first: number, parity: number): void {
    const { size } = seen.level;
    let busy = 0;
    let near = 0;
    for (let member = first; member !== NONE; member = next[member]) {
      if (seen.busy[member >> 2] > busy) busy = seen.busy[member >> 2];
      near |= seen.allCounts[member >> 2];
    }
    const isCalm = size <= CALM_SIZE && near === 0 && busy < CALM_BUSY;
    let count = 0;
    if (!isCalm || this.reader.bit(calm, +(this.scale * size > f32(1.6)) + 2 * +(busy > 0))) {
      this.busy = busy;
      this.describe(seen, next, first, parity);
      count = this.readCount(isCalm);
    }
    this.rival = count === 0 ? 1 : 2;
    if (count !== 0 || this.recent > NEGLIGIBLE) {
      this.recent = f32(this.recent + f32(+(count !== 0) - this.recent) / 128);
    }
    if (count === 0) return;
    const height = f32(f32(count) * f32(this.step * this.scale));
    for (let member = first; member !== NONE; member = next[member]) {
      seen.counts[member] = clamp(count, -3, 3);
      seen.own[member] = height;
      seen.values[member] += height;
    }
  }

  private readCount(isNonzero: boolean): number {
    const { reader, network } = this;
    let count = 0;
    network.begin();
    if (isNonzero || network.decide(reader, NONZERO)) {
      const sign = network.decide(reader, NEGATIVE) ? -1 : 1;
      if (!network.decide(reader, OVER_ONE)) count = sign;
      else count = sign * (network.decide(reader, OVER_TWO) ? 3 + reader.unsigned(this.large, 0) : 2);
    }
    network.end();
    return count;
  }

  private describe(seen: Seen, next: Int32Array, first: number, parity: number): void {
    const { network, corners } = this;
    const { counts, level } = seen;
    let west = UNREACHED;
    let north = UNREACHED;
    let northWest = UNREACHED;
    let northEast = UNREACHED;
    let last = first;
    for (let member = first; member !== NONE; member = next[member]) {
      const corner = member & 3;
      if (corner & 1) west = counts[member - 1];
      if (corner & 2) north = counts[member - 2];
      if (corner === 3) northWest = counts[member - 3];
      if (corner === 2) northEast = counts[member - 1];
      last = member;
    }
    network.add(3 + west);
    network.add(8 + 3 + north);
    network.add(16 + 3 + northWest);
    network.add(24 + 3 + northEast);
    network.add(PARITY + parity);
    for (let up = 1; up <= 2; up++) {
      seen.added(last >> 2, up, corners);
      const height = up * corners[last & 3];
      const size = reached(f32(Math.abs(height) / f32(this.step * this.scale)), HEIGHT_BOUNDS);
      network.add((up === 1 ? PARENT + 11 * parity : COARSER) + (height < 0 ? 5 - size : 5 + size));
    }
    const cells = this.pyramid.areas[level.regions[first >> 2]] / (level.size * level.size);
    network.add(SCALE + Math.min(ilog2(level.size) - 1, 7));
    network.add(SHARE + reached(this.scale * level.size, SHARE_BOUNDS));
    network.add(BUSY + reached(this.busy, BUSY_BOUNDS));
    network.add(AREA + reached(cells, AREA_BOUNDS));
    network.add(RECENT + reached(this.recent, RECENT_BOUNDS));
    network.add(RIVALS + this.rival);
  }
}
