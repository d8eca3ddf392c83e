import type { Histogram, Series } from "../../core/types";
import { withEntries } from "../../lab/edits";
import { lawOf } from "../../lab/laws";
import type { Store } from "../../lab/store";
import { choice } from "../../lab/view";
import { type AxisSpec, type Chart, extent, latest, type Mark, type Range } from "../../plots/chart";
import { count, number, symbol } from "../../plots/format";
import { pad } from "../../plots/scale";
import { isResolved, occupied, YOUNG } from "./measure";
import { type Choice, logsOf, lossEvents, type PlotSpec, type Plotted, sentences, viewChoice } from "./spec";

const FORMS = { time: "time series", plane: "phase plane", space: "3-D", profile: "profile" };
type Form = keyof typeof FORMS;

/** From this many states on, a model is taken to be a lattice. */
const LATTICE = 10;

/** More steps than this would crowd a path's events into a blur. */
const STEPS_WITH_EVENTS = 900;

const hasEvents = (store: Store) => Boolean(store.description?.events?.length);

/** The part of a path that a time series shows. One that only jumps keeps each value until the next. */
function stretch(store: Store, run: Plotted, series: Series, isTime: boolean): Series {
  if (!hasEvents(store)) return series;
  const shown = series.slice(-STEPS_WITH_EVENTS);
  if (run.snapshot.method?.name !== "exact") return shown;
  return Float64Array.from({ length: Math.max(2 * shown.length - 1, 0) }, (_, i) => shown[(i + Number(isTime)) >> 1]);
}

/** A link may rule lines across the time series. More than this would hide it. */
const MOST_LEVELS = 8;

function formsOf(store: Store): Form[] {
  return (Object.keys(FORMS) as Form[]).slice(0, store.states.length);
}

function formOf(store: Store): Form {
  const forms = formsOf(store);
  if (hasEvents(store)) return choice(store.view.path, forms, "time");
  return choice(
    store.view.path,
    forms,
    store.states.length >= LATTICE ? "profile" : forms[Math.min(2, forms.length - 1)],
  );
}

const isLost = ({ snapshot }: Plotted) => Boolean(snapshot.chains[0]?.lost_step);

/** A state's values along the path. An angle's line is broken where it wraps round. */
function column(store: Store, run: Plotted, name: string): Series {
  const { names, values } = run.plots.path;
  const series = values[names.indexOf(name)] ?? new Float64Array();
  if (!store.description?.states.some((state) => state.name === name && state.angle)) return series;
  return series.map((value, i) => (Math.abs(value - series[i + 1]) > Math.PI ? NaN : value));
}

/** Where the paths are and where the measure lives. A path on its way to infinity is left to fly off the plot. */
function rangeOf(store: Store, runs: Plotted[], name: string): Range | undefined {
  const sound = runs.filter((run) => !isLost(run));
  const histograms = sound.flatMap((run) => run.plots.histograms);
  const home = histograms.find(({ x, observable }: Histogram) => x.name === name && !observable);
  const columns = (sound.length > 0 ? sound : runs).map((run) => {
    const series = column(store, run, name);
    if (!isLost(run)) return series;
    const sizes = series.map(Math.abs).sort();
    const usual = sizes[Math.floor(sizes.length / (sizes.length < 30 ? 4 : 2))];
    // A capped scheme spends most of its steps in the last instant.
    const { time } = run.plots.path;
    const early = series.filter((_, i) => time[i] - time[0] <= 0.95 * (latest(time) - time[0])).map(Math.abs);
    const fence = 6 * Math.min(usual, latest(early.sort()));
    return series.filter((value) => Math.abs(value) <= fence);
  });

  const lives = home && isResolved(home) && (home.outside ?? 0) < 0.2;
  const range = extent([...columns, lives ? occupied(home, 0.08) : undefined]);
  return range && runs.some(isLost) ? pad(range, 0.15) : range;
}

