import type { Assignment, Job, Outcome } from "../protocol.js";
import { tell } from "./page.js";

/** How many kernels a stepper keeps compiled. */
const KERNELS_KEPT = 12;

/** How the report of a dead stepper begins. It comes back inside the engine's error for the step. */
export const LOST = "A stepping worker";

interface Task {
  job: Job;
  resolve(result: Uint8Array): void;
  reject(error: Error): void;
}

interface Stepper {
  /** Undefined until the page has started it. */
  port?: MessagePort;
  task?: Task | undefined;
  /** The kernels that it holds, least recently used first. */
  keys: Set<string>;
  /** Buffers of results that the engine has read. */
  spares: ArrayBuffer[];
}

/** The core's side of the steppers: one queue for every lab on the page, and steppers hired as it grows. */
export class Pool {
  private readonly waiting: Task[] = [];
  private readonly steppers = new Map<number, Stepper>();
  private lastId = 0;

  constructor(private readonly limit: number) {}

  /** The result is lent: it must be copied in the promise's own `then`. */
  run(job: Job): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ job, resolve, reject });
      this.dispatch();
    });
  }

  /** Asks the page for one more stepper. */
  hire(): Stepper {
    const stepper: Stepper = { keys: new Set(), spares: [] };
    this.steppers.set(++this.lastId, stepper);
    tell({ type: "hire", stepper: this.lastId });
    return stepper;
  }

  welcome(id: number, port: MessagePort): void {
    const stepper = this.steppers.get(id);
    if (!stepper) return;
    stepper.port = port;
    port.onmessage = ({ data: outcome }: MessageEvent<Outcome>) => {
      const task = stepper.task as Task;
      stepper.task = undefined;
      if ("failure" in outcome) stepper.keys.delete(task.job.key);
      // The next job leaves before the engine wakes to merge this one.
      this.dispatch();
      if ("failure" in outcome) return task.reject(new Error(`A kernel failed (${outcome.failure}).`));
      task.resolve(outcome.result);
      queueMicrotask(() => stepper.spares.push(outcome.result.buffer));
    };
    this.send(stepper);
  }

  /** Fails the job of a stepper that has died. The next job hires another. */
  lose(id: number, why: string): void {
    const stepper = this.steppers.get(id);
    this.steppers.delete(id);
    stepper?.port?.close();
    stepper?.task?.reject(new Error(`${LOST} ${why}.`));
    this.dispatch();
  }

  private dispatch(): void {
    while (this.waiting.length > 0) {
      const { key } = this.waiting[0].job;
      const idle = [...this.steppers.values()].filter((stepper) => !stepper.task);
      if (idle.length === 0 && this.steppers.size >= this.limit) return;
      const stepper = idle.find(({ keys }) => keys.has(key)) ?? idle[0] ?? this.hire();
      stepper.task = this.waiting.shift();
      this.send(stepper);
    }
  }

  private send({ port, task, keys, spares }: Stepper): void {
    if (!port || !task) return;
    const { module, ...rest } = task.job;
    const assignment: Assignment = keys.delete(rest.key) ? rest : { ...rest, module };
    keys.add(rest.key);
    if (keys.size > KERNELS_KEPT) {
      [assignment.forget] = keys;
      keys.delete(assignment.forget);
    }
    assignment.spare = spares.pop();
    port.postMessage(assignment, assignment.spare ? [rest.image.buffer, assignment.spare] : [rest.image.buffer]);
  }
}
