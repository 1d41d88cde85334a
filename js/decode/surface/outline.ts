// The cracks in the stream: a raster scan finds a contour's first corner, and from there all that is joined to it
// is walked, depth first.
import { clamp, countOnes, ilog2 } from "../arithmetic.js";
import type { Reader } from "../coder.js";
import { damaged } from "../error.js";
import { newBits } from "../models.js";
import { ALL_CRACKS, type Cracks, EAST, opposite, SETTLED, SOUTH, STEP_X, STEP_Y } from "./cracks.js";
import type { Network } from "./network.js";
import { TRAIL_ROWS, Trail } from "./trail.js";

// The network's rows after those of the trail.
const NEIGHBOURS = TRAIL_ROWS;
const OPEN = NEIGHBOURS + 28;
const WAITING = OPEN + 8;
const SCAN = WAITING + 81;
/** The network's first output. The next two are for the first two edges ahead. */
const IRREGULAR = 0;

/** The scan remembers where contours have been in cells of 4×4 corners, with a margin of this many. */
const CELL_MARGIN = 3;
// What it remembers of a cell.
const BESIDE_CONTOUR = 1;
const ON_CONTOUR = 2;
const NEAR_SPECK = 4;
/** A contour of fewer cracks than this is a speck. */
const SPECK = 16;
/** Plain corners far from any contour are asked about this many at a time. */
const RUN = 16;
const START_CONTEXTS = 24;
const EAST_AND_SOUTH_SETTLED = (SETTLED << EAST) | (SETTLED << SOUTH);
/** How many steps of a trail are found again after a jump. */
const RETRACED = 24;
const DISTANCE_BUCKETS = Int8Array.of(0, 1, 2, 2, 3, 3, 3, 3, 3, 4);

/** How far (dx, dy) leads in `direction`, from 0 to 8. */
function distanceBucket(dx: number, dy: number, direction: number): number {
  const way = (dx * STEP_X[direction] + dy * STEP_Y[direction]) | 0;
  const size = DISTANCE_BUCKETS[Math.min(Math.abs(way), 9)];
  return way < 0 ? 4 - size : 4 + size;
}

export class Outline {
  // For each context of the scan: the corners asked about, the contours that started there, and the chance of one.
  private readonly asked = new Int32Array(START_CONTEXTS);
  private readonly found = new Int32Array(START_CONTEXTS);
  private readonly chances = new Int32Array(START_CONTEXTS);
  private readonly openings = newBits(4);
  private readonly branches = newBits(36);
  private readonly near: Uint8Array;
  private readonly columns: number;
  /** The most cracks that a stream may hold. */
  private readonly limit: number;
  /** Cracks that have been read but not followed, as 4 times the corner that they leave, plus their direction. */
  private readonly waiting: number[] = [];
  /** Where the scan stands. No crack that has not been read touches an earlier corner. */
  private first = 0;
  private readonly trail = new Trail();
  private readonly steps = new Uint8Array(RETRACED);
  /** Straight on, to the side of the last turn, and to the other side. */
  private readonly ahead = new Uint8Array(3);

  constructor(
    private readonly reader: Reader,
    private readonly network: Network,
    private readonly cracks: Cracks,
  ) {
    const { width, height } = cracks;
    this.columns = (width >> 2) + 2 * CELL_MARGIN + 1;
    this.near = new Uint8Array(this.columns * ((height >> 2) + 2 * CELL_MARGIN + 1));
    this.limit = Math.floor((width * height) / 6) + 4096;
  }

  read(): void {
    for (let y = 0; y <= this.cracks.height; y++) {
      for (let context = 0; context < START_CONTEXTS; context++) this.refresh(context);
      this.scan(y);
    }
  }

  private refresh(context: number): void {
    const chance = ((2 * this.found[context] + 1) * 32_768) / (this.asked[context] + 500);
    this.chances[context] = clamp(chance, 1, 65_535);
  }

  private cell(x: number, y: number): number {
    return ((y >> 2) + CELL_MARGIN) * this.columns + (x >> 2) + CELL_MARGIN;
  }

  private scan(y: number): void {
    const { reader, cracks, asked, chances, near } = this;
    const { corners, width } = cracks;
    const row = cracks.corner(0, y);
    for (let x = 0; x <= width; x++) {
      let context = 0;
      if (x % RUN === 0 && x + RUN <= width && this.isPlainRun(row + x, this.cell(x, y))) {
        const starts = reader.decide(Math.min(chances[0], 2048) * RUN);
        const passed = starts ? reader.uniform(RUN) : RUN - 1;
        asked[0] += passed + 1;
        x += passed;
        if (!starts) continue;
      } else {
        const state = corners[row + x];
        if ((state & EAST_AND_SOUTH_SETTLED) === EAST_AND_SOUTH_SETTLED) continue;
        context = 8 * (x === 0 || y === 0 ? 2 : +(state !== 0)) + near[this.cell(x, y)];
        asked[context]++;
        if (!reader.decide(chances[context])) continue;
      }
      this.found[context]++;
      this.refresh(context);
      this.contour(row + x, (context >> 3) & 1);
    }
  }

  private isPlainRun(corner: number, cell: number): boolean {
    const { near } = this;
    const { corners } = this.cracks;
    let any = near[cell] | near[cell + 1] | near[cell + 2] | near[cell + 3];
    for (let at = corner; at < corner + RUN && !any; at++) any = corners[at];
    return !any;
  }

