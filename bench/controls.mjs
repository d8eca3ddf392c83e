// The time to a tolerance of 0.05% on smooth models of up to three states: auto against auto-1.
import { availableParallelism } from "node:os";
import { median, milliseconds, row } from "./measure.mjs";
import { onCommandLine } from "./ours.mjs";

const MODELS = {
  "a double well": "dx = (x - x^3) dt + sqrt(2) dW; observe m = x^2",
  "logistic growth": "dx = x*(1 - x) dt + 0.5*x dW; x(0) = 0.1; observe m = x^2",
  "van der Pol": "dx = v dt; dv = ((1 - x^2)*v - x) dt + 0.5 dW; observe m = x^2",
  "a pendulum": "dx = v dt; dv = (-sin(x) - 0.5*v) dt + 0.8 dW; angle x; observe m = cos(x)",
  "hardening Duffing": "dx = v dt; dv = (-x - x^3 - 0.5*v) dt + 0.7 dW; observe m = x^2",
  "bistable Duffing": "dx = v dt; dv = (x - x^3 - 0.5*v) dt + 0.7 dW; observe m = x^2",
  "FitzHugh–Nagumo": "dv = (v - v^3/3 - w + 0.3) dt + 0.3 dW; dw = 0.08*(v + 0.7 - 0.8*w) dt; observe m = v",
  "a chain of three": "dx = (y - x^3) dt + dW1; dy = (z - y - x) dt; dz = (-z - tanh(y)) dt + dW2; observe m = x^2",
};

export async function controls({ scale }) {
  const tolerance = 0.0005 / Math.sqrt(scale);
  const timed = async (settings) => {
    const { seconds, mean, error } = await onCommandLine({ ...settings, tolerance, workers: availableParallelism() });
    // A run that ends at its budget is scaled by the square of its width, which is the least that it could take.
    return seconds * Math.max((2 * error) / Math.abs(mean) / tolerance, 1) ** 2;
  };
  const rows = [];
  for (const [name, model] of Object.entries(MODELS)) {
    const ours = await timed({ model, scheme: "auto" });
    const old = await timed({ model, scheme: "auto-1" });
    const measure = `command line, \`auto\` to 0.05% on ${name}: speed`;
    rows.push({
      measure,
      ours: milliseconds(ours),
      against: `\`auto-1\` ${milliseconds(old)}`,
      value: old / ours,
      least: 3,
    });
  }
  const middle = median(rows.map(({ value }) => value));
  return [
    ...rows,
    { measure: "the median of those: speed", ours: "", against: "`auto-1`", value: middle, least: 20 },
  ].map(row);
}
