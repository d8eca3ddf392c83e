import type { Axis, Histogram, Plane } from "../../core/types";
import { distinctLaws } from "../../lab/laws";
import type { Store } from "../../lab/store";
import { choice } from "../../lab/view";
import {
  type Chart,
  centres,
  extent,
  type GridMark,
  type Mark,
  type Numbers,
  partWay,
  type Range,
} from "../../plots/chart";
import { count, number, percent, symbol } from "../../plots/format";
import {
  type Blank,
  isSplit,
  logsOf,
  lossEvents,
  lostChains,
  type PlotSpec,
  type Plotted,
  SOLVED,
  sentences,
  viewChoice,
} from "./spec";

/** A run of fewer steps has not yet shown where it lives. */
export const YOUNG = 2000;

const span = ({ low, high }: Axis): Range => [low, high];

/** The part of a histogram's range where there is something to see: a given share of its peak, or more. */
export function occupied({ x, density }: { x: Axis; density: Numbers }, share = 5e-4): Range | undefined {
  const floor = share * (extent([density])?.[1] ?? 0);
  const bins = Array.from(density, (value) => value > floor);
  if (!bins.includes(true)) return undefined;
  const edge = (bin: number) => partWay(span(x), bin / x.bins, x.log);
  return [edge(Math.max(0, bins.indexOf(true) - 2)), edge(Math.min(x.bins, bins.lastIndexOf(true) + 3))];
}

/** A histogram with all its mass in a few bins says nothing of shape or scale. */
export const isResolved = ({ x, density }: Histogram) => x.whole || density.filter(Boolean).length > 4;

/** A histogram is known by its name, and a plane by "x,y". An observable may share a state's name. */
function subjectsOf(store: Store): Map<string, string> {
  const { histograms = [], planes = [] } = store.main?.plots ?? {};
  return new Map([
    ...planes.map(({ x, y }) => [`${x.name},${y.name}`, `${symbol(x.name)} and ${symbol(y.name)}`] as const),
    ...histograms.map(({ x, observable }) => [x.name, observable ? x.name : symbol(x.name)] as const),
  ]);
}

function subjectOf(store: Store): string {
  const subjects = [...subjectsOf(store).keys()];
  const { axes } = store;
  // Histograms overlay, and heat maps do not. In three dimensions the plane faces the viewer of the box.
  const pair = [axes[0], axes[store.states.length === 3 ? 2 : 1]];
  const usual =
    store.runs.length > 1 || store.description?.events?.length
      ? [axes[0]]
      : [pair.join(), pair.reverse().join(), axes[0]];
  return choice(store.view.measure, subjects, usual.find((name) => subjects.includes(name)) ?? subjects[0]);
}

function remarkOn({ outside, since }: Histogram | Plane, run: Plotted): string {
  const late = since > (run.snapshot.settings.burn ?? 0) && `counted since step ${count(since)}`;
  const held = isSplit(run) && "the paths may not have been everywhere";
  return [late, held, outside && outside >= 0.001 && `${percent(outside)} lies outside`].filter(Boolean).join("; ");
}

const peakOf = (density: Numbers) => Array.prototype.indexOf.call(density, extent([density])?.[1]);

const sourceOf = (runs: Plotted[], subject: string) =>
  runs.some(({ reference }) => reference?.solved?.includes(subject)) ? SOLVED : "exact";

function lineChart(store: Store, runs: Plotted[], name: string): Chart | undefined {
  const find = (histograms: Histogram[] = []) => histograms.find(({ x }) => x.name === name);
  const [logX, logY] = logsOf(store, "measure", false, false);
  const counted = runs.flatMap((run) => {
    const histogram = (logX && find(run.plots.log_histograms)) || find(run.plots.histograms);
    const wrecked = histogram && lostChains(run).length > 0 && !isResolved(histogram);
    return histogram && !wrecked && occupied(histogram) ? [{ run, histogram }] : [];
  });
  // What a run counted on its way to infinity would flatten the others.
  const sound = counted.filter(({ run }) => lostChains(run).length === 0);
  const found = sound.length > 0 ? sound : counted;
  if (found.length === 0) return undefined;
  const marks = found.map(({ run, histogram }): Mark => {
    const [over, outline] = [span(histogram.x), runs.length > 1];
    return {
      kind: "bars",
      label: run.label || "empirical",
      colour: run.colour,
      over,
      y: histogram.density,
      outline,
      log: histogram.x.log,
      apart: histogram.x.whole,
    };
  });
  const laws = distinctLaws(runs);
  const source = sourceOf(laws, name);
  const exact = laws.flatMap((run) => {
    const law = find(run.reference?.histograms);
    if (!law) return [];
    const look =
      laws.length > 1 ? { label: `${source}, ${run.label}`, colour: run.colour, dashed: true, unlisted: true } : {};
    const x = centres(span(law.x), law.x.bins);
    marks.push({ kind: "curve", label: source, colour: "ink", x, y: law.density, width: 1.5, ...look });
    return [law];
  });
  const all = [...found.map(({ histogram }) => histogram), ...exact];
  const { run, histogram } = found[0];
  const [low, high] =
    extent(
      all.map((one) => occupied(one, one.x.log ? 0 : undefined)),
      logX,
    ) ?? span(histogram.x);
  const { whole } = histogram.x;
  const top = extent(all.map(({ density }) => density))?.[1] ?? 1;
  const least = extent([histogram.density], true)?.[0] ?? top;
  const mode = centres(span(histogram.x), histogram.x.bins, histogram.x.log)[peakOf(histogram.density)];
  return {
    x: { label: histogram.observable ? name : symbol(name), range: [low, high], tight: true, log: logX, whole },
    y: { label: whole ? "probability" : "density", range: [logY ? least : 0, top], log: logY, grounded: !logY },
    marks,
    remark: remarkOn(histogram, run) || (laws.length > 1 && exact.length > 0 ? `dashed: ${source}` : ""),
    summary: `The empirical density of ${name} lies between ${number(low, 3)} and ${number(high, 3)}, and is highest near ${number(mode, 3)}.${exact.length > 0 ? ` The ${source} density is drawn over it.` : ""}`,
  };
}