  /** Reads all that is joined to the corner `first`. `isTouched` is 1 if it lies inside and has a settled edge. */
  private contour(first: number, isTouched: number): void {
    const { reader, cracks, waiting, openings, near } = this;
    const countBefore = cracks.count;
    const canEast = !cracks.isSettled(first, EAST);
    const canSouth = !cracks.isSettled(first, SOUTH);
    const east = canEast && (!canSouth || reader.bit(openings, isTouched) === 1);
    const south = canSouth && (!east || reader.bit(openings, 2 + isTouched) === 1);
    this.first = first;
    this.settle(first, SOUTH, +south);
    this.settle(first, EAST, +east);
    let isFollowed = false;
    for (let crack = waiting.pop(); crack !== undefined; crack = waiting.pop()) {
      const corner = (crack >> 2) + cracks.offsets[crack & 3];
      if (isFollowed) this.trail.go(crack & 3);
      else this.retrace(corner, crack & 3);
      isFollowed = this.visit(corner);
    }
    if (cracks.count - countBefore >= SPECK) return;
    const cell = this.cell(cracks.x(first), cracks.y(first));
    for (let down = 0; down <= 3; down++) {
      for (let across = -3; across <= 3; across++) near[cell + down * this.columns + across] |= NEAR_SPECK;
    }
  }

  /** Reads the edges ahead of `corner`, and tells whether any is a new crack. */
  private visit(corner: number): boolean {
    const { reader, network, cracks, ahead, trail } = this;
    ahead[0] = trail.heading();
    ahead[1] = trail.sameSide();
    ahead[2] = opposite(ahead[1]);
    // A bit for each edge ahead.
    let open = 0;
    let chosen = 0;
    let joins = false;
    for (let at = 0; at < 3; at++) {
      const to = ahead[at];
      if (!cracks.isSettled(corner, to) && corner + cracks.offsets[to] > this.first) open |= 1 << at;
      joins ||= cracks.has(corner, to);
    }
    const x = cracks.x(corner);
    const y = cracks.y(corner);
    this.markNear(this.cell(x, y));
    if (!open) return false;
    const last = ilog2(open);

    let isRegular = false;
    if (!joins) {
      this.describe(corner, x, y, open);
      network.begin();
      isRegular = !network.decide(reader, IRREGULAR);
      for (let at = 0; isRegular && !chosen; at++) {
        if (open & (1 << at) && (at === last || network.decide(reader, 1 + at))) chosen = 1 << at;
      }
      network.end();
    }
    for (let at = 0; !isRegular && at <= last; at++) {
      const context = 18 * +joins + 6 * countOnes(chosen) + 2 * at + +(at === last);
      if (open & (1 << at)) chosen |= reader.bit(this.branches, context) << at;
    }
    for (let at = last; at >= 0; at--)
      if (open & (1 << at)) this.settle(corner, ahead[at], (chosen >> at) & 1);
    return chosen !== 0;
  }

  private settle(corner: number, direction: number, crack: number): void {
    this.cracks.mark(corner, direction, SETTLED | crack);
    if (!crack) return;
    if (++this.cracks.count > this.limit) throw damaged("the contours do not end");
    this.waiting.push(4 * corner + direction);
  }

  private markNear(cell: number): void {
    const { near, columns } = this;
    if (near[cell] & ON_CONTOUR) return;
    for (let row = cell - columns; row <= cell + columns; row += columns) {
      for (let at = row - 1; at <= row + 1; at++) near[at] |= BESIDE_CONTOUR;
    }
    near[cell] |= ON_CONTOUR;
  }

  /** Sets the trail to a walk that came to `end` in `direction` along known cracks, as straight as they allow. */
  private retrace(end: number, direction: number): void {
    const { cracks, steps, trail } = this;
    let count = 1;
    steps[0] = direction;
    for (let corner = end; count < RETRACED; count++) {
      const later = steps[count - 1];
      corner -= cracks.offsets[later];
      if (cracks.has(corner, opposite(later))) steps[count] = later;
      else if (cracks.has(corner, (later + 3) & 3)) steps[count] = (later + 1) & 3;
      else if (cracks.has(corner, (later + 1) & 3)) steps[count] = (later + 3) & 3;
      else break;
    }
    trail.start(steps[count - 1]);
    for (let at = count - 2; at >= 0; at--) trail.go(steps[at]);
  }

  private describe(corner: number, x: number, y: number, open: number): void {
    const { network, cracks, ahead, waiting } = this;
    const { corners, offsets } = cracks;
    this.trail.describe(network);
    const side = offsets[ahead[1]];
    for (let forward = 0; forward < 4; forward++) {
      const first = corner + forward * offsets[ahead[0]] - 3 * side;
      for (let at = 0; at < 7; at++) {
        if (corners[first + at * side] & ALL_CRACKS) network.add(NEIGHBOURS + 7 * forward + at);
      }
    }
    network.add(OPEN + open);
    if (waiting.length > 0) {
      const crack = waiting[waiting.length - 1];
      const end = (crack >> 2) + offsets[crack & 3];
      const dx = cracks.x(end) - x;
      const dy = cracks.y(end) - y;
      network.add(WAITING + 9 * distanceBucket(dx, dy, ahead[0]) + distanceBucket(dx, dy, ahead[1]));
    }
    const belowScan = y - cracks.y(this.first);
    if (belowScan < 3) network.add(SCAN + belowScan);
  }
}
