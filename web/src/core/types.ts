/** The engine's data as JavaScript sees it. Each type mirrors the Go type of the same name. */
import type { Experiment } from "./settings.js";

/** A number, or null where it is not finite. */
export type Finite = number | null;

/** A column of numbers. NaN stands for a gap. */
export type Series = Float64Array;

export type { Experiment };

/** One run of a comparison: the settings in which it differs from the base experiment. */
export type Variant = Partial<Experiment> & { label?: string };

/** A run at each of `count` values of a parameter, from 2 to 256 of them, ends included. */
export interface Sweep {
  parameter: string;
  from: number;
  to: number;
  count: number;
  /** Spaces the values by equal ratios. */
  log?: boolean;
}

/** Everything that a link or an experiment file holds. */
export interface LabDocument {
  experiment: Experiment;
  compare?: Variant[];
  /** Never beside a comparison. */
  sweep?: Sweep;
  view?: Record<string, string>;
}

/** An edit that would mend a problem: `text` replaces the range from `from` to `to`. */
export interface Fix {
  label: string;
  from: number;
  to: number;
  text: string;
}

/** One fault in a model or a setting. `from` and `to` count UTF-16 units of the model's text. */
export interface Problem {
  line?: number;
  column?: number;
  from: number;
  to: number;
  code: string;
  /** The setting at fault, if the model's text is not. */
  setting?: string;
  message: string;
  remedy: string;
  /** The line of text that holds the fault. */
  source?: string;
  fixes?: Fix[];
}

export interface Scheme {
  name: string;
  title: string;
  summary: string;
  /** The weak order. */
  order: number;
  /** The step settings that it reads. */
  settings: string[];
}

/** A built-in model. */
export interface CatalogueEntry {
  name: string;
  title: string;
  blurb: string;
  note?: string;
  text: string;
  settings?: Partial<Experiment>;
}

export type Status = "running" | "done" | "diverged" | "failed";

/** The state of a run. Every field but `seconds` depends on the experiment and the number of steps alone. */
export interface Snapshot {
  status: Status;
  observables: Observable[];
  chains: Chain[];
  warnings: Warning[];
  /** The time spent stepping, pilot runs included. */
  seconds: number;
  /** How far each chain has come, out of at most `settings.steps`. */
  steps: number;
  /** The simulated time of the first chain. */
  time: Finite;
  /** What the intervals account for. */
  interval: "sampling" | "sampling+bias";
  /** The experiment with the defaults and the choices of "auto" filled in. Its `model` is empty. */
  settings: Experiment;
  /** What "auto" chose, and why. Other schemes have none. */
  method?: Method;
}

/** A way of estimating, in words that are ready to show. */
export interface Method {
  name: string;
  title: string;
  reason: string;
}

/** The estimate of one mean. `low` and `high` bound a 95% interval. */
export interface Observable {
  name: string;
  mean: Finite;
  low: Finite;
  high: Finite;
  /** False when a warning says why the interval cannot be trusted. */
  reliable: boolean;
  sd: Finite;
  rhat: Finite;
  ess: Finite;
  /** At 2.5, 25, 50, 75 and 97.5 per cent. */
  quantiles?: Finite[];
  exact?: Finite;
  /** What was asked, such as "passage", unless that was a stationary mean. */
  question?: string;
  /** The share of the paths that had met a condition. Below 1, a mean time has only its lower bound, `low`. */
  arrived?: Finite;
  residual?: boolean;
}

export interface Chain {
  capped: number;
  /** 0 if no step was capped. */
  last_capped: number;
  diverged: boolean;
  lost_step?: number;
  lost_time?: Finite;
}

/** A plain sentence about why a result may be wrong. */
export interface Warning {
  code: string;
  message: string;
  observable?: string;
  line?: number;
  /** A change to the experiment that answers the warning, where one is known. */
  remedy?: Remedy;
  /** Edits of the model's text, any one of which answers it. */
  fixes?: Fix[];
}

/** A change that a program can make for the user. */
export interface Remedy {
  label: string;
  /** These override the experiment's own. */
  settings?: Partial<Experiment>;
  /** A line to add to the model's text. */
  append?: string;
}

/** What a run has to draw. Its size does not depend on the number of steps. */
export interface Plots {
  path: Path;
  steps: StepSeries;
  curves: Curves;
  histograms: Histogram[];
  /** Histograms of positive states and observables, on bins of equal ratio. */
  log_histograms?: Histogram[];
  planes: Plane[];
  /** The whole current state of the first chain. */
  state: Series;
  /** These are of the model's questions, each under its observable's name. */
  passages?: Passage[];
  transients?: Transient[];
  trains?: Train[];
  correlations?: Correlation[];
  spectra?: Spectrum[];
}

/** When paths first meet a condition. `survival` is the share that has not, at the end of each bin of `times`. */
export interface Passage {
  name: string;
  times: Histogram;
  survival: Series;
}

/** The mean and the standard deviation of a function against t, from the model's start. */
export interface Transient {
  name: string;
  time: Series;
  mean: Series;
  sd: Series;
}

