/** The dialog that makes a plot fit for a paper: its size, its type, its words and its colours. */
import { reason } from "../../core/errors";
import { openDialog } from "../../lab/dialog";
import { adopt, el, setText } from "../../lab/dom";
import type { Chart } from "../../plots/chart";
import { DARK, LIGHT, RAMPS } from "../../plots/palette";
import css from "../../style/figure.css";
import { group, numberField, selectField, textField } from "../fields";
import type { Part } from "../part";
import { type Figure, paintOn, save } from "./export";
import type { PlotView } from "./view";

const [PIXELS_A_MM, PIXELS_A_POINT] = [96 / 25.4, 96 / 72];
/** What journals ask of line art. */
const DOTS_AN_INCH = 600;

/** The look is kept from one figure to the next, so that a paper's figures match. It starts at one column's width. */
const look = { width: 86, height: 65, type: 8, theme: "light", ramp: "ocean", contours: "labelled" };

/** A copy of a chart's words, in which the fields write. */
function editable(chart: Chart): Chart {
  const { x, y, z, marks } = chart;
  return { ...chart, x: { ...x }, y: { ...y }, z: z && { ...z }, marks: marks.map((mark) => ({ ...mark })) };
}

function figureOf(chart: Chart): Figure {
  const theme = look.theme === "dark" ? DARK : LIGHT;
  return {
    // An entry with no words leaves the legend.
    chart: { ...chart, marks: chart.marks.map((mark) => (mark.label ? mark : { ...mark, unlisted: true })) },
    width: look.width * PIXELS_A_MM,
    height: look.height * PIXELS_A_MM,
    type: look.type * PIXELS_A_POINT,
    palette: { ...theme, ramp: RAMPS[look.ramp as keyof typeof RAMPS] ?? theme.ramp },
    labelsContours: look.contours === "labelled",
    density: DOTS_AN_INCH / 96,
  };
}

function fieldsOf(chart: Chart, changed: () => void): Part {
  const size = (key: "width" | "height" | "type", label: string, least: number, most: number) =>
    numberField({
      label,
      value: () => look[key],
      set(value = NaN) {
        if (!(value >= least && value <= most)) throw new Error(`Give a number from ${least} to ${most}.`);
        look[key] = value;
        changed();
      },
    });
  const pick = (key: "theme" | "ramp" | "contours", label: string, names: string[]) =>
    selectField({
      label,
      options: () => names.map((name) => [name, name]),
      value: () => look[key],
      set(name) {
        look[key] = name;
        changed();
      },
    });
  const words = <Key extends string>(label: string, owner: { [key in Key]?: string }, key: Key) =>
    textField({
      label,
      wide: true,
      value: () => owner[key] ?? "",
      set(text) {
        owner[key] = text;
        changed();
      },
    });
  const heat = chart.marks.find(({ kind }) => kind === "heat");
  const listed = chart.marks.filter((mark) => !mark.unlisted && mark !== heat);
  return group(
    "fields",
    size("width", "Width, mm", 40, 400),
    size("height", "Height, mm", 30, 300),
    size("type", "Font size, pt", 5, 30),
    pick("theme", "Background", ["light", "dark"]),
    heat && pick("ramp", "Colour scale", ["ocean", ...Object.keys(RAMPS)]),
    chart.marks.some(({ kind }) => kind === "contours") && pick("contours", "Contours", ["labelled", "bare"]),
    words("Label of x", chart.x, "label"),
    words("Label of y", chart.y, "label"),
    chart.z && words("Label of z", chart.z, "label"),
    heat && words("Label of the colour scale", heat, "label"),
    ...listed.map((mark, i) => words(`Legend, entry ${i + 1}`, mark, "label")),
    chart.stamp !== undefined && words("Time", chart, "stamp"),
    words("Remark", chart, "remark"),
  );
}

/** The figure holds the data as they were when it opened. */
export function openFigure(view: PlotView, shown: Chart, title: string): void {
  const chart = editable(shown);
  const canvas = el("canvas", { role: "img", "aria-label": `Preview. ${chart.summary}` });
  const problem = el("p", { class: "field-problem", role: "alert" });
  const update = () => {
    const figure = figureOf(chart);
    paintOn(canvas, view, { ...figure, density: (720 * devicePixelRatio) / Math.max(figure.width, figure.height) });
    fields.update();
  };
  const fields = fieldsOf(chart, update);
  const saver = (format: "svg" | "png", text: string, style: string) => {
    const onclick = () => save(view, figureOf(chart), format, title).catch((error) => setText(problem, reason(error)));
    return el("button", { type: "button", class: `button ${style}`, onclick }, text);
  };
  const buttons = el(
    "div",
    { class: "row" },
    saver("svg", "Save SVG", "primary"),
    saver("png", `Save PNG, ${DOTS_AN_INCH} dpi`, ""),
  );
  const body = el("div", { class: "figure" }, canvas, el("div", { class: "stack" }, fields.element, buttons, problem));
  const dialog = openDialog(view.element, "Figure for a paper", body);
  dialog.classList.add("broad");
  adopt(dialog, css);
  update();
}
