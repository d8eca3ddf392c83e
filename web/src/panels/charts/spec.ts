/** What a plot panel is, and what several of them share. */
import type { Curves, Plots, Series } from "../../core/types";
import { lawOf } from "../../lab/laws";
import type { Run } from "../../lab/runs";
import type { Store } from "../../lab/store";
import { choice } from "../../lab/view";
import type { Chart, EventMark } from "../../plots/chart";
import { count, number } from "../../plots/format";
import type { Part } from "../part";

/** A drop-down list above a plot. */
export interface Choice {
  label: string;
  value: string;
  options: readonly (readonly [value: string, text: string])[];
  set(value: string): void;
  /** Keeps it in the plot's menu. */
  folded?: boolean;
}

/** Says why there is nothing to draw. */
export interface Blank {
  reason: string;
  action?: { label: string; run(): void };
}

/** What a plot draws, and what it does with input. Its name and its place are in table.ts. */
export interface PlotSpec {
  /** Called whenever the document, a run or the theme has changed, and after `PlotContext.redraw`. */
  chart(store: Store, runs: Plotted[]): Chart | Blank;
  choices?(store: Store): Choice[];
  /** What a click, a tap or Enter at a point does, if anything. */
  picker?(store: Store): ((x: number, y: number) => void) | undefined;
  /** Moves on by so many seconds in each frame, and returns whether it wants another. It calls `redraw` if the picture changes. */
  animate?(seconds: number): boolean;
  /** Further items for the plot's menu. Each is given an element of the lab, over which to open a dialog. */
  actions?: readonly { label: string; run(store: Store, host: Element): Promise<void> }[];
  /** Small controls under the plot, such as a scrubber. They are updated after each `chart`. */
  controls?: Part;
}

/** What the card around a plot offers it. */
export interface PlotContext {
  store: Store;
  /** Asks for `chart` to be called in a coming frame. */
  redraw(): void;
  /** Marks the card as busy until the work has ended, and then redraws it. */
  waitFor(work: Promise<unknown>): void;
  /** Says something to a screen reader. */
  announce(text: string): void;
  /** Whether the lab has no other plot. */
  alone: boolean;
  /** Aborted when the lab is removed. */
  signal: AbortSignal;
}

/** A plot with data of its own is a function, which is called once for each lab that shows it. */
export type Plot = PlotSpec | ((context: PlotContext) => PlotSpec);

export type Plotted = Run & { plots: Plots };

export function viewChoice(
  store: Store,
  key: string,
  label: string,
  value: string,
  options: Choice["options"],
): Choice {
  return { label, value, options, set: (chosen) => store.setView({ [key]: chosen }) };
}

function observableNames(store: Store): string[] {
  return store.main?.snapshot.observables.filter(({ residual }) => !residual).map(({ name }) => name) ?? [];
}

const vanishing = new WeakMap<Store, { model: string; names: Set<string> }>();

/** The observables whose mean has been seen to be 0 in every run. They are remembered, so that a slider brings none back. */
function vanishingNames(store: Store): Set<string> {
  const { model } = store.document.experiment;
  const kept = vanishing.get(store);
  const names = kept?.model === model ? kept.names : new Set<string>();
  vanishing.set(store, { model, names });
  const vanishes = (run: Run, name: string) => {
    const { mean, low, high, sd } = run.snapshot.observables.find((one) => one.name === name) ?? {};
    const known = knownMean(store, name, run);
    if (known) return Math.abs(known.value) <= 1e-6 * (sd ?? 0) + (known.error ?? 0);
    // The whole width of the interval is four standard errors.
    return run.finished && Math.abs(mean ?? NaN) < (high ?? NaN) - (low ?? NaN);
  };
  const sound = store.runs.filter((run) => lostChains(run).length === 0);
  for (const name of observableNames(store))
    if (sound.length > 0 && sound.every((run) => vanishes(run, name))) names.add(name);
  return names;
}

/** A mean that is 0 by symmetry is the same in every run, so a comparison opens on another. */
export function observableOf(store: Store): string {
  const names = observableNames(store);
  const dull = store.runs.length > 1 && !store.view.observable ? vanishingNames(store) : undefined;
  return choice(
    store.view.observable,
    names,
    names.find((name) => !dull?.has(name) && (store.runs.length > 1 || !isQuestion(store, name))),
  );
}

const isQuestion = (store: Store, name: string) =>
  store.main?.snapshot.observables.some((one) => one.name === name && one.question);