function planeChart(store: Store, run: Plotted, subject: string): Chart | undefined {
  const find = (planes: Plane[] = []) => planes.find(({ x, y }) => `${x.name},${y.name}` === subject);
  const plane = find(run.plots.planes);
  if (!plane?.density.some((value) => value > 0)) return undefined;
  const grid = ({ x, y, density }: Plane, kind: GridMark["kind"], label: string): Mark => {
    return { kind, label, colour: "ink", overX: span(x), overY: span(y), columns: x.bins, values: density };
  };
  const exact = find(store.player?.reference?.planes);
  const source = sourceOf([run], subject);
  const { x, y, density } = plane;
  const [columns, rows] = [new Float64Array(x.bins), new Float64Array(y.bins)];
  for (let i = 0; i < density.length; i++) {
    columns[i % x.bins] += density[i];
    rows[Math.floor(i / x.bins)] += density[i];
  }
  // While the measure is young the frame stays put, and the ink spreads inside it.
  const young = run.snapshot.steps < YOUNG && !run.finished;
  const axis = (of: Axis, sums: Numbers) => {
    return { label: symbol(of.name), range: (!young && occupied({ x: of, density: sums })) || span(of), tight: true };
  };
  const peak = peakOf(density);
  const mode = [centres(span(x), x.bins)[peak % x.bins], centres(span(y), y.bins)[Math.floor(peak / x.bins)]];
  return {
    x: axis(x, columns),
    y: axis(y, rows),
    marks: [grid(plane, "heat", "density"), ...(exact ? [grid(exact, "contours", source)] : [])],
    remark: [run.label, remarkOn(plane, run)].filter(Boolean).join("; "),
    summary: `The empirical density of ${x.name} and ${y.name} is highest near ${x.name} = ${number(mode[0], 3)}, ${y.name} = ${number(mode[1], 3)}.${exact ? ` Contours of the ${source} density are drawn over it.` : ""}`,
  };
}

export function nothingYet([main]: Plotted[]): Blank {
  const { steps, settings } = main.snapshot;
  if (lostChains(main).length > 0) return { reason: "Chains were lost, and left nothing to draw here." };
  if (main.finished) return { reason: "The run ended before anything was counted." };
  const waiting = settings.burn && steps <= settings.burn;
  return {
    reason: waiting
      ? `The first ${count(settings.burn ?? 0)} steps are left out as a warm-up.`
      : "Nothing has been counted yet.",
  };
}

export const measure: PlotSpec = {
  choices(store) {
    const subject = subjectOf(store);
    const density = viewChoice(store, "measure", "Density of", subject, [...subjectsOf(store)]);
    if (!store.main?.plots?.log_histograms?.some(({ x }) => x.name === subject)) return [density];
    const bins = viewChoice(store, "measure-log", "Bins", logsOf(store, "measure", false, false)[0] ? "xy" : "none", [
      ["none", "equal bins"],
      ["xy", "log bins"],
    ]);
    return [density, bins];
  },

  chart(store, runs) {
    const subject = subjectOf(store);
    const chart = lineChart(store, runs, subject) ?? planeChart(store, runs[0], subject);
    if (!chart) return nothingYet(runs);
    const events = runs.flatMap((run) => lossEvents(run));
    return { ...chart, marks: [...chart.marks, ...events], summary: chart.summary + sentences(events) };
  },
};
