import type { Store } from "../../lab/store";
import { choice } from "../../lab/view";
import { type Chart, type CurveMark, extent, latest, type Mark, type Range } from "../../plots/chart";
import { estimate, number } from "../../plots/format";
import { pad } from "../../plots/scale";
import { nothingYet } from "./measure";
import {
  againstChoice,
  againstLabel,
  againstOf,
  type Blank,
  clockOf,
  logsOf,
  lossEvents,
  lostChains,
  observableChoice,
  observableOf,
  type PlotSpec,
  type Plotted,
  sentences,
  targetOf,
  viewChoice,
} from "./spec";

export type Estimator = "average" | "ensemble";

function estimatorOf(store: Store): Estimator {
  return choice(store.view.plot ?? store.main?.snapshot.settings.estimator, ["average", "ensemble"]);
}

const usualClock = (estimator: Estimator) => (estimator === "ensemble" ? "time" : "steps");

/**
 * The values worth showing. A running average starts far from where it ends, so its first stretch
 * may leave the plot; so may the last values of a run that explodes.
 */
function interest(curve: CurveMark, estimator: Estimator, log: boolean, lost: boolean): Range | undefined {
  const [first, last] = extent([curve.x], true) ?? [0, 0];
  const from = estimator === "ensemble" ? 0 : log ? first * (last / first) ** 0.45 : last / 25;
  const sizes = Float64Array.from(curve.y, Math.abs).filter(Number.isFinite).sort();
  const fence = lost ? 4 * sizes[Math.floor(sizes.length / 3)] : Infinity;
  const kept = Array.from(curve.y).filter((y, i) => (lost || curve.x[i] >= from) && Math.abs(y) <= fence);
  const band = lost ? [] : [latest(curve.low ?? []), latest(curve.high ?? [])];
  return extent([kept, band]);
}

/** An observable's estimate along each run, with its band, its target and any loss of chains. */
export function estimateChart(
  store: Store,
  runs: Plotted[],
  plot: { name: string; observable: string; estimator: Estimator; target: number | undefined },
): Chart | Blank {
  const { observable, estimator, target } = plot;
  const against = againstOf(store, usualClock(estimator));
  const [logX, logY] = logsOf(store, plot.name, estimator === "average", false);
  const drawn = runs.flatMap((run) => {
    const band = run.plots.curves.observables.find(({ name }) => name === observable)?.[estimator];
    if (!band) return [];
    const label = run.label || (band.low.some(Number.isFinite) ? "estimate, with 95% band" : "estimate");
    const x = clockOf(run.plots.curves, against);
    const curve: CurveMark = {
      kind: "curve",
      label,
      colour: run.colour,
      x,
      y: band.mean,
      low: band.low,
      high: band.high,
    };
    return [{ curve, lost: lostChains(run).length > 0 }];
  });
  const events = runs.flatMap((run) => lossEvents(run, against));
  if (events.length === 0 && !drawn.some(({ curve }) => extent([curve.y]))) return nothingYet(runs);

  const ranges = drawn.map(({ curve, lost }) => interest(curve, estimator, logX, lost));
  const sound = ranges.filter((range, i) => range && !drawn[i].lost);
  const range = extent([...(sound.length > 0 && estimator === "average" ? sound : ranges), [target ?? NaN]]);
  const level: Mark[] =
    target === undefined ? [] : [{ kind: "level", label: `exact ${number(target, 6)}`, colour: "ink", y: target }];
  const clocks = drawn.map(({ curve }) => Array.from(curve.x).filter((_, i) => Number.isFinite(curve.y[i])));
  const moments = events.flatMap(({ x = NaN }) => [x, 1.1 * x]);
  const ends = drawn.map(({ curve }) => {
    const [mean, interval] = estimate(latest(curve.y), latest(curve.low ?? []), latest(curve.high ?? []));
    return `${runs.length > 1 ? `${curve.label}: ` : ""}${mean}${interval === "–" ? "" : ` (${interval})`}`;
  });
  const what = estimator === "average" ? "The running average" : "The mean across paths";
  return {
    x: { label: againstLabel(against), range: extent([...clocks, moments], logX), log: logX, tight: true },
    y: {
      label: estimator === "average" ? `νₙ(${observable})` : `mean of ${observable} across paths`,
      range: range && !logY ? pad(range, events.length > 0 ? 0.25 : 0.08) : events.length > 0 ? range : undefined,
      log: logY,
    },
    marks: [...drawn.map(({ curve }) => curve), ...level, ...events],
    summary: `${what} of ${observable} ends at ${ends.join("; ")}.${level.length > 0 ? ` The exact value is ${number(target, 6)}.` : ""}${sentences(events)}`,
  };
}

export const convergence: PlotSpec = {
  name: "convergence",
  title: "Convergence",

  choices(store) {
    const estimator = estimatorOf(store);
    const folded = store.view.tab !== "compare" && store.view.focus !== "convergence";
    const estimators = viewChoice(store, "plot", "Estimator", estimator, [
      ["average", "time average"],
      ["ensemble", "ensemble mean"],
    ]);
    return [observableChoice(store), { ...estimators, folded }, againstChoice(store, usualClock(estimator))];
  },

  chart(store, runs) {
    const observable = observableOf(store);
    const target = targetOf(store, observable);
    return estimateChart(store, runs, { name: "convergence", observable, estimator: estimatorOf(store), target });
  },
};