/** When an event fires in each of a few chains, between 0 and `span`, and the law of the intervals. */
export interface Train {
  name: string;
  times: Series[];
  span: number;
  intervals: Histogram;
  /** The intervals' standard deviation over their mean. */
  cv: Finite;
}

/** The stationary correlation of a function with itself. `at` is the lag that was asked for. */
export interface Correlation {
  name: string;
  lag: Series;
  value: Series;
  at: number;
}

/** The power spectrum of a function. `at` is the ω that was asked for. */
export interface Spectrum {
  name: string;
  omega: Series;
  density: Series;
  at: number;
}

/** The latest stretch of the first chain, and where the first 2,000 chains are now. */
export interface Path {
  names: string[];
  step: Series;
  time: Series;
  values: Series[];
  cloud: Series[];
}

/** The first chain's step sequence. A late row covers all the steps since the row before. */
export interface StepSeries {
  step: Series;
  schedule: Series;
  taken: Series;
  capped: Series;
}

export interface Curves {
  step: Series;
  time: Series;
  seconds: Series;
  lost: Series;
  observables: Curve[];
  /** The theoretical slope of log error against log n. */
  slope: Finite;
}

export interface Curve {
  name: string;
  average: Band;
  ensemble: Band;
}

export interface Band {
  mean: Series;
  low: Series;
  high: Series;
}

export interface Axis {
  name: string;
  low: number;
  high: number;
  bins: number;
  /** The values are whole numbers, and each bin holds as many of them. */
  whole?: boolean;
  /** The bins are equal in the logarithm. A density is still per unit of the value itself. */
  log?: boolean;
}

export interface Histogram {
  x: Axis;
  observable: boolean;
  density: Series;
  outside: Finite;
  since: number;
}

/** The density of two states. `x` varies fastest. */
export interface Plane {
  x: Axis;
  y: Axis;
  density: Series;
  outside: Finite;
  since: number;
}

/** The stationary law as far as it can be derived from the model. `basis` is empty if nothing could be. */
export interface Reference {
  basis: string;
  means: Record<string, Finite>;
  histograms: Histogram[];
  planes: Plane[];
  /** The estimated error of each mean that comes from a grid. The others are exact. */
  errors?: Record<string, number>;
  /** The densities that come from a grid, as "x" or "x,y". */
  solved?: string[];
  /** What was left out and why, in sentences. */
  omitted?: string;
  /** The numerical solvers were not asked, and might find more. */
  partial?: boolean;
}

export interface Autocorrelation {
  lag: Series;
  names: string[];
  values: Series[];
}

/** A model as the lab read it. `tex`, `equations`, `definitions` and `conditions` hold LaTeX; the rest is plain text. */
export interface Description {
  /** `name`, `blurb` and `note` are those of a built-in model. */
  name?: string;
  blurb?: string;
  note?: string;
  title: string;
  states: StateInfo[];
  parameters: ParameterInfo[];
  observables: ObservableInfo[];
  /** The number of independent Brownian motions. */
  noises: number;
  equations: string[];
  definitions: string[];
  conditions: string[];
  reading: "ito" | "stratonovich";
  /** The drift in Itô form, and the entries of σσᵀ that are not zero. */
  drift: Formula[];
  covariance: Formula[];
  /** Thresholds, jumps and reactions as they were understood. `equations` has them as written. */
  events?: Formula[];
  /** Doubts about a text that was accepted. */
  notices?: Problem[];
  /** The first version of the model language that accepts the text. */
  language: number;
  has_lyapunov: boolean;
  has_cap: boolean;
  has_hamiltonian: boolean;
}

export interface Formula {
  tex: string;
  text: string;
}

export interface StateInfo {
  name: string;
  tex: string;
  start: number;
  angle?: boolean;
  positive?: boolean;
  /** Only events change it, and it is always a whole number. */
  whole?: boolean;
  /** Reflecting walls. */
  low?: number;
  high?: number;
}

export interface ParameterInfo {
  name: string;
  tex: string;
  value: number;
  /** The value in the model's text. */
  default: number;
  min: number;
  max: number;
  /** Marks a size or an index. */
  integer?: boolean;
}

export interface ObservableInfo {
  name: string;
  tex: string;
  /** "passage", "rate" and so on. A stationary mean has none. */
  question?: string;
  exact?: number;
}

export type Verdict = "holds" | "fails" | "open";

/** Whether the paper's theorems cover an experiment. A witness has the shape of `Experiment.start`. */
export interface Report {
  verdict: Verdict;
  summary: string;
  lyapunov: { holds: boolean; guess?: string; witness?: Record<string, number> };
  conditions: Condition[];
  constants: Constant[];
  notes: string[];
}

/** One hypothesis, and what the search found. */
export interface Condition {
  key: string;
  title: string;
  text: string;
  tex: string;
  status: Verdict;
  message: string;
  witness?: Record<string, number>;
}

/** An estimate of one of the paper's constants. */
export interface Constant {
  key: string;
  symbol: string;
  tex: string;
  value: number;
  meaning: string;
}
