import { distinctLaws } from "../../lab/laws";
import type { Store } from "../../lab/store";
import { choice } from "../../lab/view";
import {
  type Chart,
  type CurveMark,
  extent,
  type LevelMark,
  latest,
  type Numbers,
  type Range,
} from "../../plots/chart";
import { estimate, number } from "../../plots/format";
import { nothingYet } from "./measure";
import {
  againstChoice,
  againstLabel,
  againstOf,
  type Blank,
  clockOf,
  knownMean,
  knownText,
  logsOf,
  lossEvents,
  lostChains,
  noAverage,
  observableChoice,
  observableOf,
  type PlotSpec,
  type Plotted,
  SOLVED,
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
 * The step from which a running average is worth showing. It starts far from where it ends, and
 * starts afresh once the transient is dropped.
 */
function framedFrom({ snapshot }: Plotted): number {
  const burn = snapshot.settings.burn ?? 0;
  return Math.max(snapshot.steps / 1e4, snapshot.steps > 2 * burn ? 1.1 * burn : 0);
}

/** The ranges that a curve asks for. */
function interest(
  run: Plotted,
  curve: CurveMark,
  estimator: Estimator,
  log: boolean,
): Record<"x" | "y", Range | undefined> {
  const { step } = run.plots.curves;
  const pick = (column: Numbers | undefined, from: number) =>
    Array.from(column ?? []).filter((_, i) => step[i] >= from && Number.isFinite(curve.y[i]));
  const whole = extent([pick(curve.x, 0)], log);
  if (lostChains(run).length > 0) {
    // The last values before an explosion would flatten everything else.
    const values = pick(curve.y, 0);
    const sizes = Float64Array.from(values, Math.abs).sort();
    return { x: whole, y: extent([values.filter((y) => Math.abs(y) <= 4 * sizes[Math.floor(sizes.length / 3)])]) };
  }
  if (estimator === "ensemble")
    return { x: whole, y: extent([curve.y, [latest(curve.low ?? []), latest(curve.high ?? [])]]) };
  const [first, last] = [Math.max(1, framedFrom(run)), run.snapshot.steps];
  const later = (share: number) => (log ? first * (last / first) ** share : Math.max(first, (last * share) / 3));
  return {
    x: log ? extent([pick(curve.x, first)], true) : whole,
    y: extent([pick(curve.y, later(0.1)), pick(curve.low, later(0.35)), pick(curve.high, later(0.35))]),
  };
}

/** An observable's estimate along each run, with its band, its target and any loss of chains. */
export function estimateChart(
  store: Store,
  runs: Plotted[],
  plot: { name: string; observable: string; estimator: Estimator; target(run: Plotted): number | undefined },
): Chart | Blank {
  const { observable, estimator, target } = plot;
  const against = againstOf(store, usualClock(estimator));
  const [logX, logY] = logsOf(store, plot.name, estimator === "average", false);
  const drawn = runs.flatMap((run) => {
    const band = run.plots.curves.observables.find(({ name }) => name === observable)?.[estimator];
    if (!band) return [];
    const lost = lostChains(run).length > 0;
    const label = run.label || (!lost && band.low.some(Number.isFinite) ? "estimate, with 95% band" : "estimate");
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
    // On the way to an explosion the interval is as wide as the plot, and says nothing.
    // Lone chains are compared as in the paper, line against line.
    const bare = lost || (runs.length > 1 && run.snapshot.chains.length === 1);
    if (bare && estimator === "average") curve.low = curve.high = undefined;
    return [{ curve, lost, wants: interest(run, curve, estimator, logX) }];
  });
  const events = runs.flatMap((run) => lossEvents(run, against));
  if (events.length === 0 && !drawn.some(({ curve }) => extent([curve.y]))) return nothingYet(runs);

  const ranges = drawn.map(({ wants }) => wants.y);
  const sound = ranges.filter((range, i) => range && !drawn[i].lost);
  // Each set of equations has its own exact value, which takes the colour of its run if there are several.
  const laws = distinctLaws(runs);
  const solved = (run: Plotted) => knownMean(store, observable, run)?.error !== undefined;
  const source = laws.some(solved) ? SOLVED : "exact";
  const levels = laws.flatMap((run): LevelMark[] => {
    const y = target(run);
    if (y === undefined) return [];
    const word = estimator === "ensemble" ? "stationary" : solved(run) ? SOLVED : "exact";
    const value = knownText({ ...knownMean(store, observable, run), value: y });
    const label = laws.length > 1 ? `${word}, ${run.label}` : `${word} ${value}`;
    return [{ kind: "level", label, colour: laws.length > 1 ? run.colour : "ink", y, unlisted: laws.length > 1 }];
  });
  const exact = levels.map(({ y }) => y);
  const range = extent([...(sound.length > 0 && estimator === "average" ? sound : ranges), exact]);
  const clocks = drawn.map(({ wants }) => wants.x);
  const moments = events.flatMap(({ x = NaN }) => [x, 1.1 * x]);
  const ends = drawn.map(({ curve }) => {
    const [mean, interval] = estimate(latest(curve.y), latest(curve.low ?? []), latest(curve.high ?? []));
    return `${runs.length > 1 ? `${curve.label}: ` : ""}${mean}${interval === "–" ? "" : ` (${interval})`}`;
  });
  const told =
    exact.length > 0
      ? ` The ${source} ${exact.length > 1 ? "values are" : "value is"} ${exact.map((y) => number(y, 6)).join("; ")}.`
      : "";
  const what = estimator === "average" ? "The running average" : "The mean across chains";
  return {
    x: {
      label: againstLabel(against),
      range: extent([...clocks, moments], logX),
      log: logX,
      tight: true,
      whole: against === "steps",
    },
    y: {
      label: estimator === "average" ? `running mean νₙ(${observable})` : `mean of ${observable} across chains`,
      range: !logY || events.length > 0 ? range : undefined,
      log: logY,
    },
    marks: [...drawn.map(({ curve }) => curve), ...levels, ...events],
    remark:
      estimator === "ensemble" && events.length > 0
        ? "over the chains that remain"
        : laws.length > 1 && levels.length > 0
          ? `dashed: ${source}`
          : undefined,
    summary: `${what} of ${observable} ends at ${ends.join("; ")}.${told}${sentences(events)}`,
  };
}

export const convergence: PlotSpec = {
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
    const target = (run: Plotted) => targetOf(store, observable, run);
    return (
      noAverage(store, observable) ??
      estimateChart(store, runs, { name: "convergence", observable, estimator: estimatorOf(store), target })
    );
  },
};
