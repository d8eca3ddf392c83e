import type { Assignment, Layout, Module, Outcome, Parcel } from "../protocol.js";
import { tell } from "./page.js";
import { perform } from "./stepper.js";

/** How many kernels a stepper keeps compiled. */
const KERNELS_KEPT = 12;

/** How the report of a dead stepper begins. It comes back inside the engine's error for the step. */
export const LOST = "A stepping worker";

/** Takes the parcel with the result in it, which is good until it returns; or why there is none. */
type Finish = (outcome: Parcel | string) => void;

interface Job {
  module: Module;
  parcel: Parcel;
  layout: Layout;
  finish: Finish;
}

/** The kernels that a thread holds, least recently used first. */
type Keys = Set<string>;

interface Stepper {
  /** Undefined until the page has started it. */
  port?: MessagePort;
  job?: Job | undefined;
  keys: Keys;
}

/** The core's side of the steppers: one queue for every lab on the page, and steppers hired as it grows. */
export class Pool {
  private readonly waiting: Job[] = [];
  private readonly steppers = new Map<number, Stepper>();
  private readonly ownKeys: Keys = new Set();
  /** Parcels that are not in use, smallest first. Touching fresh memory can take longer than a job. */
  private readonly spares: Parcel[] = [];
  private lastId = 0;

  constructor(private readonly limit: number) {}

  /** Returns a parcel of at least `size` bytes, for one job. */
  lend(size: number): Parcel {
    const at = this.spares.findIndex(({ length }) => length >= size);
    return at < 0 ? new Uint8Array(size + (size >> 2)) : this.spares.splice(at, 1)[0];
  }

  /** A quick job takes less time than a message to a stepper and back, so it is done on this thread. */
  run(module: Module, parcel: Parcel, layout: Layout, quick: boolean, finish: Finish): void {
    const job = { module, parcel, layout, finish };
    if (quick) this.complete(job, this.ownKeys, perform(assign(job, this.ownKeys)));
    else {
      this.waiting.push(job);
      this.dispatch();
    }
  }

  /** Asks the page for one more stepper. */
  hire(): Stepper {
    const stepper: Stepper = { keys: new Set() };
    this.steppers.set(++this.lastId, stepper);
    tell({ type: "hire", stepper: this.lastId });
    return stepper;
  }

  welcome(id: number, port: MessagePort): void {
    const stepper = this.steppers.get(id);
    if (!stepper) return;
    stepper.port = port;
    port.onmessage = ({ data: outcome }: MessageEvent<Outcome>) => {
      const job = stepper.job as Job;
      stepper.job = undefined;
      this.complete(job, stepper.keys, outcome);
    };
    send(stepper);
  }

  /** Fails the job of a stepper that has died. The next job hires another. */
  lose(id: number, why: string): void {
    const stepper = this.steppers.get(id);
    this.steppers.delete(id);
    stepper?.port?.close();
    stepper?.job?.finish(`${LOST} ${why}.`);
    this.dispatch();
  }

  private complete({ module, finish }: Job, keys: Keys, { parcel, failure }: Outcome): void {
    if (failure !== undefined) keys.delete(module.key);
    // The next job leaves before the engine wakes to merge this one.
    this.dispatch();
    finish(failure === undefined ? parcel : `A kernel failed (${failure}).`);
    this.spares.push(parcel);
    this.spares.sort((a, b) => a.length - b.length).splice(0, this.spares.length - 2 * this.limit);
  }

  private dispatch(): void {
    while (this.waiting.length > 0) {
      const { key } = this.waiting[0].module;
      const idle = [...this.steppers.values()].filter((stepper) => !stepper.job);
      if (idle.length === 0 && this.steppers.size >= this.limit) return;
      const stepper = idle.find(({ keys }) => keys.has(key)) ?? idle[0] ?? this.hire();
      stepper.job = this.waiting.shift();
      send(stepper);
    }
  }
}

function send({ port, job, keys }: Stepper): void {
  if (port && job) port.postMessage(assign(job, keys), [job.parcel.buffer]);
}

/** Adds the module's bytes only if the thread lacks them, and has it drop its oldest kernel. */
function assign({ module: { key, bytes }, parcel, layout }: Job, keys: Keys): Assignment {
  const assignment: Assignment = keys.delete(key) ? { key, parcel, layout } : { key, bytes, parcel, layout };
  keys.add(key);
  if (keys.size > KERNELS_KEPT) {
    [assignment.forget] = keys;
    keys.delete(assignment.forget);
  }
  return assignment;
}
