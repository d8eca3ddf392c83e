import { extent, latest, type Mark } from "../../plots/chart";
import { count, number, plural } from "../../plots/format";
import { logsOf, lossEvents, type PlotSpec, sentences } from "./spec";

export const steps: PlotSpec = {
  chart(store, runs) {
    const [main] = runs;
    const { step, schedule, taken, capped } = main.plots.steps;
    if (step.length === 0) return { reason: "No step has been taken yet." };
    const alone = runs.length === 1;
    const marks = runs.map(({ label, colour, plots }): Mark => {
      const width = plots.steps.capped.some(Boolean) ? 1 : 2;
      return {
        kind: "curve",
        label: label || "step taken",
        colour,
        x: plots.steps.step,
        y: plots.steps.taken,
        width,
        points: true,
      };
    });
    if (alone)
      marks.push({
        kind: "curve",
        label: "schedule γₙ",
        colour: "ink",
        x: step,
        y: schedule,
        width: 1.5,
        dashed: true,
      });
    const [x, y] = [step, taken].map((series) => series.filter((_, i) => capped[i] > 0));
    if (alone && x.length > 0)
      marks.push({ kind: "dots", label: "capped", colour: 1, x, y, radius: x.length > 300 ? 1.5 : 2.5 });

    const chain = main.snapshot.chains[0];
    const remark =
      chain.capped > 0
        ? `${plural(chain.capped, "step")} capped, the last at ${count(chain.last_capped)}`
        : "no step capped";
    const events = runs.flatMap((run) => lossEvents(run, "steps", true));
    const sizes = runs.map(({ plots }) => plots.steps.taken);
    const [logX, logY] = logsOf(store, "steps", true, true);
    return {
      x: { label: "step n", log: logX, tight: true, whole: true },
      // At least a factor of two, so that a nearly constant step looks it.
      y: { label: "step size", range: extent([...sizes, [schedule[0], schedule[0] / 2]], logY), log: logY },
      marks: [...marks, ...events],
      remark: alone ? remark : undefined,
      summary: `The first chain's schedule goes from ${number(schedule[0])} to ${number(latest(schedule))} in ${plural(main.snapshot.steps, "step")}, with ${remark}.${sentences(events)}`,
    };
  },
};
