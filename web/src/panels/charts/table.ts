/** The table of plots. Tabs, links, embeds and the list of further plots all read it. */
import type { Store } from "../../lab/store";
import { choice, TABS, type Tab } from "../../lab/view";
import { autocorrelation, error } from "./accuracy";
import { convergence } from "./convergence";
import { measure } from "./measure";
import { lyapunov, residual } from "./residuals";
import type { Plot } from "./spec";
import { steps } from "./steps";
import { trajectory } from "./trajectory";

export type PlotRow = {
  /** Names the plot in links (`view.focus`) and embeds (`panels`), so it never changes once released. */
  name: string;
  title: string;
  /** What it shows, in a plain sentence. */
  about: string;
  /** A tab shows the first four of its rows that suit the model. The rest are under "More plots". */
  tabs: readonly Tab[];
  /** The default is always. It is asked in every frame, so it must be quick. */
  suits?(store: Store): boolean;
  /** Has the player make the side run that measures the autocorrelation. */
  sideRun?: boolean;
} & ({ plot: Plot } | { load(): Promise<Plot> });

const hasParameters = (store: Store) => Boolean(store.description?.parameters.length);

/** Whether the model asks one of some kinds of question. `undefined` is the stationary mean, which is assumed until it is read. */
const asks =
  (...kinds: (string | undefined)[]) =>
  ({ description }: Store) =>
    description?.observables.some(({ question }) => kinds.includes(question)) ?? kinds.includes(undefined);

const isPlanar = ({ states }: Store) => states.length > 0 && states.length <= 2;
const isPlanarDiffusion = (store: Store) => isPlanar(store) && !store.description?.events?.length;

export const PLOTS: readonly PlotRow[] = [
  {
    name: "trajectory",
    title: "Trajectory",
    about: "The latest stretch of one simulated path.",
    tabs: ["overview", "compare"],
    plot: trajectory,
  },
  {
    name: "measure",
    title: "Invariant measure",
    about: "Where the system spends its time in the long run: the histogram of all the paths.",
    tabs: ["overview", "compare"],
    plot: measure,
  },
  {
    name: "passage",
    title: "Passage times",
    about: "How long each path takes to arrive, from the model's start.",
    tabs: ["overview", "compare"],
    suits: asks("passage", "before"),
    load: () => import("./questions").then(({ passage }) => passage),
  },
  {
    name: "transient",
    title: "Mean against time",
    about: "The mean over paths from the model's start, with one standard deviation on either side.",
    tabs: ["overview", "compare"],
    suits: asks("at"),
    load: () => import("./questions").then(({ transient }) => transient),
  },
  {
    name: "raster",
    title: "Event times",
    about: "Each stroke is one firing of the event, and each row is one chain.",
    tabs: ["overview"],
    suits: asks("rate"),
    load: () => import("./questions").then(({ raster }) => raster),
  },
  {
    name: "intervals",
    title: "Intervals",
    about: "The time from one firing of the event to the next.",
    tabs: ["overview", "compare"],
    suits: asks("rate"),
    load: () => import("./questions").then(({ intervals }) => intervals),
  },
  {
    name: "spectrum",
    title: "Spectrum",
    about: "How the variance is shared among frequencies. A peak is an oscillation.",
    tabs: ["overview", "compare"],
    suits: asks("spectrum"),
    load: () => import("./questions").then(({ spectrum }) => spectrum),
  },
  {
    name: "correlation",
    title: "Correlation",
    about: "How alike a function is to itself some time later.",
    tabs: ["overview", "compare"],
    suits: asks("autocorrelation"),
    load: () => import("./questions").then(({ correlation }) => correlation),
  },
  {
    name: "convergence",
    title: "Convergence",
    about: "The estimate of a mean as the run goes on. It should level off, and its band should narrow.",
    tabs: ["overview", "compare"],
    suits: asks(undefined),
    plot: convergence,
  },
  {
    name: "steps",
    title: "Step sequence",
    about: "The length of each time step of the first path, beside the length that was planned.",
    tabs: ["overview"],
    plot: steps,
  },
  {
    name: "bifurcation",
    title: "Bifurcation diagram",
    about: "Where the system spends its time, at each value of the parameter. Its peaks may split or merge.",
    tabs: ["sweep"],
    suits: hasParameters,
    load: async () => (await import("./sweep")).bifurcation,
  },
  {
    name: "response",
    title: "Response",
    about: "An observable, with its 95% band, at each value of the parameter.",
    tabs: ["sweep"],
    suits: hasParameters,
    load: async () => (await import("./sweep")).response,
  },
  {
    name: "portrait",
    title: "Phase portrait",
    about: "Where the drift pushes the system, and the places where it would rest if there were no noise.",
    tabs: ["dynamics"],
    suits: isPlanar,
    load: () => import("./portrait").then(({ portrait }) => portrait),
  },
  {
    name: "cloud",
    title: "Cloud",
    about:
      "Thousands of particles that start together, each with its own noise. They spread, and settle on the stationary law.",
    tabs: ["dynamics"],
    suits: isPlanarDiffusion,
    load: () => import("./cloud").then(({ cloud }) => cloud),
  },
  {
    name: "current",
    title: "Fokker–Planck solution",
    about:
      "The stationary density, worked out with no simulation; the current of probability that still flows through it; and how fast a start is forgotten.",
    tabs: ["dynamics"],
    suits: isPlanarDiffusion,
    load: () => import("./current").then(({ current }) => current),
  },
  {
    name: "error",
    title: "Error",
    about: "How far the estimate is from the exact value, beside the rate at which theory says that it falls.",
    tabs: ["accuracy"],
    plot: error,
  },
  {
    name: "autocorrelation",
    title: "Autocorrelation",
    about: "How long the system remembers where it was. A long memory needs a long run.",
    tabs: ["accuracy"],
    suits: asks(undefined),
    sideRun: true,
    plot: autocorrelation,
  },
  {
    name: "lyapunov",
    title: "Stability",
    about: "The running average of the Lyapunov function V, which stays bounded when the scheme is stable.",
    tabs: ["theorems"],
    plot: lyapunov,
  },
  {
    name: "residual",
    title: "Residual",
    about: "An average that tends to 0 for any model, and so checks a run whose answer is not known.",
    tabs: ["theorems"],
    plot: residual,
  },
];

export const plotNamed = (name: string | undefined) => PLOTS.find((row) => row.name === name);

export const suitable = (store: Store) => PLOTS.filter(({ suits }) => suits?.(store) ?? true);

/** More plots than this would each be too small to read on a laptop. */
const MOST_ON_A_TAB = 4;

export function plotsOnTab(store: Store, tab: Tab): PlotRow[] {
  return suitable(store)
    .filter(({ tabs }) => tabs.includes(tab))
    .slice(0, MOST_ON_A_TAB);
}

/** A tab is there when one of its plots suits the model. */
export const tabsOf = (store: Store) => TABS.filter((tab) => plotsOnTab(store, tab).length > 0);

/** Where a link that names no tab opens. */
export const homeTab = (store: Store): Tab => (store.document.sweep ? "sweep" : "overview");

export const tabOf = (store: Store): Tab => choice(store.view.tab, tabsOf(store), homeTab(store));
