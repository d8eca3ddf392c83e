/** The pictures of a model with one state or two, from the analysis module. engine/internal/dynamics explains each field. */
import { analyse, encode } from "./call.js";
import type { Axis, Experiment, Series } from "./types.js";

export interface Arrows {
  x: Series;
  y: Series;
  u: Series;
  v: Series;
}

export interface FixedPoint {
  at: Series;
  stability: "stable" | "unstable" | "saddle" | "neutral";
  kind: string;
  growth: number | null;
  frequency: number | null;
  potential: number | null;
}

export interface Portrait {
  axes: Axis[];
  arrows: Arrows;
  drift: Series[];
  fixed_points: FixedPoint[];
  landscape: "potential" | "energy" | "";
  height: Series;
  levels: Series;
  ceiling: number;
  notes: string[];
}

export interface Flow {
  omitted: string;
  axes: Axis[];
  density: Series;
  current: Arrows;
  rate: number | null;
  frequency: number | null;
}

export interface Frame {
  time: number;
  positions: Series[];
  lost: number;
  mean: Series;
  sd: Series;
  density: Series;
}

export interface Cloud {
  axes: Axis[];
  reach: Axis[];
  step: number;
  frames: Frame[];
  shortened: boolean;
}

export interface Spreading {
  omitted: string;
  axes: Axis[];
  densities: Series[];
}

export interface Question {
  experiment: Experiment;
  /** Ranges that the picture should take in. */
  axes?: Axis[];
  particles?: number;
  horizon?: number;
}

function method<Answer>(method: string): (question: Question, signal: AbortSignal) => Promise<Answer> {
  return (question, signal) => analyse({ method, text: encode(question) }, { signal });
}

export const portraitOf = method<Portrait>("portrait");
export const flowOf = method<Flow>("flow");
export const cloudOf = method<Cloud>("cloud");
export const spreadingOf = method<Spreading>("spreading");
