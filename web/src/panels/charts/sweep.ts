/** The two plots of a sweep: the density, and an observable, against the parameter. */
import { withEntries } from "../../lab/edits";
import type { Store } from "../../lab/store";
import type { Sweeper } from "../../lab/sweep";
import { choice, withView } from "../../lab/view";
import { type Chart, extent, type Mark, partWay, type Range } from "../../plots/chart";
import { estimate, number, plural, symbol } from "../../plots/format";
import { fitLine, rebin } from "../../plots/resample";
import { startSweep } from "../sweep";
import { occupied } from "./measure";
import { type Blank, type Plot, type PlotSpec, viewChoice } from "./spec";

/** About one for every two pixels of a plot's height. */
const ROWS = 200;

/** The values in rising order, each with its run if that has ended. */
function inOrder({ values, points }: Sweeper) {
  return values.map((value, i) => ({ value, point: points[i] })).sort((a, b) => a.value - b.value);
}

const COMING = "The first runs are on their way.";

function invitation(store: Store): Blank {
  if (store.wanted.sweep && store.state === "loading") return { reason: COMING };
  const [first] = store.description?.parameters ?? [];
  if (!first) return { reason: "The model has no parameter to sweep." };
  const action = { label: `Sweep ${symbol(first.name)}`, run: () => startSweep(store, first) };
  return { reason: "No parameter is being swept.", action };
}

const nothingYet = ({ finished }: Sweeper): Blank => ({
  reason: finished ? "No run of the sweep left anything to draw here." : COMING,
});

const progress = ({ finished, done, values }: Sweeper) =>
  finished ? "" : ` So far ${done} of ${values.length} runs have ended.`;

/** Opens the run whose value is nearest to a click, once `place` has put the values on the plot's axis. */
function opener(store: Store, place: (value: number) => number): ((x: number) => void) | undefined {
  const { sweeper } = store;
  if (!sweeper) return undefined;
  return (x) => {
    const [nearest] = sweeper.values.toSorted((a, b) => Math.abs(place(a) - x) - Math.abs(place(b) - x));
    const set = { [sweeper.sweep.parameter]: nearest };
    store.change((document) => withView(withEntries(document, "set", set), { tab: "overview", focus: undefined }));
  };
}

function subjectsOf({ sweeper }: Store): Map<string, string> {
  const histograms = sweeper?.points.find((point) => point?.histograms.length)?.histograms ?? [];
  return new Map(histograms.map(({ x, observable }) => [x.name, observable ? x.name : symbol(x.name)]));
}

const subjectOf = (store: Store) => choice(store.view["sweep-measure"], [...subjectsOf(store).keys()]);
const shadingOf = (store: Store) => choice(store.view["sweep-shading"], ["peak", "density"]);

/** Where a density has peaks that stand clear of its noise: on 50 bins, above the dips beside them by 15% of the highest. */
function peaksOf(fine: Float64Array, range: Range): number[] {
  const density = rebin(fine, range, range, 50);
  const clear = 0.15 * (extent([density])?.[1] ?? 0);
  const peaks: number[] = [];
  let best: number | undefined;
  let dip = 0;
  for (const [i, height] of [...density, 0].entries()) {
    if (best === undefined) {
      dip = Math.min(dip, height);
      if (height > dip + clear) best = i;
    } else if (height > density[best]) best = i;
    else if (height < density[best] - clear) {
      peaks.push(partWay(range, (best + 0.5) / density.length));
      [best, dip] = [undefined, height];
    }
  }
  return peaks;
}

