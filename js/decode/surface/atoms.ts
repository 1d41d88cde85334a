// An atom is a connected part of one bilinear hat: the corners of pieces that meet at one node and hang together.
// Such a corner is a member, numbered 4 * piece + corner.
import { f32 } from "../arithmetic.js";
import { energyOf } from "./bilinear.js";
import { type Level, NONE } from "./level.js";
import { join, type Sets, separated } from "./sets.js";

/** An atom exists if its energy is at least this times its cell's side. */
const LEAST_ENERGY = f32(0.3);
/** Regions of fewer pixels than this, or than a cell, have no atoms. */
const LEAST_AREA = 8;

/** The groups of one level's members. Slivers, and groups in small regions, are no atoms. */
export class Groups {
  /** Each member's next in its group, in rising order, or NONE. */
  readonly next: Int32Array;
  private readonly sets: Sets;

  constructor(
    private readonly level: Level,
    private readonly areas: number[],
  ) {
    const sets = separated(new Int32Array(4 * level.parents.length));
    for (let axis = 0; axis < 2; axis++) {
      const { pieces, length } = level.links[axis];
      // The steps from a corner to the next one across the link, and along the edge that it crosses.
      const [across, along] = axis ? [2, 1] : [1, 2];
      for (let at = 0; at < length; at += 2) {
        join(sets, 4 * pieces[at] + across, 4 * pieces[at + 1]);
        join(sets, 4 * pieces[at] + 3, 4 * pieces[at + 1] + along);
      }
    }
    for (let member = 0; member < sets.length; member++) sets[member] = sets[sets[member]];
    const next = new Int32Array(sets.length).fill(NONE);
    for (let member = sets.length - 1; member >= 0; member--) {
      if (sets[member] === member) continue;
      next[member] = next[sets[member]];
      next[sets[member]] = member;
    }
    this.sets = sets;
    this.next = next;
  }

  isFirst(member: number): boolean {
    return this.sets[member] === member;
  }

  /** One over the norm of the group that starts with `first`, or 0 if it is no atom. */
  scale(first: number): number {
    const { moments, outlines, regions, size } = this.level;
    let energy = 0;
    for (let member = first; member !== NONE; member = this.next[member]) {
      energy = f32(energy + energyOf(moments, outlines[member >> 2], member & 3));
    }
    const isAtom =
      energy >= LEAST_ENERGY * size && this.areas[regions[first >> 2]] >= Math.max(size * size, LEAST_AREA);
    return isAtom ? f32(1 / f32(Math.sqrt(energy))) : 0;
  }
}
