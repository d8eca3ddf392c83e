/** Numbers and names as a reader expects to see them. */

const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const LOWERED = "₀₁₂₃₄₅₆₇₈₉";
const GREEK = new Map(
  "alpha α beta β gamma γ delta δ epsilon ε zeta ζ eta η theta θ kappa κ lambda λ mu μ nu ν xi ξ rho ρ sigma σ tau τ phi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Sigma Σ Phi Φ Psi Ψ Omega Ω"
    .split(/(?<=[^\w ]) /)
    .map((pair) => pair.split(" ") as [string, string]),
);

export function superscript(power: number): string {
  return String(power).replace(/./g, (digit) => (digit === "-" ? "⁻" : RAISED[Number(digit)]));
}

/** The name of a state or a parameter as the equations show it: theta_1 is θ₁. */
export function symbol(name: string): string {
  const parts = /^(\p{L}+)(?:_?(\d+)|\[(\d+)\])?$/u.exec(name);
  if (!parts) return name;
  const index = (parts[2] ?? parts[3] ?? "").replace(/./g, (digit) => LOWERED[Number(digit)]);
  return (GREEK.get(parts[1]) ?? parts[1]) + index;
}

const exponentOf = (value: number) => Number(value.toExponential().split("e")[1]);
const isMissing = (value: number | null | undefined): value is null | undefined => !Number.isFinite(value);

const grouped = (text: string) => text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));

function decimal(value: number, places: number, trim: boolean): string {
  const fixed = value.toFixed(Math.min(Math.max(places, 0), 16));
  const text = trim && fixed.includes(".") ? fixed.replace(/\.?0+$/, "") : fixed;
  return (Math.abs(value) >= 1e4 ? grouped(text) : text).replace("-", /[1-9]/.test(text) ? "−" : "");
}

/** Writes a value down to the decimal place of `unit`, with a power of ten if `scale` is very large or small. */
export function toPlace(value: number, unit: number, scale = value, trim = false): string {
  if (value === 0) return "0";
  const place = exponentOf(unit);
  const size = exponentOf(scale);
  if (size > -4 && size < 6) return decimal(value, -place, trim);
  // Rounding may carry into the next power of ten.
  const power = exponentOf(Math.abs(value) + 10 ** place / 2);
  const mantissa = decimal(value / 10 ** power, power - place, trim);
  return `${mantissa === "1" ? "" : mantissa === "−1" ? "−" : `${mantissa}×`}10${superscript(power)}`;
}

/** Writes a value to at most so many significant digits, or a dash if there is none. */
export function number(value: number | null | undefined, digits = 4): string {
  if (isMissing(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const shown = Math.abs(rounded) >= 1e3 && Math.abs(rounded) < 1e6 ? value : rounded;
  return toPlace(shown, Number(`1e${exponentOf(rounded) - digits + 1}`), rounded, true);
}

export function count(value: number): string {
  return grouped(value.toFixed(0));
}

/** A step size: powers of two are written as such, as in the paper. */
export function stepSize(value: number): string {
  const power = Math.log2(value);
  return Number.isInteger(power) && power < 0 ? `2${superscript(power)}` : number(value);
}

/** An estimate and its interval, each rounded to the second digit of the interval's half-width. */
export function estimate(mean: number | null, low: number | null, high: number | null): [string, string] {
  if (isMissing(mean) || isMissing(low) || isMissing(high) || !(high > low)) return [number(mean, 6), "–"];
  const scale = Math.max(Math.abs(low), Math.abs(high));
  const unit = Math.max((high - low) / 20, scale * 1e-12);
  const write = (value: number) => toPlace(value, unit, scale);
  return [write(mean), `${write(low)} to ${write(high)}`];
}

export function percent(share: number): string {
  return `${number(100 * share, 2)}%`;
}

export function plural(amount: number, noun: string): string {
  return `${count(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** A message from the engine as plain text, without the backticks round its quotations. */
export const unquoted = (message: string): string => message.replace(/`([^`]*)`/g, "“$1”");
