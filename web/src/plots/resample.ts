/** The little arithmetic that the plots of a sweep need. */
import type { Numbers, Range } from "./chart";

/** A histogram's density on other equal bins. Mass is shared out by overlap, so none is made or lost. */
export function rebin(density: Numbers, from: Range, to: Range, bins: number): Float64Array {
  const [old, width] = [(from[1] - from[0]) / density.length, (to[1] - to[0]) / bins];
  const result = new Float64Array(bins);
  for (let i = 0; i < density.length; i++) {
    const start = (from[0] + i * old - to[0]) / width;
    const end = start + old / width;
    for (let bin = Math.max(0, Math.floor(start)); bin < Math.min(bins, end); bin++) {
      result[bin] += density[i] * (Math.min(end, bin + 1) - Math.max(start, bin));
    }
  }
  return result;
}

/** The least-squares line through three points or more. */
export function fitLine(x: number[], y: number[]): { slope: number; at(x: number): number } | undefined {
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const [middleX, middleY] = [mean(x), mean(y)];
  const slope =
    mean(x.map((one, i) => (one - middleX) * (y[i] - middleY))) / mean(x.map((one) => (one - middleX) ** 2));
  return x.length >= 3 && Number.isFinite(slope)
    ? { slope, at: (one) => middleY + slope * (one - middleX) }
    : undefined;
}
