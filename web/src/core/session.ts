import { analyse, type CallOptions, call, encode } from "./call.js";
import { type Core, STEPPERS } from "./core.js";
import { sharedCore } from "./shared.js";
import type { Autocorrelation, Axis, Experiment, Plots, Reference, Snapshot } from "./types.js";

/** An open experiment. Its calls run one after another, in the order in which they were made. */
export class Session {
  private core: Core = sharedCore();
  private id = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly closing = new AbortController();
  /** How far the run has come, and its axes: enough to rebuild it. */
  private steps = 0;
  private axes: string[] | undefined;

  private constructor(private readonly experiment: string) {}

  /** Compiles an experiment and runs its pilot. */
  static async open(experiment: Experiment, signal?: AbortSignal): Promise<Session> {
    const session = new Session(encode({ ...experiment, workers: experiment.workers ?? STEPPERS }));
    session.id = await call(session.core, { method: "open", text: session.experiment }, { signal });
    // The core may belong to another frame, and outlive this one.
    globalThis.addEventListener?.("pagehide", ({ persisted }) => persisted || session.close(), {
      signal: session.closing.signal,
    });
    if (signal?.aborted) session.close();
    signal?.throwIfAborted();
    return session;
  }

  /** Advances every chain by `count` steps, or to the end. */
  step(count: number, signal?: AbortSignal): Promise<Snapshot> {
    return this.ask("step", count, { signal }).then(this.note);
  }

  /** Runs to the end. After an abort, the steps made so far are kept. */
  run({ signal, progress }: CallOptions<Snapshot> = {}): Promise<Snapshot> {
    const report = progress && ((now: Snapshot) => progress(this.note(now)));
    return this.ask("run", Boolean(report), { signal, progress: report }).then(this.note);
  }

  snapshot(): Promise<Snapshot> {
    return this.ask("snapshot");
  }

  plots(): Promise<Plots> {
    return this.ask("plots");
  }

  /** What the exact laws give. If it is `partial`, `fullReference` may find more. */
  reference(): Promise<Reference> {
    return this.ask("reference");
  }

  /** The reference with the numerical solvers' part, on the bins of some plots. The run goes on meanwhile. */
  fullReference({ histograms, planes }: Plots): Promise<Reference> {
    const lines = histograms.filter(({ observable }) => !observable).map(({ x }): Axis[] => [x]);
    const views = [...lines, ...planes.map(({ x, y }) => [x, y])];
    const text = encode({ experiment: JSON.parse(this.experiment), views });
    return analyse({ method: "fullReference", text }, { signal: this.closing.signal });
  }

  autocorrelation(signal?: AbortSignal): Promise<Autocorrelation> {
    return this.ask("autocorrelation", null, { signal });
  }

  /** Serves `wholePath`, in path.ts. */
  retrace<T>(request: object, signal?: AbortSignal): Promise<T> {
    return this.ask<T>("retrace", request, { signal });
  }

  async setAxes(names: string[]): Promise<void> {
    await this.ask("setAxes", names);
    this.axes = names;
  }

  /** Cancels what is in progress and frees the run. Calls that it cuts short reject with an AbortError. */
  close(): void {
    if (this.closing.signal.aborted) return;
    this.closing.abort(new DOMException("This lab is closed.", "AbortError"));
    this.queue.then(() => this.core.send({ method: "close", session: this.id }, () => {}));
  }

  private readonly note = (snapshot: Snapshot): Snapshot => {
    this.steps = snapshot.steps;
    return snapshot;
  };

  private ask<T = Snapshot>(method: string, argument: unknown = null, options: CallOptions<T> = {}): Promise<T> {
    const signal = options.signal ? AbortSignal.any([options.signal, this.closing.signal]) : this.closing.signal;
    const attempt = () => call(this.core, { method, session: this.id, text: encode(argument) }, { ...options, signal });
    const answer = this.queue.then(attempt).catch(async (error) => {
      if (this.core.ending?.kind !== "moved" || signal.aborted) throw error;
      await this.rebuild();
      return attempt();
    });
    this.queue = answer.catch(() => {});
    return answer;
  }

  /**
   * Carries on in a new core after the frame that owned the old one was removed, as slide shows do.
   * The same experiment gives the same bits, so replaying it arrives at the very same state.
   */
  private async rebuild(): Promise<void> {
    const core = sharedCore();
    const options = { signal: this.closing.signal };
    this.id = await call(core, { method: "open", text: this.experiment }, options);
    this.core = core;
    if (this.axes) await call(core, { method: "setAxes", session: this.id, text: encode(this.axes) }, options);
    if (this.steps) await call(core, { method: "step", session: this.id, text: encode(this.steps) }, options);
  }
}
