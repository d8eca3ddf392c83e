/** Ergolab's JavaScript API, for browsers and Node. */
import { badSetting } from "./errors.js";
import { type PathOptions, type Stretch, wholePath } from "./path.js";
import { Session } from "./session.js";
import type { Experiment, Plots, Reference, Snapshot } from "./types.js";

export { InputError, UnsupportedError, WorkerError } from "./errors.js";
export type { Chain, Experiment, Observable, Plots, Problem, Reference, Snapshot, Warning } from "./types.js";
export type { PathOptions, Stretch };

export interface OpenOptions {
  /** Gives up compiling and the pilot run: `open` then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface RunOptions {
  /** Called about ten times a second. If it throws, the run stops and `run` rejects with that error. */
  progress?: (snapshot: Snapshot) => void;
  /** Stops the run: `run` rejects with the signal's reason, and the lab keeps the steps that it has made. */
  signal?: AbortSignal;
}

/** An open experiment. Its calls run one after another, in the order in which they were made. */
export interface Lab {
  /** Advances every chain by `count` steps (one by default), or to the end if that comes first. */
  step(count?: number): Promise<Snapshot>;
  /** Runs to the end. */
  run(options?: RunOptions): Promise<Snapshot>;
  /** The state of the run, without stepping. */
  snapshot(): Promise<Snapshot>;
  /** The path, histograms, convergence curves and step sequence so far. */
  plots(): Promise<Plots>;
  /** The means and densities that follow from the equations alone, on the bins of `plots()`. */
  reference(): Promise<Reference>;
  /** A chain's whole path, a stretch at a time. It leaves the run as it is. */
  path(options?: PathOptions): AsyncGenerator<Stretch, void>;
  /** Frees the run. Calls in progress, and later ones, reject with an AbortError. */
  close(): void;
}

/** Compiles an experiment. It rejects with an InputError if the model or a setting is bad. */
export async function open(experiment: Experiment, options: OpenOptions = {}): Promise<Lab> {
  if (typeof experiment?.model !== "string") {
    throw badSetting(
      "model",
      "There is no model.",
      'Give a built-in name or model text, as in open({ model: "lorenz" }).',
    );
  }
  allowOnly(options, "open", ["signal"]);
  const session = await Session.open(experiment, options.signal);
  return {
    async step(count = 1) {
      if (!Number.isSafeInteger(count) || count < 0) {
        throw badSetting("count", `${String(count)} is not a number of steps.`, "Give a whole number, 0 or more.");
      }
      return session.step(count);
    },
    run: (runOptions = {}) => run(session, runOptions),
    snapshot: () => session.snapshot(),
    plots: () => session.plots(),
    async reference() {
      const exact = await session.reference();
      return exact.partial ? session.fullReference(await session.plots()) : exact;
    },
    async *path(pathOptions = {}) {
      allowOnly(pathOptions, "path", ["chain", "steps", "every", "signal"]);
      yield* wholePath(session, pathOptions);
    },
    close: () => session.close(),
  };
}

async function run(session: Session, options: RunOptions): Promise<Snapshot> {
  allowOnly(options, "run", ["progress", "signal"]);
  const { progress, signal } = options;
  if (!progress) return session.run({ signal });
  const thrown = new AbortController();
  const stop = signal ? AbortSignal.any([signal, thrown.signal]) : thrown.signal;
  const snapshot = await session.run({
    signal: stop,
    progress(now) {
      try {
        if (!stop.aborted) progress(now);
      } catch (error) {
        thrown.abort(error);
      }
    },
  });
  thrown.signal.throwIfAborted();
  return snapshot;
}

function allowOnly(options: object, method: string, known: string[]): void {
  const remedy = `Give ${method} an object with any of: ${known.join(", ")}.`;
  if (typeof options !== "object" || options === null) throw badSetting("options", "This is not an object.", remedy);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) throw badSetting(unknown, `${method} has no such option.`, remedy);
}
