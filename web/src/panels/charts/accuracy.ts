/** The plots that say how good an estimate is. */
import { type CurveMark, extent, latest, type Mark } from "../../plots/chart";
import { number } from "../../plots/format";
import { nothingYet } from "./measure";
import {
  againstChoice,
  againstLabel,
  againstOf,
  clockOf,
  logsOf,
  lossEvents,
  lostChains,
  noAverage,
  observableChoice,
  observableOf,
  type PlotSpec,
  sentences,
  targetOf,
} from "./spec";

/** A straight line in log-log axes through the end of a curve. */
function slopeLine(through: CurveMark, slope: number): CurveMark[] {
  const shown = Array.from(through.x).filter((_, i) => through.y[i] > 0);
  const [first, last] = extent([shown], true) ?? [NaN, NaN];
  if (!(last > first)) return [];
  const x = Array.from({ length: 49 }, (_, i) => first * (last / first) ** (i / 48));
  const y = x.map((n) => latest(through.y) * (n / last) ** slope);
  return [{ kind: "curve", label: `theory: slope ${number(slope, 2)}`, colour: "ink", x, y, width: 1.5, dashed: true }];
}

export const error: PlotSpec = {
  choices: (store) => [observableChoice(store), againstChoice(store)],

  chart(store, runs) {
    const observable = observableOf(store);
    const blank = noAverage(store, observable);
    if (blank) return blank;
    const against = againstOf(store);
    const known = targetOf(store, observable) !== undefined;
    const curves = runs.flatMap((run): CurveMark[] => {
      const band = run.plots.curves.observables.find(({ name }) => name === observable)?.average;
      if (!band) return [];
      const target = targetOf(store, observable, run) ?? NaN;
      // The average starts afresh once the transient is dropped, and only what follows counts.
      const { step } = run.plots.curves;
      const burn = run.snapshot.settings.burn ?? 0;
      const x = clockOf(run.plots.curves, against).map((clock, i) =>
        step[i] > 1.1 * burn || run.snapshot.steps <= 2 * burn ? clock : NaN,
      );
      const common = { kind: "curve", x, colour: run.colour } as const;
      const distance = { ...common, label: run.label || "error", y: band.mean.map((mean) => Math.abs(mean - target)) };
      const width = {
        ...common,
        label: run.label || "half-width of the interval",
        y: band.high.map((high, i) => (high - band.low[i]) / 2),
      };
      if (!known) return [width];
      return runs.length > 1 ? [distance] : [distance, { ...width, colour: 1, width: 1.5 }];
    });
    const lead = curves.filter(({ y }) => extent([y], true));
    if (lead.length === 0) return nothingYet(runs);
    // The error itself may be small by luck, so the line goes through the larger of the two.
    const anchor = runs.length > 1 ? lead[0] : lead.reduce((a, b) => (latest(b.y) > latest(a.y) ? b : a));
    const { slope } = runs[0].plots.curves;
    const theory = slope && against !== "time" ? slopeLine(anchor, slope) : [];
    const events = runs.flatMap((run) => lossEvents(run, against));
    const [logX, logY] = logsOf(store, "error", true, true);
    const ends = lead.map(({ label, y }) => `${label}: ${number(latest(y), 3)}`).join("; ");
    const sound =
      runs.length > 1 ? curves.filter((curve) => lostChains(runs[curve.colour as number]).length === 0) : lead;
    return {
      x: { label: againstLabel(against), log: logX, tight: true, whole: against === "steps" },
      y: {
        label: known ? `error in ${observable}` : `half-width for ${observable}`,
        range: extent(
          sound.map(({ y }) => y),
          logY,
        ),
        log: logY,
      },
      marks: [...lead, ...theory, ...events],
      remark: known ? undefined : "no exact value is known",
      summary: `The error in ${observable} along the run. At the end, ${ends}. ${theory[0]?.label ?? ""}${sentences(events)}`,
    };
  },
};

export const autocorrelation: PlotSpec = {
  chart(store, [main]) {
    const found = store.player?.autocorrelation;
    if (lostChains(main).length > 0) return { reason: "There is no autocorrelation, because chains were lost." };
    if (!found) return { reason: "It is measured by a short side run, once the chains have had time to settle." };
    const residual = (name: string) => main.snapshot.observables.some((one) => one.name === name && one.residual);
    const curves = found.names
      .map((label, colour): CurveMark => ({ kind: "curve", label, colour, x: found.lag, y: found.values[colour] }))
      .filter(({ label }) => !residual(label))
      .slice(0, 8);
    const zero: Mark = { kind: "level", label: "no correlation", colour: "muted", y: 0, unlisted: true };
    const decays = curves.map(({ label, y }) => {
      const lag = found.lag[Array.from(y).findIndex((value) => value < 1 / Math.E)];
      return lag === undefined ? `${label} stays above 1/e` : `${label} falls below 1/e at a lag of ${number(lag, 3)}`;
    });
    const [logX, logY] = logsOf(store, "autocorrelation", false, false);
    return {
      x: { label: "lag in simulated time", tight: true, log: logX },
      y: { label: "correlation", log: logY },
      marks: [zero, ...curves],
      remark: main.label,
      summary: `The autocorrelation of ${decays.join("; of ")}.`,
    };
  },
};
