// A small neural network that gives the odds of a few decisions from a list of features, and learns as it reads.
import WEIGHTS from "../../../src/codecs/contour/surface/weights.bin?inline";
import { f32 } from "../arithmetic.js";
import type { Reader } from "../coder.js";
import { miss, mix, squash } from "../mixing.js";

const UNITS = 32;
const OUTPUTS = 4;
const MOST_FEATURES = 47;
/** How many features the turn network has. The height network's rows follow its own. */
const TURN_FEATURES = 710;
/** A stored weight is a signed byte, in steps of this. */
const WEIGHT_STEP = f32(1 / 40);
const FEATURE_RATE = f32(0.012);
const OUTPUT_RATE = f32(0.001);

let trained: Float32Array | undefined;

export function trainedNetworks(): { turns: Network; heights: Network } {
  if (!trained) {
    const bytes = atob(WEIGHTS.slice(WEIGHTS.indexOf(",") + 1));
    trained = new Float32Array(bytes.length);
    for (let at = 0; at < bytes.length; at++)
      trained[at] = ((bytes.charCodeAt(at) << 24) >> 24) * WEIGHT_STEP;
  }
  const split = (OUTPUTS + TURN_FEATURES) * UNITS;
  return { turns: new Network(trained.slice(0, split)), heights: new Network(trained.slice(split)) };
}

/** An event is some calls of `add`, then `begin`, some of `decide`, and `end`. */
export class Network {
  private readonly biases = new Float32Array(OUTPUTS);
  /** Where the rows of the event's features start. */
  private readonly features = new Int32Array(MOST_FEATURES);
  private featureCount = 0;
  private readonly hidden = new Float64Array(UNITS);
  /** The hidden units above 0. The others neither count nor learn. */
  private readonly active = new Int32Array(UNITS);
  private activeCount = 0;
  /** How each of those should have been different. */
  private readonly blame = new Float32Array(UNITS);

  /** A row of weights for each output, then one for each feature. */
  constructor(private readonly rows: Float32Array) {}

  add(feature: number): void {
    this.features[this.featureCount++] = (OUTPUTS + feature) * UNITS;
  }

  begin(): void {
    const { rows, features, featureCount, hidden, active, blame } = this;
    for (let unit = 0; unit < UNITS; unit += 4) {
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (let feature = 0; feature < featureCount; feature++) {
        const at = features[feature] + unit;
        a = f32(a + rows[at]);
        b = f32(b + rows[at + 1]);
        c = f32(c + rows[at + 2]);
        d = f32(d + rows[at + 3]);
      }
      hidden[unit] = a;
      hidden[unit + 1] = b;
      hidden[unit + 2] = c;
      hidden[unit + 3] = d;
    }
    let count = 0;
    for (let unit = 0; unit < UNITS; unit++) {
      const isActive = +(hidden[unit] > 0);
      hidden[unit] *= isActive;
      blame[unit] = 0;
      active[count] = unit;
      count += isActive;
    }
    this.activeCount = count;
  }

  decide(reader: Reader, output: number): number {
    const { rows, hidden, active, activeCount, blame } = this;
    const row = output * UNITS;
    const chance = squash(f32(mix(rows, row, hidden, UNITS) + this.biases[output]));
    const bit = reader.decide(chance);
    const back = f32(miss(chance, bit) * FEATURE_RATE);
    const step = f32(miss(chance, bit) * OUTPUT_RATE);
    for (let at = 0; at < activeCount; at++) {
      const unit = active[at];
      blame[at] += f32(rows[row + unit] * back);
      rows[row + unit] += f32(hidden[unit] * step);
    }
    this.biases[output] += step;
    return bit;
  }

  end(): void {
    const { rows, features, featureCount, active, activeCount, blame } = this;
    for (let at = 0; at < activeCount; at++) {
      const unit = active[at];
      const change = blame[at];
      for (let feature = 0; feature < featureCount; feature++) rows[features[feature] + unit] += change;
    }
    this.featureCount = 0;
  }
}
