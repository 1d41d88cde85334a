// The chance of a yes: counts under hashed contexts, hints, and the neighbours' votes, weighed by mixers.
import { clamp, f32, ilog2 } from "../arithmetic.js";
import type { Reader } from "../coder.js";
import { miss, mix, opinion, squash, train } from "../mixing.js";
import { learn, newBits } from "../models.js";

const CONTEXTS = 8;
const HINTS = 4;
/** The top bits of a mask of neighbours vote. */
const VOTES = 28;
const INPUTS = CONTEXTS + HINTS + VOTES;
const MIXERS = 3;
/** The sets of weights that each mixer chooses from. */
const SETS = 256;
/** A count follows about this many of its latest answers. */
const MEMORY = 100;
const FIRST_WEIGHT = 0.15;
// A set of weights learns fast at first, and slows by a share of what is left with every answer.
const FIRST_RATE = 0.02;
const LAST_RATE = f32(0.004);
const SLOWING = f32(0.002);
const GLANCE_RATE = f32(0.005);

/** The weight of the next answer in 1/32768, by how many came before. */
const RATE = Int32Array.from({ length: MEMORY + 1 }, (_, seen) => 65_536 / (2 * seen + 3));
/** A slot that has seen nothing, at even odds. */
const BLANK = 1 << 31;

/** For each first set and context, the high and the low half of what is added before hashing. */
const SALTS = new Int32Array(2 * SETS * CONTEXTS);
for (let at = 0; at < SETS * CONTEXTS; at++) {
  const salt = BigInt((Math.floor(at / CONTEXTS) + 256) * (2 * (at % CONTEXTS) + 1)) * 0x2545f4914f6cdd1dn;
  SALTS[2 * at] = Number(BigInt.asIntN(32, salt >> 32n));
  SALTS[2 * at + 1] = Number(BigInt.asIntN(32, salt));
}

/** The high half of a 64-bit number times 0x9e3779b97f4a7c15. */
function scrambled(high: number, low: number): number {
  const first = (low >>> 16) * 0x7c15 + (((low & 0xffff) * 0x7c15) >>> 16);
  const second = (low & 0xffff) * 0x7f4a + (first & 0xffff);
  const carried = (low >>> 16) * 0x7f4a + (first >>> 16) + (second >>> 16);
  return (carried + Math.imul(low, 0x9e3779b9) + Math.imul(high, 0x7f4a7c15)) | 0;
}

/** Ends `inputs` with 1 for each of `voters` that is set, and -1 for the others. */
function castVotes(inputs: Float64Array, voters: number): void {
  const first = inputs.length - 32;
  for (let bit = 32 - VOTES; bit < 32; bit++) inputs[first + bit] = ((voters >> bit) & 1) * 2 - 1;
}

/** The full model. A question is put by setting each `context` and the `hints`, and calling `answer`. */
export class Judge {
  /** From the top: 16 bits of chance, 8 that tell apart the contexts that hash here, and 8 that count answers. */
  private readonly slots: Int32Array;
  private readonly indexShift: number;
  private readonly weights = new Float32Array(MIXERS * SETS * INPUTS);
  private readonly rates = new Float32Array(MIXERS * SETS).fill(FIRST_RATE);
  // The question at hand.
  private readonly sets = new Int32Array(MIXERS);
  private readonly places = new Int32Array(CONTEXTS);
  private readonly found = new Int32Array(CONTEXTS);
  private readonly inputs = new Float64Array(INPUTS);
  private readonly mixed = new Float64Array(MIXERS);
  /** The question's contexts, as a high and a low half each. */
  private readonly contexts = new Int32Array(2 * CONTEXTS);
  /** Opinions that come from no count. */
  readonly hints = new Float32Array(HINTS);

  constructor(
    private readonly reader: Reader,
    pixels: number,
  ) {
    const indexBits = clamp(ilog2(pixels) - 1, 17, 20);
    this.slots = new Int32Array(1 << indexBits).fill(BLANK);
    this.indexShift = 32 - indexBits;
    for (let at = 0; at < this.weights.length; at += INPUTS) {
      this.weights.fill(FIRST_WEIGHT, at, at + INPUTS - VOTES);
    }
  }

  context(at: number, low: number, high = 0): void {
    this.contexts[2 * at] = high;
    this.contexts[2 * at + 1] = low;
  }

  /** Reads the answer. `turn` names the question, and the three choose the mixers' sets of weights. */
  answer(voters: number, turn: number, second: number, third: number): number {
    const { sets, inputs, weights, rates, mixed } = this;
    this.lookUp(turn);
    for (let at = 0; at < HINTS; at++) inputs[CONTEXTS + at] = this.hints[at];
    castVotes(inputs, voters);
    sets[0] = turn;
    sets[1] = SETS + second;
    sets[2] = 2 * SETS + third;
    for (let at = 0; at < MIXERS; at++) mixed[at] = mix(weights, sets[at] * INPUTS, inputs, INPUTS - VOTES);
    const yes = this.reader.decide(squash(f32(f32(f32(mixed[0] + mixed[1]) + mixed[2]) * f32(0.34))));
    for (let at = 0; at < MIXERS; at++) {
      const rate = rates[sets[at]];
      train(weights, sets[at] * INPUTS, inputs, INPUTS - VOTES, f32(miss(squash(mixed[at]), yes) * rate));
      rates[sets[at]] += f32(f32(LAST_RATE - rate) * SLOWING);
    }
    this.count(yes);
    return yes;
  }

  private lookUp(turn: number): void {
    const { contexts, slots, places, found, inputs } = this;
    for (let at = 0; at < CONTEXTS; at++) {
      const salt = 2 * (turn * CONTEXTS + at);
      const low = (contexts[2 * at + 1] + SALTS[salt + 1]) | 0;
      const carry = +(low >>> 0 < SALTS[salt + 1] >>> 0);
      const hash = scrambled((contexts[2 * at] + SALTS[salt] + carry) | 0, low);
      const check = (hash << 6) & 0xff00;
      places[at] = hash >>> this.indexShift;
      const slot = slots[places[at]];
      found[at] = (slot & 0xff00) === check ? slot : BLANK | check;
      inputs[at] = opinion(found[at]);
    }
  }

  private count(yes: number): void {
    const { slots, places, found } = this;
    for (let at = 0; at < CONTEXTS; at++) {
      const slot = found[at];
      const seen = slot & 255;
      const step = (Math.imul((-yes & 0xffff) - (slot >>> 16), RATE[seen]) + (1 << 14)) >> 15;
      slots[places[at]] = slot + (step << 16) + +(seen < MEMORY);
    }
  }
}

/** A cheaper model, for whether a rank is its likeliest: one count, three hints and the votes. */
export class Glance {
  private readonly counts = newBits(1 << 12);
  private readonly inputs = new Float64Array(4 + VOTES).fill(1);
  private readonly weights = new Float32Array(16 * (4 + VOTES)).map((_, at) => (at % (4 + VOTES) ? 0 : 0.8));

  chance(voters: number, set: number, context: number, columnDue: number, rowDue: number): number {
    const { inputs } = this;
    inputs[0] = opinion(this.counts[context]);
    inputs[2] = columnDue;
    inputs[3] = rowDue;
    castVotes(inputs, voters);
    return squash(mix(this.weights, set * inputs.length, inputs, 4));
  }

  /** Learns the answer to the question that `chance` was last asked. */
  learn(set: number, context: number, chance: number, yes: number): void {
    train(this.weights, set * this.inputs.length, this.inputs, 4, f32(miss(chance, yes) * GLANCE_RATE));
    learn(this.counts, context, yes);
  }
}
