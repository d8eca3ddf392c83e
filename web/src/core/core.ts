import { moduleName, packedModule, workerName } from "./assets.js";
import { reason } from "./errors.js";
import { nodeModule } from "./node.js";
import type { FromWorker, Reply, Request, Role } from "./protocol.js";
import { Thread } from "./thread.js";

/** The most steppers that a page runs, however many labs it holds. */
export const STEPPERS = Math.min(
  nodeModule("node:os")?.availableParallelism() ?? (navigator.hardwareConcurrency || 2),
  16,
);

const NO_WORKERS = `The lab could not start a Web Worker from ${workerName}. Check the connection, and that the file is there (a bundler may have left it behind); if this page has a content-security policy, it needs worker-src 'self' blob:.`;

/** Kept for the next core, so that a restart needs no network. */
const packed = new Map<Role, Uint8Array<ArrayBuffer>>();

/** Set once this document is being unloaded. Another frame must not be handed a core that is about to vanish. */
let leaving = false;
globalThis.addEventListener?.("pagehide", ({ persisted }) => {
  leaving = !persisted;
});

/**
 * One life of a Go module's worker and its steppers. Other frames may hold it too, so it speaks in
 * callbacks and plain data, which mean the same in every realm.
 */
export class Core {
  /** Why it ended, once it has. */
  ending: Reply | undefined;
  private thread: Thread | undefined;
  private readonly steppers = new Map<number, Thread>();
  private readonly pending = new Map<number, (reply: Reply) => void>();
  private watchdog: ReturnType<typeof setInterval> | undefined;
  private lastId = 0;

  constructor(private readonly role: Role) {
    if (leaving) {
      this.ending = { kind: "died", text: "The page has closed." };
      return;
    }
    try {
      this.thread = new Thread(role, this.receive, (why, started) =>
        this.end(
          started ? { kind: "died", text: `The lab's worker ${why}.` } : { kind: "unsupported", text: NO_WORKERS },
        ),
      );
    } catch {
      this.end({ kind: "unsupported", text: NO_WORKERS });
      return;
    }
    this.load().catch((error) =>
      this.end({
        kind: "died",
        text: `The lab's engine could not be loaded from ${moduleName(role)} (${reason(error)}). Check the connection, and that the file is there (a bundler may have left it behind).`,
      }),
    );
    globalThis.addEventListener?.("pagehide", this.leave);
  }

  /** Makes a call, and returns the function that cancels it. */
  send(request: Request, onReply: (reply: Reply) => void): () => void {
    const id = ++this.lastId;
    if (this.ending) {
      onReply(this.ending);
    } else {
      this.pending.set(id, onReply);
      // In Node this timer is also what keeps the process alive, just while there is work.
      this.watchdog ??= setInterval(() => {
        for (const thread of [this.thread, ...this.steppers.values()]) thread?.ping();
      }, 1000);
      this.thread?.post({ type: "call", id, request });
    }
    return () => this.thread?.post({ type: "cancel", id });
  }

  /** Stops every worker at once, whatever it is doing, and gives `ending` to every call. */
  end(ending: Reply): void {
    if (this.ending) return;
    this.ending = ending;
    globalThis.removeEventListener?.("pagehide", this.leave);
    for (const thread of [this.thread, ...this.steppers.values()]) thread?.stop();
    this.thread = undefined;
    for (const id of [...this.pending.keys()]) this.answer(id, ending);
  }

  private async load(): Promise<void> {
    const { role } = this;
    const module = packed.get(role) ?? (await packedModule(role));
    packed.set(role, module);
    this.thread?.post({ type: "be-core", role, packed: module, steppers: role === "core" ? STEPPERS : 1 });
  }

  private readonly leave = (): void => {
    if (leaving) this.end({ kind: "moved", text: "The frame that ran the lab's workers has closed." });
  };

  private readonly receive = (message: FromWorker): void => {
    if (message.type === "reply") this.answer(message.id, message.reply);
    else if (message.type === "hire") this.hire(message.stepper);
    else if (message.type === "fatal") {
      packed.delete(this.role);
      this.end(message.reply);
    }
  };

  private answer(id: number, reply: Reply): void {
    const onReply = this.pending.get(id);
    if (reply.kind !== "progress") this.pending.delete(id);
    if (this.pending.size === 0) {
      clearInterval(this.watchdog);
      this.watchdog = undefined;
    }
    onReply?.(reply);
  }

  private hire(stepper: number): void {
    const lose = (why: string) => {
      this.steppers.delete(stepper);
      this.thread?.post({ type: "lost", stepper, why });
    };
    try {
      const thread = new Thread("stepper", () => {}, lose);
      const { port1, port2 } = new MessageChannel();
      this.steppers.set(stepper, thread);
      thread.post({ type: "be-stepper", port: port1 }, [port1]);
      this.thread?.post({ type: "hired", stepper, port: port2 }, [port2]);
    } catch (error) {
      lose(`could not be started (${reason(error)})`);
    }
  }
}
