/** The plots of a model's questions. Each draws one question of its kind, in every run of a comparison. */
import type { Histogram, Plots } from "../../core/types";
import type { Store } from "../../lab/store";
import { choice } from "../../lab/view";
import { along, type Chart, centres, extent, type Mark } from "../../plots/chart";
import { count, number, percent } from "../../plots/format";
import { type Blank, type Choice, isSplit, logsOf, type PlotSpec, type Plotted, viewChoice } from "./spec";

type Kind = "passages" | "transients" | "trains" | "correlations" | "spectra";
type Data<K extends Kind> = NonNullable<Plots[K]>[number];
/** What each run has of the chosen question. There is at least one. */
type Found<K extends Kind> = { run: Plotted; data: Data<K> }[];

const NO_WHOLE_PATH =
  "The event is too rare to wait for. Its answer comes from splitting, which follows no path all the way, so there are no times to draw.";

function plotOf<K extends Kind>(
  kind: K,
  draw: (store: Store, found: Found<K>) => Chart,
  more: (store: Store) => Choice[] = () => [],
): PlotSpec {
  const listOf = (plots?: Plots): Data<K>[] => plots?.[kind] ?? [];
  const namesOf = (store: Store) => listOf(store.main?.plots).map(({ name }) => name);
  const nameOf = (store: Store) => choice(store.view[kind], namesOf(store));
  return {
    choices(store) {
      const options = namesOf(store).map((name) => [name, name] as const);
      return [viewChoice(store, kind, "Question", nameOf(store), options), ...more(store)];
    },
    chart(store, runs): Chart | Blank {
      const found = runs.flatMap((run) =>
        listOf(run.plots)
          .filter(({ name }) => name === nameOf(store))
          .map((data) => ({ run, data })),
      );
      if (found.length > 0) return draw(store, found);
      if (kind === "passages" && isSplit(runs[0])) return { reason: NO_WHOLE_PATH };
      return { reason: runs[0].finished ? "The run found nothing to draw here." : "Nothing has been measured yet." };
    },
  };
}

const lookOf = (run: Plotted, label: string) => ({ label: run.label || label, colour: run.colour });

const fromZero = (marks: Mark[], log: boolean) =>
  log ? { log } : { grounded: true, range: extent([[0], ...marks.map((mark) => along(mark, "y"))]) };

const answerOf = ({ snapshot }: Plotted, name: string) => snapshot.observables.find((one) => one.name === name);

function bars(run: Plotted, label: string, { x, density }: Histogram, outline: boolean): Mark {
  return { kind: "bars", ...lookOf(run, label), over: [x.low, x.high], y: density, outline };
}

/** The estimate itself, which is far more precise than the curve that it lies on. */
function answerAt(run: Plotted, name: string, x: number): Mark[] {
  const mean = answerOf(run, name)?.mean;
  if (typeof mean !== "number") return [];
  const look = run.label ? { colour: run.colour, unlisted: true } : { colour: "ink" as const };
  return [{ kind: "dots", label: name, x: [x], y: [mean], radius: 4.5, ...look }];
}

const passageForm = (store: Store) => choice(store.view["passage-form"], ["density", "survival"] as const);

export const passage = plotOf(
  "passages",
  (store, found) => {
    const [{ run, data }] = found;
    const survival = passageForm(store) === "survival";
    const [logX, logY] = logsOf(store, "passage", false, survival);
    const marks = found.map(({ run, data: { times, survival: left } }): Mark => {
      if (!survival) return bars(run, "paths", times, found.length > 1);
      const x = centres([0, times.x.high], times.x.bins).map((middle) => middle + times.x.high / times.x.bins / 2);
      return { kind: "curve", ...lookOf(run, "not yet arrived"), x: [0, ...x], y: [1, ...left] };
    });
    const { arrived, quantiles } = answerOf(run, data.name) ?? {};
    const censored = typeof arrived === "number" && arrived < 1;
    const remark = censored ? `only ${percent(arrived)} arrived` : quantiles && `median ${number(quantiles[2], 3)}`;
    return {
      x: { label: "time of arrival", tight: true, log: logX },
      y: { label: survival ? "share not yet arrived" : "density", ...fromZero(marks, logY) },
      marks,
      remark,
      summary: `The times at which paths end, for ${data.name}, from 0 to ${number(data.times.x.high, 3)}${remark ? `: ${remark}` : ""}.`,
    };
  },
  (store) => [
    viewChoice(store, "passage-form", "Form", passageForm(store), [
      ["density", "density"],
      ["survival", "survival"],
    ]),
  ],
);

