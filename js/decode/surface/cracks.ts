// Cracks: the edges between pixels across which the surface is cut. Corner (x, y) is the top left one of pixel (x, y).

// Directions are numbered clockwise on the screen, so adding 1 turns right.
export const EAST = 0;
export const SOUTH = 1;
const WEST = 2;
const NORTH = 3;
export const STEP_X = Int8Array.of(1, 0, -1, 0);
export const STEP_Y = Int8Array.of(0, 1, 0, -1);

// An edge's bits in a corner's byte, to be shifted by its direction.
export const CRACK = 1;
/** The edge cannot be a crack, or has been read. */
export const SETTLED = 16;
export const ALL_CRACKS = 0x0f;
const ALL_SETTLED = 0xf0;

/** Corners beyond each border, so that neighbours can be looked at without checks. */
const MARGIN = 4;

export function opposite(direction: number): number {
  return direction ^ 2;
}

export class Cracks {
  readonly stride: number;
  readonly corners: Uint8Array;
  /** How a step in each direction changes a corner's index. */
  readonly offsets: Int32Array;
  count = 0;

  /** No cracks. Edges on the border or beside a missing pixel are settled. */
  constructor(
    readonly width: number,
    readonly height: number,
    readonly missing?: Uint8Array,
  ) {
    this.stride = width + 1 + 2 * MARGIN;
    this.offsets = Int32Array.of(1, this.stride, -1, -this.stride);
    const corners = new Uint8Array(this.stride * (height + 1 + 2 * MARGIN)).fill(ALL_SETTLED);
    this.corners = corners;
    corners.fill(ALL_SETTLED ^ (SETTLED << SOUTH), this.corner(1, 0), this.corner(width, 0));
    corners.fill(ALL_SETTLED ^ (SETTLED << NORTH), this.corner(1, height), this.corner(width, height));
    for (let y = 1; y < height; y++) {
      corners.fill(0, this.corner(1, y), this.corner(width, y));
      corners[this.corner(0, y)] ^= SETTLED << EAST;
      corners[this.corner(width, y)] ^= SETTLED << WEST;
    }
    for (let at = missing?.indexOf(1) ?? -1; missing && at >= 0; at = missing.indexOf(1, at + 1)) {
      let corner = this.corner(at % width, Math.floor(at / width));
      for (let direction = 0; direction < 4; direction++) {
        this.mark(corner, direction, SETTLED);
        corner += this.offsets[direction];
      }
    }
  }

  /** The index of corner (x, y). */
  corner(x: number, y: number): number {
    return (y + MARGIN) * this.stride + x + MARGIN;
  }

  x(corner: number): number {
    return (corner % this.stride) - MARGIN;
  }

  y(corner: number): number {
    return ((corner / this.stride) | 0) - MARGIN;
  }

  has(corner: number, direction: number): boolean {
    return (this.corners[corner] & (CRACK << direction)) !== 0;
  }

  isSettled(corner: number, direction: number): boolean {
    return (this.corners[corner] & (SETTLED << direction)) !== 0;
  }

  /** Sets `bits` on an edge, at both its ends. */
  mark(corner: number, direction: number, bits: number): void {
    this.corners[corner] |= bits << direction;
    this.corners[corner + this.offsets[direction]] |= bits << opposite(direction);
  }
}