/** A question has no running average to draw. */
export function noAverage(store: Store, name: string): Blank | undefined {
  return isQuestion(store, name)
    ? { reason: `${name} is not a stationary mean, so it has no running average.` }
    : undefined;
}

export function observableChoice(store: Store): Choice {
  const options = observableNames(store).map((name) => [name, name] as const);
  return viewChoice(store, "observable", "Observable", observableOf(store), options);
}

/** The mean that a run should find: from the model's own line, or else derived. Only a numerical one has an `error`. */
export function knownMean(store: Store, name: string, run = store.main): { value: number; error?: number } | undefined {
  const stale = store.staleExact && run?.experiment.model === store.main?.experiment.model;
  const stated = stale ? undefined : run?.snapshot.observables.find((observable) => observable.name === name)?.exact;
  if (typeof stated === "number") return { value: stated };
  const reference = store.runs.find((other) => lawOf(other) === lawOf(run))?.reference;
  const value = reference?.means[name];
  return typeof value === "number" ? { value, error: reference?.errors?.[name] } : undefined;
}

/** A known mean, with no more digits than a grid's error leaves it. */
export function knownText({ value, error }: { value: number; error?: number }): string {
  const digits = error ? Math.ceil(Math.log10(Math.abs(value) / error)) : 6;
  return digits > 0 ? number(value, Math.min(digits, 6)) : "0";
}

export const targetOf = (store: Store, name: string, run = store.main) => knownMean(store, name, run)?.value;

/** What a reference is called when it comes from a grid, and so is not exact. */
export const SOLVED = "Fokker–Planck";

const AGAINST = { steps: "step n", time: "simulated time t", seconds: "wall time (s)" };
export type Against = keyof typeof AGAINST;

export function againstOf(store: Store, usual: Against = "steps"): Against {
  return choice(store.view.against, Object.keys(AGAINST) as Against[], usual);
}

export function againstChoice(store: Store, usual?: Against): Choice {
  return viewChoice(store, "against", "Horizontal axis", againstOf(store, usual), [
    ["steps", "against steps"],
    ["time", "against time"],
    ["seconds", "against wall time"],
  ]);
}

export const againstLabel = (against: Against) => AGAINST[against];

export function clockOf(curves: Curves, against: Against): Series {
  return against === "steps" ? curves.step : curves[against];
}

/** Applies the view's choice of log scales to a plot's own defaults. */
export function logsOf(store: Store, name: string, x: boolean, y: boolean): [boolean, boolean] {
  const scale = store.view[`${name}-log`];
  return scale === undefined ? [x, y] : [scale.includes("x"), scale.includes("y")];
}

/** Whether a question of the run is about an event so rare that the chains on view never see it. */
export const isSplit = (run: Run) => run.snapshot.warnings.some(({ code }) => code === "splitting");

export const lostChains = (run: Run) => run.snapshot.chains.filter((chain) => chain.lost_step || chain.diverged);

/** The loss of a run's chains, as an event at the first loss. On a plot of the first chain `alone`, it is at that chain's. */
export function lossEvents(run: Plotted, against?: Against, alone = false): EventMark[] {
  const lost = lostChains(run);
  if (lost.length === 0) return [];
  const key = against === "steps" ? "lost_step" : "lost_time";
  const own = alone && lost[0] === run.snapshot.chains[0];
  const first = own ? lost[0] : lost.reduce((a, b) => ((b[key] ?? 0) < (a[key] ?? 0) ? b : a));
  const { curves } = run.plots;
  const moments = {
    steps: first.lost_step,
    time: first.lost_time ?? undefined,
    seconds: curves.seconds[curves.lost.findIndex((chains) => chains > 0)],
  };
  const total = run.snapshot.chains.length;
  const who =
    total === 1
      ? ""
      : lost.length === total
        ? `all ${count(total)} chains `
        : `${count(lost.length)} of ${count(total)} chains `;
  const when = against === "steps" ? `step ${count(first.lost_step ?? 0)}` : `t = ${number(first.lost_time ?? 0, 3)}`;
  const what = `${who}${first.diverged ? "exploded" : "failed"}${lost.length === 1 ? " at" : own ? ", here at" : ", from"} ${when}`;
  const label = run.label ? `${run.label}: ${what}` : what;
  const x = against && (own || !alone) ? moments[against] : undefined;
  return [{ kind: "event", label, colour: run.label ? run.colour : "danger", x }];
}

export const sentences = (events: EventMark[]) => events.map(({ label }) => ` Event: ${label}.`).join("");
