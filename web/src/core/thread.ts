import { workerAddress } from "./assets.js";
import { nodeModule } from "./node.js";
import type { FromWorker, Role, ToWorker } from "./protocol.js";

/** How many pings in a row a worker may leave unanswered. They are a second apart. */
const PATIENCE = 30;

/** A worker, in a browser or in Node, whose death is noticed however it comes. */
export class Thread {
  private readonly worker: { postMessage(message: unknown, transfer: Transferable[]): void; terminate(): void };
  private readonly lock = `ergolab-worker-${Math.random()}`;
  private unanswered = 0;
  private started = false;
  private stopped = false;

  /** `onDeath` gets the end of a sentence that begins "The worker", and whether it ever ran. */
  constructor(
    role: Role | "stepper",
    private readonly onMessage: (message: FromWorker) => void,
    private readonly onDeath: (why: string, started: boolean) => void,
  ) {
    const name = `ergolab ${role}`;
    const threads = nodeModule("node:worker_threads");
    if (threads) {
      const worker = new threads.Worker(workerAddress(), { name, execArgv: [] });
      worker.on("message", (message: FromWorker) => this.receive(message));
      worker.on("error", (error: Error) => this.die(`crashed (${error.message})`));
      worker.on("exit", () => this.die("ended unexpectedly"));
      worker.unref();
      this.worker = worker;
    } else {
      const worker = new Worker(workerAddress(), { name });
      worker.onmessage = (event) => this.receive(event.data);
      worker.onerror = (event) => {
        event.preventDefault();
        this.die(event.message ? `crashed (${event.message})` : "could not be loaded");
      };
      this.worker = worker;
    }
    this.post({ type: "watch", lock: this.lock });
  }

  post(message: ToWorker, transfer: Transferable[] = []): void {
    this.worker.postMessage(message, transfer);
  }

  /** Counts pings, not time, so that a sleeping laptop or a throttled tab kills nothing. */
  ping(): void {
    if (++this.unanswered > PATIENCE) this.die(`gave no answer for ${PATIENCE} seconds`);
    else this.post({ type: "ping" });
  }

  stop(): void {
    this.stopped = true;
    this.worker.terminate();
  }

  private receive(message: FromWorker): void {
    if (this.stopped) return;
    this.started = true;
    this.unanswered = 0;
    // A browser fires no event when it kills a worker, but it does hand on the worker's locks.
    if (message.type === "locked") navigator.locks.request(this.lock, () => this.die("ended unexpectedly"));
    else this.onMessage(message);
  }

  private die(why: string): void {
    if (this.stopped) return;
    this.stop();
    this.onDeath(why, this.started);
  }
}
