// The exact numbers of a map whose 16-bit samples only come close to them.
import { f32 } from "./arithmetic.js";
import { Cursor } from "./bytes.js";
import { Reader } from "./coder.js";
import { damaged } from "./error.js";
import { bitsBetween, Keys } from "./keys.js";
import { assemble, type DecodedMap, nearestSample, sampleValue, TOP_SAMPLE } from "./map.js";
import { type Bits, newBits } from "./models.js";

/** In the first byte, beside the form: the numbers are stored plainly, and the samples follow from them. */
const STORED = 4;
/** How many of the latest distinct missing values are offered again. */
const RECENT_MARKERS = 8;
/** A distance has 0 to 64 bits. */
const LENGTHS = 65;
/** The types that the core holds in single precision. */
const SINGLES = ["i8", "i16", "f16", "f32"];
// What is known of a sample's last occurrence, if it had one.
const WAS_NEW = 1;
const WAS_REPEAT = 2;

const SENSELESS = "a map's exact numbers make no sense";

/** Gives `map` the exact numbers in `block`, which may be any bytes. */
export function withNumbers(block: Uint8Array, map: DecodedMap): DecodedMap {
  const { info, samples, missing } = map;
  const { quantisation } = info;
  const cursor = new Cursor(block);
  const [first, shift] = [cursor.byte(), cursor.byte()];
  if (!quantisation || first >= 2 * STORED || shift >= 64 || ["u8", "u16"].includes(quantisation.type)) {
    throw damaged(SENSELESS);
  }
  const keys = new Keys(first % STORED, BigInt(shift));
  const stored = first >= STORED && { bits: Math.min(cursor.byte(), 64), lowest: cursor.long() };
  const reader = new Reader(cursor.rest());
  const isSingle = SINGLES.includes(quantisation.type);
  if (missing) skipMarkers(reader, missing, isSingle ? 32 : 64);

  const exact = new Float64Array(samples.length).fill(NaN);
  const refiner = stored || new Refiner(reader, keys, map, exact, quantisation.step);
  for (let at = 0; at < exact.length; at++) {
    if (missing?.[at]) continue;
    const value =
      refiner instanceof Refiner
        ? refiner.next(at)
        : keys.value(refiner.lowest + readBits(reader, refiner.bits));
    exact[at] = isSingle ? f32(value) : value;
    if (!Number.isFinite(exact[at])) throw damaged(SENSELESS);
    if (stored) samples[at] = nearestSample(quantisation, exact[at]);
  }
  return { ...(stored ? assemble(info, samples, missing) : map), exact };
}

function readBits(reader: Reader, count: number): bigint {
  if (count <= 32) return BigInt(reader.raw(count));
  return (BigInt(reader.raw(count - 32)) << 32n) | BigInt(reader.raw(32));
}

/** Passes over what the missing pixels held. They all become NaN, so only the length of the list matters. */
function skipMarkers(reader: Reader, missing: Uint8Array, bits: number): void {
  const models = newBits(RECENT_MARKERS);
  let listed = 0;
  for (let at = 0; at < missing.length; at++) {
    if (!missing[at]) continue;
    let place = 0;
    while (place < listed && !reader.bit(models, place)) place++;
    if (place < listed) continue;
    readBits(reader, bits);
    listed = Math.min(listed + 1, RECENT_MARKERS);
  }
}

/** Reads each number as a repeat of what its sample stood for last, or as a distance from a guess. */
class Refiner {
  private readonly latest = new Float64Array(TOP_SAMPLE + 1);
  private readonly occurrences = new Uint8Array(TOP_SAMPLE + 1);
  private readonly repeats = newBits(16);
  /** Whether each of the last two pixels was a repeat. */
  private history = 0;
  /** For each set, the models of the length and then those of the bit after the leading one. */
  private readonly distances: Bits = newBits(2 * LENGTHS * 2 * LENGTHS);
  /** The last length in each column. */
  private readonly lengths: Uint8Array;

  /** `exact` holds the numbers so far, and NaN for missing ones. */
  constructor(
    private readonly reader: Reader,
    private readonly keys: Keys,
    private readonly map: DecodedMap,
    private readonly exact: Float64Array,
    private readonly step: number,
  ) {
    this.lengths = new Uint8Array(map.info.width);
  }

  next(at: number): number {
    const { latest, occurrences, map } = this;
    const sample = map.samples[at];
    const [w, n] = [this.known(at - 1), this.known(at - map.info.width)];
    let isRepeat = 0;
    if (occurrences[sample]) {
      const isBeside = latest[sample] === w || latest[sample] === n;
      const context = (this.history << 2) | (occurrences[sample] & WAS_REPEAT) | +isBeside;
      isRepeat = this.reader.bit(this.repeats, context);
    }
    this.history = ((this.history << 1) | isRepeat) & 3;
    occurrences[sample] = isRepeat ? WAS_REPEAT : WAS_NEW;
    if (!isRepeat) {
      const plane = w + n - this.known(at - map.info.width - 1);
      latest[sample] = this.refine(at % map.info.width, sampleValue(map.info, sample), plane);
    }
    return latest[sample];
  }

  private known(at: number): number {
    return at < 0 ? NaN : this.exact[at];
  }

  private refine(x: number, centre: number, plane: number): number {
    const { reader, keys, lengths, distances } = this;
    const isPlane = Math.abs(plane - centre) <= this.step / 2;
    const guess = keys.key(isPlane ? plane : centre);
    const set = isPlane
      ? LENGTHS + ((lengths[Math.max(x - 1, 0)] + lengths[x]) >> 1)
      : bitsBetween(keys.key(centre + this.step / 2), guess);
    const length = reader.symbol(distances, 2 * LENGTHS * set, LENGTHS);
    lengths[x] = length;
    if (length < 2) return keys.value(length ? guess - 1n : guess);
    const leading = 2 | reader.bit(distances, 2 * LENGTHS * set + LENGTHS + length);
    const folded = (BigInt(leading) << BigInt(length - 2)) | readBits(reader, length - 2);
    return keys.value(guess + (folded & 1n ? ~(folded >> 1n) : folded >> 1n));
  }
}
