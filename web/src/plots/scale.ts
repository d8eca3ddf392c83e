import type { Range } from "./chart";
import { number, superscript, toPlace } from "./format";

/** Far enough to be off any plot, and near enough for a rasteriser. */
const FAR = 2e4;

/** Maps values to pixels along one axis. */
export class Scale {
  private readonly origin: number;
  private readonly slope: number;

  constructor(
    readonly range: Range,
    readonly log: boolean,
    readonly from: number,
    readonly to: number,
  ) {
    this.origin = this.warp(range[0]);
    this.slope = (to - from) / (this.warp(range[1]) - this.origin);
  }

  private warp(value: number): number {
    return this.log ? Math.log10(value) : value;
  }

  /** NaN for a gap, and for a value that a log axis cannot show. */
  pixel(value: number): number {
    if (this.log && value <= 0) return NaN;
    return Math.max(-FAR, Math.min(FAR, this.from + (this.warp(value) - this.origin) * this.slope));
  }

  value(pixel: number): number {
    const warped = this.origin + (pixel - this.from) / this.slope;
    return this.log ? 10 ** warped : warped;
  }

  /** The range between two pixels, or this scale's own if doubles could not tell its ends apart. */
  between(a: number, b: number): Range {
    const [low, high] = [this.value(a), this.value(b)].sort((p, q) => p - q);
    const usable = high - low > 1e-12 * Math.abs(high) && high - low < 1e300 && (!this.log || low > 1e-300);
    return usable ? [low, high] : this.range;
  }

  /** Round values about `spacing` pixels apart, with their labels. */
  ticks(spacing: number, whole = false): Tick[] {
    const room = Math.max(2, Math.abs(this.to - this.from) / spacing);
    const [low, high] = this.range;
    const within = (room: number) =>
      this.log && high / low > 8
        ? logTicks(low, high, room)
        : linearTicks(low, high, whole ? Math.min(room, high - low) : room);
    // One tick gives no scale, so a short axis is crowded a little instead.
    return [1, 1.5, 2.2].map((more) => within(more * room)).find(({ length }) => length > 1) ?? within(room);
  }
}

export interface Tick {
  value: number;
  label: string;
}

function linearTicks(low: number, high: number, room: number): Tick[] {
  const rough = (high - low) / room;
  const power = Math.floor(Math.log10(rough));
  const step = Number(`${[1, 2, 5].find((factor) => 1.35 * factor * 10 ** power >= rough) ?? 10}e${power}`);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const ticks: Tick[] = [];
  for (let k = Math.ceil(low / step - 1e-9); k <= high / step + 1e-9 && ticks.length < 50; k++) {
    const value = Number((k * step).toPrecision(15));
    ticks.push({ value, label: toPlace(value, step, size, size >= 1e6 || size < 1e-3) });
  }
  return ticks;
}

function logTicks(low: number, high: number, room: number): Tick[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const decades = Math.log10(high / low);
  const stride = Math.max(1, Math.ceil(decades / (1.5 * room)));
  const factors = decades < 2.2 && room > 2.6 * decades ? [1, 2, 5] : decades < 1.6 ? [1, 3] : [1];
  const plain = low >= 1e-3 && high < 1e4;
  const ticks: Tick[] = [];
  for (let power = Math.ceil(first / stride) * stride; power <= last; power += stride) {
    for (const factor of factors) {
      const value = Number(`${factor}e${power}`);
      const raised = factors.length === 1 && !plain && power !== 0 && power !== 1;
      if (value < low * (1 - 1e-9) || value > high * (1 + 1e-9)) continue;
      ticks.push({ value, label: raised ? `10${superscript(power)}` : number(value) });
    }
  }
  return ticks;
}

/** Widens a range by a share of its length at each end, and gives a single value some room. */
export function pad([low, high]: Range, share: number, log = false): Range {
  if (log) {
    const [a, b] = pad([Math.log10(low), Math.log10(high)], share);
    return [10 ** Math.max(a, -300), 10 ** Math.min(b, 300)];
  }
  const length = high - low;
  const margin = length > 1e-12 * Math.abs(high) ? share * length : Math.abs(high) / 10 || 1;
  return [Math.max(low - margin, -1e300), Math.min(high + margin, 1e300)];
}

/** Keeps the range of the frame before while the data still fill most of it, so that axes do not tremble. */
export function steady(before: Range | undefined, wanted: Range, log: boolean): Range {
  const length = ([low, high]: Range) => (log ? Math.log(high / low) : high - low);
  const holds = before && before[0] <= wanted[0] && wanted[1] <= before[1];
  return holds && length(wanted) > 0.6 * length(before) ? before : pad(wanted, 0.06, log);
}
