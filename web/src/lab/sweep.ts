/** The runs of a sweep, made one after another beside the run that is open. */
import { InputError, openSession, type Session, sweepValues } from "../core/client";
import { badSetting } from "../core/errors";
import type { Description, Experiment, Histogram, LabDocument, Observable, Sweep, Warning } from "../core/types";
import { overlaid } from "./edits";
import { isNote } from "./runs";

/** What is kept of the run at one value. */
export interface SweepPoint {
  observables: Observable[];
  histograms: Histogram[];
  /** The first warning, or why the run could not be made. */
  trouble?: Warning;
}

/** While one run steps on the workers, the core can open the next. */
const AT_ONCE = 2;

/** The ends first and then ever finer halvings, so that the outline shows early. */
export function coarseToFine(count: number): number[] {
  const order = new Set([0, count - 1]);
  for (let stride = 2 ** Math.ceil(Math.log2(count)); stride >= 1; stride /= 2) {
    for (let i = 0; i < count; i += stride) order.add(i);
  }
  return [...order];
}

/** Documents with the same key have the same sweep. The value that is open is no part of it. */
export function sweepKey({ experiment, sweep }: LabDocument): string | undefined {
  if (!sweep) return undefined;
  const { set = {}, ...settings } = experiment;
  const others = Object.entries(set).filter(([name]) => name !== sweep.parameter);
  return JSON.stringify([sweep, Object.entries(settings).sort(), others.sort()]);
}

/** Throws an InputError for a sweep that cannot be made. */
export async function valuesOf(sweep: Sweep, { parameters }: Description): Promise<number[]> {
  if (parameters.some(({ name }) => name === sweep.parameter)) return sweepValues(sweep);
  const names = parameters.map(({ name }) => name).join(", ");
  const remedy = names ? `Its parameters are ${names}.` : "Declare one, as in a = 1 in [0, 2].";
  throw badSetting("sweep", `The model has no parameter “${sweep.parameter}”.`, remedy);
}

export class Sweeper {
  /** By the index of the value, and replaced as a whole when a run ends. */
  points: (SweepPoint | undefined)[];
  done = 0;

  private readonly waiting: number[];
  private readonly closing = new AbortController();
  private pausing = new AbortController();
  private resumed = Promise.resolve();
  private resume?: () => void;

  /** It starts paused. */
  constructor(
    private readonly experiment: Experiment,
    readonly sweep: Sweep,
    readonly values: number[],
    private readonly audience: { swept(): void; failed(error: unknown): void },
  ) {
    this.points = values.map(() => undefined);
    this.waiting = coarseToFine(values.length);
    this.setMoving(false);
    for (let i = 0; i < AT_ONCE; i++) this.work();
  }

  get finished(): boolean {
    return this.done === this.values.length;
  }

  get closed(): boolean {
    return this.closing.signal.aborted;
  }

  setMoving(moving: boolean): void {
    if (this.closed || moving === !this.pausing.signal.aborted) return;
    if (moving) {
      this.pausing = new AbortController();
      this.resume?.();
    } else {
      this.pausing.abort();
      this.resumed = new Promise((resolve) => {
        this.resume = resolve;
      });
    }
  }

  close(): void {
    this.closing.abort();
    this.pausing.abort();
    this.resume?.();
  }

  private async work(): Promise<void> {
    try {
      for (let index = this.waiting.shift(); index !== undefined; index = this.waiting.shift()) {
        const point = await this.runAt(this.values[index]);
        this.closing.signal.throwIfAborted();
        this.points = this.points.with(index, point);
        this.done++;
        this.audience.swept();
      }
    } catch (error) {
      if (!this.closed) this.audience.failed(error);
      this.close();
    }
  }

  private async runAt(value: number): Promise<SweepPoint> {
    let session: Session | undefined;
    try {
      await this.resumed;
      session = await openSession(
        overlaid(this.experiment, { set: { [this.sweep.parameter]: value } }),
        this.closing.signal,
      );
      const { observables, warnings, chains, status } = await this.finish(session);
      // What was counted on the way to infinity is no density.
      const sound = status === "done" && !chains.some((chain) => chain.lost_step);
      const histograms = sound ? (await session.plots()).histograms : [];
      // Each density is copied out, or it would keep the whole of its run's plots in memory.
      const kept = histograms.map((histogram) => ({ ...histogram, density: histogram.density.slice() }));
      // A spent budget only widens the band, which the plot shows.
      return {
        observables,
        histograms: kept,
        trouble: warnings.find(({ code }) => code !== "tolerance-not-met" && !isNote(code)),
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { observables: [], histograms: [], trouble: { code: "refused", message: error.message } };
    } finally {
      session?.close();
    }
  }

  /** Runs to the end, keeping its steps over any pause. */
  private async finish(session: Session): ReturnType<Session["run"]> {
    for (;;) {
      await this.resumed;
      this.closing.signal.throwIfAborted();
      const { signal } = this.pausing;
      try {
        return await session.run({ signal });
      } catch (error) {
        if (!signal.aborted) throw error;
      }
    }
  }
}