const diagram: PlotSpec = {
  choices: (store) => [
    viewChoice(store, "sweep-measure", "Density of", subjectOf(store), [...subjectsOf(store)]),
    {
      ...viewChoice(store, "sweep-shading", "Shading", shadingOf(store), [
        ["peak", "each value apart"],
        ["density", "one scale for all"],
      ]),
      folded: true,
    },
  ],

  chart(store) {
    const { sweeper } = store;
    if (!sweeper) return invitation(store);
    const [name, { parameter, log = false }, runs] = [subjectOf(store), sweeper.sweep, inOrder(sweeper)];
    const histograms = runs.map(({ point }) => point?.histograms.find(({ x }) => x.name === name));
    const overY = extent(histograms.map((histogram) => histogram && occupied(histogram, 0.002)));
    if (!overY) return nothingYet(sweeper);
    const columns = histograms.map((one) => one && rebin(one.density, [one.x.low, one.x.high], overY, ROWS));

    // A narrow law is very high, and on one scale it would leave the rest of the diagram blank.
    const relative = shadingOf(store) === "peak";
    const values = new Float64Array(ROWS * runs.length).fill(NaN);
    for (const [i, column] of columns.entries()) {
      const unit = relative ? (extent([column])?.[1] ?? 1) : 1;
      for (let row = 0; column && row < ROWS; row++) values[row * runs.length + i] = column[row] / unit;
    }
    const ends: Range = [runs[0].value, runs[runs.length - 1].value];
    const half = 0.5 / (runs.length - 1);
    const overX: Range = [partWay(ends, -half, log), partWay(ends, 1 + half, log)];
    const label = relative ? "density, as a share of its peak" : "density";
    const told = [0, runs.length - 1].flatMap((i) => {
      const peaks = columns[i] ? peaksOf(columns[i], overY).map((peak) => number(peak, 2)) : [];
      return peaks.length > 0
        ? ` At ${parameter} = ${number(runs[i].value)} it has ${plural(peaks.length, "peak")}, near ${peaks.join(" and ")}.`
        : [];
    });
    return {
      x: { label: symbol(parameter), range: overX, tight: true, log, fixedScale: true },
      y: { label: subjectsOf(store).get(name) ?? name, range: overY, tight: true },
      marks: [
        { kind: "heat", label, colour: "ink", overX, overY, logX: log, columns: runs.length, values, linear: relative },
      ],
      summary: `The density of ${name} against ${parameter}.${told.join("")}${progress(sweeper)}`,
    };
  },

  picker: (store) => opener(store, (value) => value),
};

const AXES = { linear: "linear", log: "log", "log-log": "log-log", arrhenius: "Arrhenius" };
type Axes = keyof typeof AXES;

/** 1/T and log T need every value to be positive. */
function axesOffered({ sweeper }: Store): Axes[] {
  return (Object.keys(AXES) as Axes[]).slice(0, sweeper?.values.every((value) => value > 0) ? undefined : 2);
}

const axesOf = (store: Store) => choice(store.view["sweep-axes"], axesOffered(store));
const placeOn = (axes: Axes) => (value: number) => (axes === "arrhenius" ? 1 / value : value);

function namesOf({ main }: Store): string[] {
  return main?.snapshot.observables.filter(({ residual }) => !residual).map(({ name }) => name) ?? [];
}

/** A mean that is 0 by symmetry draws only noise, so the plot opens on the first that stands clear of 0 somewhere. */
function observableOf(store: Store): string {
  const found = store.sweeper?.points.flatMap((point) => point?.observables ?? []) ?? [];
  const clear = found.filter(
    ({ mean, low, high, reliable }) => reliable && Math.abs(mean ?? NaN) > 2 * ((high ?? NaN) - (low ?? NaN)),
  );
  const usual = namesOf(store).find((name) => clear.some((one) => one.name === name));
  return choice(store.view.observable, namesOf(store), usual);
}

/** On Arrhenius axes the slope is the barrier, and on log-log axes the exponent. */
function trend(axes: Axes, points: { x: number; y: number }[]): Mark[] {
  if (axes !== "arrhenius" && axes !== "log-log") return [];
  const along = axes === "arrhenius" ? (x: number) => x : Math.log;
  const usable = points.filter(({ y }) => y > 0);
  const line = fitLine(
    usable.map(({ x }) => along(x)),
    usable.map(({ y }) => Math.log(y)),
  );
  if (!line) return [];
  const x = usable.map((point) => point.x);
  const y = x.map((one) => Math.exp(line.at(along(one))));
  return [
    { kind: "curve", label: `fitted slope ${number(line.slope, 3)}`, colour: "ink", x, y, width: 1.25, dashed: true },
  ];
}

