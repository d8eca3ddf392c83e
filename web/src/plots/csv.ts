import { type Chart, centres, type Mark } from "./chart";

type Cell = string | number | undefined;

/** A spreadsheet runs text that starts like a formula, so such text gets an apostrophe. */
export function cell(value: Cell): string {
  if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
  const inert = /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(value) ? `'${value}` : value;
  // Some spreadsheets split at semicolons and tabs even inside quotes.
  const whole = inert.replace(/([;\t\r\n]\s*)(?=[=+\-@])/g, "$1'");
  return /[",;\t\r\n]/.test(whole) ? `"${whole.replaceAll('"', '""')}"` : whole;
}

function rowsOf(mark: Mark): Cell[][] {
  switch (mark.kind) {
    case "curve":
      return Array.from(mark.x, (x, i) => [x, mark.y[i], mark.low?.[i], mark.high?.[i]]);
    case "path":
    case "dots":
      return Array.from(mark.x, (x, i) => [x, mark.y[i], mark.z?.[i]]);
    case "lines":
      return Array.from(mark.x, (x, i) => [x, mark.y[i]]);
    case "arrows":
      return Array.from(mark.x, (x, i) => [x, mark.y[i], mark.u[i], mark.v[i]]);
    case "bars":
      return Array.from(centres(mark.over, mark.y.length, mark.log), (x, i) => [x, mark.y[i]]);
    case "heat":
    case "contours": {
      const xs = centres(mark.overX, mark.columns, mark.logX);
      const ys = centres(mark.overY, mark.values.length / mark.columns);
      return Array.from(mark.values, (value, i) => [xs[i % xs.length], ys[Math.floor(i / xs.length)], value]);
    }
    case "level":
      return [[undefined, mark.y]];
    case "event":
      return [[mark.x]];
  }
}

/** A chart's data at full precision: a row for each point, named by its series. */
export function toCsv(chart: Chart): string {
  const header = ["series", chart.x.label, chart.y.label];
  if (chart.z) header.push(chart.z.label);
  else if (chart.marks.some((mark) => mark.kind === "arrows")) header.push("value, or x component", "y component");
  else if (chart.marks.some((mark) => mark.kind === "heat" || mark.kind === "contours")) header.push("density");
  else if (chart.marks.some((mark) => mark.kind === "curve" && mark.low)) header.push("low", "high");
  const rows = chart.marks.flatMap((mark) => rowsOf(mark).map((row) => [mark.label, ...row]));
  return [header, ...rows].map((row) => `${header.map((_, i) => cell(row[i])).join(",")}\r\n`).join("");
}
