/** Steps a set of runs at the chosen speed, and keeps their plots fresh. */
import type { Autocorrelation, Reference } from "../core/types";
import { prefersReducedMotion } from "./dom";
import { distinctLaws } from "./laws";
import { RAMP, rate, type Speed } from "./pace";
import type { Run } from "./runs";

export interface Audience {
  speed(): Speed;
  wantsAutocorrelation(): boolean;
  /** There is something new to draw. */
  progressed(): void;
  failed(error: unknown): void;
}

/**
 * Milliseconds of stepping in a block. An edit has to wait for the block in progress, so blocks are
 * short while the run is young and another edit is likely.
 */
const [SHORT_BLOCK, LONG_BLOCK] = [25, 80];
const YOUTH = 1500;
/** Deriving the exact law can take a while, so it waits until the user has stopped typing or sliding. */
const SETTLING = 200;

/** Waits for the next frame, or a little while in a background tab, which has none. */
function nextFrame(): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 100);
    requestAnimationFrame(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}

/** Waits for the end of the frame in progress. */
const painted = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

export class Player {
  /** That of the main run. */
  autocorrelation?: Autocorrelation;
  /** True once every run has ended and its last plots are in. */
  finished = false;
  /** When the call now in progress was made. */
  waitingSince?: number;

  private moving = false;
  private looping = false;
  private closed = false;
  private queue: Promise<void> = Promise.resolve();
  private age: number;
  private owed = 1;
  private nextRefresh = 0;
  private correlatedAt = 0;
  private readonly opened = performance.now();

  /** With `ramp`, the speed "auto" starts slowly. */
  constructor(
    readonly runs: Run[],
    private readonly audience: Audience,
    ramp: boolean,
  ) {
    this.age = ramp && !prefersReducedMotion() ? 0 : RAMP;
    setTimeout(() => this.moving || this.complete(), SETTLING);
  }

  /** The exact law of the main run. */
  get reference(): Reference | undefined {
    return this.runs[0].reference;
  }

  /** Gets the first plots. If the run is to go flat out, they already hold a first block. */
  async prepare(playing: boolean): Promise<void> {
    const flatOut = playing && rate(this.audience.speed(), this.age) === Infinity;
    for (const run of this.runs) {
      if (flatOut) await run.advance(Infinity, SHORT_BLOCK);
      await run.refresh();
    }
  }

  setMoving(moving: boolean): void {
    this.moving = moving;
    if (moving && !this.looping) this.loop();
  }

  /** Advances every run by exactly `count` steps. */
  step(count: number): Promise<void> {
    return this.enqueue(async () => {
      for (const run of this.runs) if (!run.finished) run.snapshot = await run.session.step(count);
      await this.refresh();
    });
  }

  setAxes(names: string[]): Promise<void> {
    return this.enqueue(async () => {
      for (const run of this.runs.filter(({ experiment }) => experiment.model === this.runs[0].experiment.model)) {
        await run.session.setAxes(names);
        await run.refresh(true);
      }
      await this.refresh();
    });
  }

  /** Fetches whatever the plots still lack. */
  complete(): Promise<void> {
    return this.enqueue(() => this.refresh());
  }

  close(): void {
    this.closed = true;
    for (const run of this.runs) run.session.close();
  }

  /** Does one piece of work at a time. After a failure the player does nothing more. */
  private enqueue(work: () => Promise<void>): Promise<void> {
    this.queue = this.queue.then(async () => {
      if (this.closed) return;
      this.waitingSince = performance.now();
      try {
        await work();
      } catch (error) {
        if (!this.closed) this.audience.failed(error);
        this.close();
      }
      this.waitingSince = undefined;
    });
    return this.queue;
  }

  private async loop(): Promise<void> {
    this.looping = true;
    await nextFrame().then(nextFrame).then(painted); // the first plots come before the workers take every core
    let last = performance.now();
    while (this.moving && !this.finished && !this.closed) {
      const seconds = (performance.now() - last) / 1000;
      last = performance.now();
      this.age += seconds;
      const perSecond = rate(this.audience.speed(), this.age);
      const flatOut = perSecond === Infinity;
      if (!flatOut) this.owed += perSecond * Math.min(seconds, 0.25);
      const steps = flatOut ? Infinity : Math.floor(this.owed);
      this.owed %= 1;
      if (steps > 0) await this.enqueue(() => this.round(steps));
      if (!flatOut) await nextFrame();
    }
    this.looping = false;
  }

  /** Runs take turns, so that the wall time of each is its own. */
  private async round(steps: number): Promise<void> {
    const going = this.runs.filter((run) => !run.finished);
    for (const run of going) {
      this.waitingSince = performance.now();
      await run.advance(steps, this.waitingSince - this.opened < YOUTH ? SHORT_BLOCK : LONG_BLOCK);
    }
    const due = steps < Infinity || (performance.now() >= this.nextRefresh && !document.hidden);
    // A run that has been halted may be about to be replaced, and the core has better things to do.
    if (this.moving && (due || this.runs.every((run) => run.finished))) await this.refresh();
  }

  private async refresh(): Promise<void> {
    const started = performance.now();
    for (const run of this.runs) await run.refresh();
    const now = performance.now();
    // Flat out, fetching plots may take a sixth of the time at most.
    this.nextRefresh = now + Math.max(prefersReducedMotion() ? 1000 : 60, 5 * (now - started));
    this.audience.progressed();

    const ended = this.runs.every((run) => run.finished);
    const settled = ended || now - this.opened >= SETTLING - 10;
    if (settled) await this.fetchReferences(ended || !this.moving);
    const gained = settled && (await this.fetchAutocorrelation(ended));
    if (ended !== this.finished || gained) {
      this.finished = ended;
      this.audience.progressed();
    }
  }

  /** The main run's comes at once. Those of a comparison's other equations wait until the runs halt. */
  private async fetchReferences(halted: boolean): Promise<void> {
    for (const run of distinctLaws(this.runs).slice(0, halted ? undefined : 1)) {
      this.waitingSince = performance.now();
      await run.fetchReference(() => this.closed || this.audience.progressed());
    }
  }

  /** It costs a side run, so it is taken once the chains have had time to settle, and again at each halt. */
  private async fetchAutocorrelation(ended: boolean): Promise<boolean> {
    const { snapshot, session } = this.runs[0];
    const due =
      ended || !this.moving || (!this.autocorrelation && snapshot.steps > (snapshot.settings.steps ?? 0) / 10);
    const sound = snapshot.chains.every((chain) => !chain.lost_step) && snapshot.status !== "failed";
    if (!due || !sound || snapshot.steps === this.correlatedAt || !this.audience.wantsAutocorrelation()) return false;
    this.autocorrelation = await session.autocorrelation();
    this.correlatedAt = snapshot.steps;
    return true;
  }
}