const frames = new WeakMap<Store, { law: string; ranges: Map<string, Range | undefined> }>();

/** A young run of the same equations keeps the frame of the one before, so that a click lands where it was aimed. */
function frameOf(store: Store, runs: Plotted[], name: string): Range | undefined {
  const [law, kept] = [lawOf(runs[0]), frames.get(store)];
  const ranges = kept?.law === law ? kept.ranges : new Map<string, Range | undefined>();
  frames.set(store, { law, ranges });
  const young = runs[0].snapshot.steps < YOUNG && !runs[0].finished;
  ranges.set(name, extent([rangeOf(store, runs, name), young ? ranges.get(name) : undefined]));
  return ranges.get(name);
}

function timeSeries(store: Store, runs: Plotted[]): Chart {
  const alone = runs.length === 1;
  const names = alone && store.states.length <= 3 ? store.states : store.axes.slice(0, alone ? 3 : 1);
  // Each run keeps only its latest stretch, and runs drift apart in time. Once any has left its start behind, they are
  // lined up by their ends.
  const byEnds = !alone && runs.some((run) => run.plots.path.time[0] > 0);
  const clock = (run: Plotted) => {
    const times = stretch(store, run, run.plots.path.time, true);
    return byEnds ? times.map((time) => time - times[times.length - 1]) : times;
  };
  const marks = runs.flatMap((run) =>
    names.map((name, i): Mark => {
      const [x, y] = [clock(run), stretch(store, run, column(store, run, name), false)];
      const [label, colour] = alone ? [symbol(name), i] : [run.label, run.colour];
      return {
        kind: "curve",
        label,
        colour,
        x,
        y,
        width: x.length > 400 ? 1 : 1.5,
        points: true,
        unlisted: alone && names.length === 1,
      };
    }),
  );
  const levels = store.view.levels?.split(",", MOST_LEVELS).map(Number.parseFloat).filter(Number.isFinite) ?? [];
  const lines = levels.map((y): Mark => ({ kind: "level", label: "level", colour: "muted", y, unlisted: true }));
  const [logX, logY] = logsOf(store, "trajectory", false, false);
  return {
    x: {
      label: byEnds ? "simulated time, back from each run's latest step" : "simulated time t",
      range: extent(runs.map(clock), logX && !byEnds),
      tight: !runs.every(isLost),
      log: logX && !byEnds,
    },
    y: {
      label: names.map(symbol).join(", "),
      range: extent([...names.map((name) => rangeOf(store, runs, name)), levels]),
      log: logY,
    },
    marks: [
      ...lines,
      ...marks,
      ...runs.flatMap((run) =>
        lossEvents(run, "time", true).map((event) => (byEnds ? { ...event, x: undefined } : event)),
      ),
    ],
    summary: "",
  };
}

function portrait(store: Store, runs: Plotted[], names: string[]): Chart {
  const marks = runs.flatMap((run): Mark[] => {
    const { path } = run.plots;
    const [x, y, z] = names.map((name) => column(store, run, name));
    const line: Mark = { kind: "path", label: run.label || "first chain", colour: run.colour, x, y, z };
    const [cx, cy, cz] = names.map((name) => path.cloud[path.names.indexOf(name)]?.slice(1));
    if (runs.length > 1 || !cx?.length || !cy) return [line];
    const [radius, opacity] = cx.length > 100 ? [1.6, 0.5] : [2.6, 0.9];
    return [line, { kind: "dots", label: "other chains", colour: 1, x: cx, y: cy, z: cz, radius, opacity }];
  });
  const logs = names.length === 2 ? logsOf(store, "trajectory", false, false) : [];
  const [x, y, z] = names.map(
    (name, i): AxisSpec => ({ label: symbol(name), range: frameOf(store, runs, name), log: logs[i] }),
  );
  return { x, y, z, marks, hint: z ? "drag to turn" : "click to start there", summary: "" };
}