export const transient = plotOf("transients", (store, found) => {
  const [{ name, time, mean }] = found.map(({ data }) => data);
  const [logX, logY] = logsOf(store, "transient", false, false);
  const marks = found.flatMap(({ run, data: { time: x, mean: y, sd } }): Mark[] => {
    const [low, high] = [-1, 1].map((side) => y.map((value, i) => value + side * sd[i]));
    const curve: Mark = { kind: "curve", ...lookOf(run, "mean ± standard deviation"), x, y, low, high };
    return [curve, ...answerAt(run, name, x[x.length - 1])];
  });
  const bounds = marks.flatMap((mark) => (mark.kind === "curve" ? [mark.low, mark.high] : []));
  return {
    x: { label: "time t", log: logX },
    y: { label: name, range: extent(bounds, logY), log: logY },
    marks,
    summary: `The mean in ${name} goes from ${number(mean[0], 3)} at the start to ${number(mean.at(-1), 3)} at t = ${number(time.at(-1), 3)}.`,
  };
});

export const raster = plotOf("trains", (_, [{ run, data }]) => {
  const x = data.times.flatMap((row) => [...row]);
  const y = data.times.flatMap((row, chain) => Array.from(row, () => chain + 1));
  return {
    x: { label: "time", range: [0, data.span], tight: true, fixedScale: true },
    y: { label: "chain", range: [0.3, data.times.length + 0.7], tight: true, whole: true, fixedScale: true },
    marks: [{ kind: "dots", shape: "tick", ...lookOf(run, "firings"), x, y, radius: 3.5 }],
    summary: `${count(x.length)} firings of the event in ${data.name}, in ${data.times.length} chains over a time of ${number(data.span, 3)}.`,
  };
});

export const intervals = plotOf("trains", (store, found) => {
  const [{ data }] = found;
  const [logX, logY] = logsOf(store, "intervals", false, false);
  const marks = found.map(({ run, data }) => bars(run, "intervals", data.intervals, found.length > 1));
  return {
    x: { label: "time between firings", tight: true, log: logX },
    y: { label: "density", ...fromZero(marks, logY) },
    marks,
    remark: `CV ${number(data.cv, 2)}`,
    summary: `The intervals between firings in ${data.name} have a coefficient of variation of ${number(data.cv, 2)}. A Poisson process has 1, and a clock 0.`,
  };
});

export const correlation = plotOf("correlations", (store, found) => {
  const [{ data }] = found;
  const [logX, logY] = logsOf(store, "correlation", false, false);
  const marks = found.flatMap(({ run, data: { lag, value, at, name } }): Mark[] => [
    { kind: "curve", ...lookOf(run, "correlation"), x: lag, y: value },
    ...answerAt(run, name, at),
  ]);
  return {
    x: { label: "lag", tight: true, log: logX },
    y: { label: "correlation", log: logY },
    marks: [{ kind: "level", label: "zero", colour: "faint", y: 0, unlisted: true }, ...marks],
    summary: `The correlation in ${data.name}, at lags up to ${number(data.lag.at(-1), 3)}.`,
  };
});

export const spectrum = plotOf("spectra", (store, found) => {
  const [{ data }] = found;
  const [logX, logY] = logsOf(store, "spectrum", true, true);
  const marks = found.flatMap(({ run, data: { omega, density, at, name } }): Mark[] => [
    { kind: "curve", ...lookOf(run, "spectrum"), x: omega, y: density },
    ...answerAt(run, name, at),
  ]);
  const peak = data.omega[data.density.indexOf(extent([data.density])?.[1] ?? NaN)];
  return {
    x: { label: "angular frequency ω", tight: true, log: logX },
    y: { label: "S(ω)", ...fromZero(marks, logY) },
    marks,
    summary: `The spectrum in ${data.name}, up to ω = ${number(data.omega.at(-1), 3)}. It is highest near ω = ${number(peak, 2)}.`,
  };
});