function responseChart(store: Store, sweeper: Sweeper): Chart | Blank {
  const [name, axes, { parameter, log }] = [observableOf(store), axesOf(store), sweeper.sweep];
  const ended = inOrder(sweeper)
    .filter(({ point }) => point)
    .map(({ value, point }) => {
      const { mean, low, high, exact, reliable } = point?.observables.find((one) => one.name === name) ?? {};
      const stated = store.staleExact ? NaN : (exact ?? NaN);
      return {
        value,
        x: placeOn(axes)(value),
        y: mean ?? NaN,
        low: low ?? NaN,
        high: high ?? NaN,
        exact: stated,
        reliable,
      };
    })
    .sort((a, b) => a.x - b.x);
  const known = ended.filter(({ y }) => Number.isFinite(y));
  if (known.length === 0) return nothingYet(sweeper);
  const column = (key: "x" | "y" | "low" | "high" | "exact", rows = ended) => rows.map((row) => row[key]);
  const [x, y, low, high] = [column("x"), column("y"), column("low"), column("high")];
  const [sound, doubtful] = [known.filter((row) => row.reliable), known.filter((row) => !row.reliable)];
  const fitted = trend(axes, sound);
  const marks: Mark[] = [
    { kind: "curve", label: "estimate, with 95% band", colour: 0, x, y, low, high, points: true },
    ...fitted,
  ];
  if (extent([column("exact")]))
    marks.push({
      kind: "curve",
      label: "exact",
      colour: "ink",
      x,
      y: column("exact"),
      width: 1.25,
      points: ended.filter((row) => Number.isFinite(row.exact)).length < 2,
    });
  if (doubtful.length > 0) {
    marks.push({
      kind: "dots",
      label: "unreliable",
      colour: 1,
      x: column("x", doubtful),
      y: column("y", doubtful),
      radius: 4,
      shape: "ring",
    });
  }
  const missing = ended.length - known.length;
  const [logX, logY] = [axes === "log-log" || (Boolean(log) && axes !== "arrhenius"), axes !== "linear"];
  const highest = known.reduce((a, b) => (b.y > a.y ? b : a));
  const at = (row: (typeof known)[number]) =>
    `${estimate(row.y, row.low, row.high)[0]} at ${parameter} = ${number(row.value)}`;
  const cautions = [
    doubtful.length > 0 && `${plural(doubtful.length, "run")} unreliable`,
    missing > 0 && `no estimate at ${plural(missing, "value")}`,
    logY && known.some((row) => row.y <= 0) && "means of 0 or less are not shown",
  ].filter(Boolean);
  return {
    x: {
      label: `${axes === "arrhenius" ? "1/" : ""}${symbol(parameter)}`,
      range: extent([sweeper.values.map(placeOn(axes))]),
      log: logX,
      fixedScale: true,
    },
    // The band of an unreliable run may be as wide as it likes.
    y: { label: name, range: extent([y, column("low", sound), column("high", sound)], logY), log: logY },
    marks,
    remark: cautions.slice(doubtful.length > 0 ? 1 : 0).join("; ") || undefined,
    summary: `${name} goes from ${at(known[0])} to ${at(known[known.length - 1])}. Its highest is ${at(highest)}.${[...fitted.map(({ label }) => label), ...cautions].map((words) => ` Note: ${words}.`).join("")}${progress(sweeper)}`,
  };
}

const curve: PlotSpec = {
  choices: (store) =>
    store.sweeper
      ? [
          viewChoice(
            store,
            "observable",
            "Observable",
            observableOf(store),
            namesOf(store).map((name) => [name, name] as const),
          ),
          viewChoice(
            store,
            "sweep-axes",
            "Axes",
            axesOf(store),
            axesOffered(store).map((name) => [name, AXES[name]] as const),
          ),
        ]
      : [],
  chart: (store) => (store.sweeper ? responseChart(store, store.sweeper) : invitation(store)),
  picker: (store) => opener(store, placeOn(axesOf(store))),
};

/** A click opens a run only where another plot can show it. */
function opening(spec: PlotSpec): Plot {
  const chart: PlotSpec["chart"] = (store, runs) => ({ ...spec.chart(store, runs), hint: "click to open that run" });
  return ({ alone }) => (alone ? { ...spec, picker: undefined } : { ...spec, chart });
}

export const [bifurcation, response] = [diagram, curve].map(opening);