/** The whole state against its index, with a line for each family of states. */
function profile(store: Store, runs: Plotted[]): Chart {
  const families = new Map<string, number[]>();
  for (const [i, name] of store.states.entries()) {
    const family = name.replace(/[\d_]+$/, "");
    families
      .set(family, families.get(family) ?? [])
      .get(family)
      ?.push(i);
  }
  const groups: [string, number[]][] =
    families.size <= 4 && families.size < store.states.length ? [...families] : [["state", [...store.states.keys()]]];
  const line = (state: Series, members: number[]) =>
    ({ kind: "curve", x: members.map((_, i) => i + 1), y: members.map((i) => state[i]) }) as const;
  const alone = runs.length === 1;
  const crowded = store.states.length > 250;
  const earlier = (alone && !crowded ? runs[0].profiles.slice(0, -1) : []).map(
    (state, i): Mark => ({
      ...line(state, groups[0][1]),
      label: "earlier",
      colour: "faint",
      width: 1,
      unlisted: i > 0,
    }),
  );
  const now = runs.flatMap((run) =>
    groups.slice(0, alone ? undefined : 1).map(([family, members], i): Mark => {
      const [label, colour] = alone ? [`${symbol(family)} now`, i] : [run.label, run.colour];
      return { ...line(run.plots.state, members), label, colour, points: true, width: crowded ? 1 : 2 };
    }),
  );
  const sound = runs.filter((run) => !isLost(run)).flatMap((run) => run.profiles);
  return {
    x: { label: "index", tight: true, whole: true },
    y: {
      label: groups.map(([family]) => symbol(family)).join(", "),
      range: extent([...sound, rangeOf(store, runs, store.axes[0])]),
    },
    marks: [...earlier, ...now],
    summary: "",
  };
}

export function axisChoices(store: Store, shown: number): Choice[] {
  const { axes, states } = store;
  const options = states.map((name) => [name, symbol(name)] as const);
  return axes.slice(0, shown).map((value, i) => ({
    label: `${["First", "Second", "Third"][i]} axis`,
    value,
    options,
    folded: states.length <= shown,
    // Choosing a state that another axis has swaps the two.
    set: (name) => store.setAxes(axes.map((old, j) => (j === i ? name : old === name ? value : old))),
  }));
}

export const trajectory: PlotSpec = {
  choices(store) {
    const form = formOf(store);
    const forms = formsOf(store).map((name) => [name, FORMS[name]] as const);
    const shown = { time: store.runs.length > 1 ? 1 : store.states.length > 3 ? 3 : 0, plane: 2, space: 3, profile: 0 };
    return [...axisChoices(store, shown[form]), viewChoice(store, "path", "Kind of plot", form, forms)];
  },

  chart(store, runs) {
    const form = formOf(store);
    const names = store.axes.slice(0, form === "plane" ? 2 : 3);
    const draw = { time: timeSeries, profile, plane: portrait, space: portrait }[form];
    const chart = draw(store, runs, names);
    const events = runs.flatMap((run) => lossEvents(run, undefined, true));
    const [main] = runs;
    const place = names.map((name) => `${name} = ${number(latest(column(store, main, name)))}`).join(", ");
    const moment = `step ${count(main.snapshot.steps)}, t = ${number(main.snapshot.time)}`;
    const summary = `The first chain as a ${FORMS[form]} plot. At ${moment}, it is at ${place}.${sentences(events)}`;
    return { ...chart, marks: form === "time" ? chart.marks : [...chart.marks, ...events], summary };
  },

  actions: [
    {
      label: "Save the whole path…",
      run: async (store, host) => (await import("../whole-path")).openWholePath(store, host),
    },
  ],

  picker(store) {
    if (formOf(store) !== "plane") return undefined;
    const [first, second] = store.axes;
    return (x, y) => {
      const start = { [first]: Number(x.toPrecision(4)), [second]: Number(y.toPrecision(4)) };
      store.change((document) => withEntries(document, "start", start), true);
    };
  },
};
