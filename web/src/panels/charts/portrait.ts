/** The drift: as arrows and nullclines for two states, and as a ball in its landscape for one. */
import { type FixedPoint, type Portrait, portraitOf } from "../../core/dynamics";
import { withEntries } from "../../lab/edits";
import { type Chart, type DotsMark, extent, type Mark } from "../../plots/chart";
import { symbol } from "../../plots/format";
import { fetched } from "./fetched";
import { alongAxis, axisOf, homeOf, overPlane, picked, placeOf } from "./phase-space";
import type { PlotContext, PlotSpec, Plotted } from "./spec";

const LOOKS: Record<FixedPoint["stability"], Pick<DotsMark, "colour" | "shape">> = {
  stable: { colour: "ink" },
  unstable: { colour: "ink", shape: "ring" },
  saddle: { colour: "ink", shape: "cross" },
  neutral: { colour: "muted", shape: "ring" },
};

/** The steps of the path that are drawn. A whole stretch would hide the arrows. */
const TAIL = 240;

function fixedPoints({ fixed_points }: Portrait, height: (point: FixedPoint) => number): Mark[] {
  return Object.entries(LOOKS).flatMap(([label, look]): Mark[] => {
    const points = fixed_points.filter(({ stability }) => stability === label);
    const [x, y] = [points.map(({ at }) => at[0]), points.map(height)];
    return points.length > 0 ? [{ kind: "dots", label, x, y, radius: 5, ...look }] : [];
  });
}

function inWords({ axes, fixed_points }: Portrait): string {
  const points = fixed_points.map(({ kind, at }) => `${kind} at ${placeOf(axes, at)}`);
  return points.length > 0 ? `Fixed points: ${points.join("; ")}.` : "No fixed point is marked.";
}

const pathOf = ({ plots: { path } }: Plotted, name: string) => path.values[path.names.indexOf(name)] ?? [];

function plane(portrait: Portrait, run: Plotted): Chart {
  const { axes, arrows, drift, landscape, height, levels } = portrait;
  const [x, y] = axes.map(({ name }) => pathOf(run, name).slice(-TAIL));
  const marks: Mark[] = [
    { kind: "arrows", label: "drift", colour: "muted", ...arrows },
    ...axes.map(({ name }, k): Mark => {
      const label = `${symbol(name)} nullcline`;
      return { kind: "contours", label, colour: k + 1, ...overPlane(axes, drift[k]), levels: [0] };
    }),
    { kind: "path", label: "path", colour: run.colour, x, y, unlisted: true },
    ...fixedPoints(portrait, ({ at }) => at[1]),
  ];
  if (landscape) {
    marks.unshift({
      kind: "contours",
      label: landscape,
      colour: "faint",
      ...overPlane(axes, height),
      levels: [...levels],
    });
  }
  const contours = landscape && `, over contours of the ${landscape}`;
  return {
    x: axisOf(axes[0]),
    y: axisOf(axes[1]),
    marks,
    summary: `The drift of ${axes[0].name} and ${axes[1].name}, with the curves on which each stands still${contours}. ${inWords(portrait)}`,
  };
}

/** Without a potential, as across a pole, the drift itself is drawn. */
function line(portrait: Portrait, run: Plotted): Chart {
  const { axes, drift, landscape, height, ceiling } = portrait;
  const [axis] = axes;
  const curve = alongAxis(axis, landscape ? height : drift[0]);
  const label = landscape || "drift";
  const [ball] = pathOf(run, axis.name).slice(-1);
  const under = curve.y[Math.floor((axis.bins * (ball - axis.low)) / (axis.high - axis.low))] ?? NaN;
  const inView = landscape ? extent([curve.x.filter((_, i) => height[i] <= 1.5 * ceiling)]) : undefined;
  return {
    x: { ...axisOf(axis), ...(inView && { range: inView }) },
    y: landscape ? { label: "potential U", range: [-0.08 * ceiling, ceiling], tight: true } : { label },
    marks: [
      { kind: "curve", label, colour: "muted", ...curve, width: 2, unlisted: true },
      ...fixedPoints(portrait, ({ potential }) => potential ?? 0),
      { kind: "dots", label: "the particle", colour: run.colour, x: [ball], y: [under], radius: 9 },
    ],
    summary: `${landscape ? `The potential, down which the drift pushes ${axis.name}` : `The drift of ${axis.name}`}, with the first path as a ball. ${inWords(portrait)}`,
  };
}

export function portrait(context: PlotContext): PlotSpec {
  const ask = fetched(context, portraitOf);
  return {
    chart(_, [run]) {
      const got = ask({ experiment: run.experiment, axes: homeOf(run) });
      if (!("answer" in got)) return got;
      const chart = (got.answer.axes.length === 2 ? plane : line)(got.answer, run);
      const remark = got.answer.notes.join("; ");
      return {
        ...chart,
        remark,
        hint: "click to start there",
        summary: `${chart.summary}${remark && ` Note: ${remark}.`}`,
      };
    },

    picker: (store) => (x, y) => {
      const start = picked(store.states, x, y).map((value, k) => [store.states[k], value]);
      store.change((document) => withEntries(document, "start", Object.fromEntries(start)), true);
    },
  };
}
