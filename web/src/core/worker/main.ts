/** The script of every worker. A message from the page gives it a Go module, or makes it a stepper. */
import { reason } from "../errors.js";
import type { ToWorker } from "../protocol.js";
import { type Engine, startEngine } from "./engine.js";
import { page, tell } from "./page.js";
import { Pool } from "./pool.js";
import { serveJobs } from "./stepper.js";

let pool: Pool | undefined;
let setEngine: (engine: Engine) => void;
/** Calls that arrive before the engine has started wait here, in order. */
const engine = new Promise<Engine>((resolve) => {
  setEngine = resolve;
});

page.onmessage = ({ data: message }: MessageEvent<ToWorker>) => {
  switch (message.type) {
    case "watch":
      holdLock(message.lock);
      return tell({ type: "pong" });
    case "ping":
      return tell({ type: "pong" });
    case "be-stepper":
      return serveJobs(message.port);
    case "be-core":
      pool = new Pool(message.steppers);
      return startEngine(message.role, message.packed, pool).then(setEngine, crash);
    case "call":
      return engine.then((go) => go.call(message.id, message.request)).catch(crash);
    case "cancel":
      return engine.then((go) => go.cancel(message.id)).catch(crash);
    case "hired":
      return pool?.welcome(message.stepper, message.port);
    case "lost":
      return pool?.lose(message.stepper, message.why);
  }
};

// The engine also runs from timers and promises, where a trap would otherwise go unseen.
globalThis.addEventListener?.("unhandledrejection", (event) => crash(event.reason));

function crash(error: unknown): void {
  const unsupported = error instanceof Error && error.name === "UnsupportedError";
  const text = unsupported ? error.message : `The lab's engine crashed (${reason(error)}).`;
  tell({ type: "fatal", reply: { kind: unsupported ? "unsupported" : "died", text } });
}

/** Holds a lock for life, where there are locks: the page learns of this worker's death by getting it. */
function holdLock(name: string): void {
  if (page !== (globalThis as unknown)) return; // Node reports a worker's exit itself
  navigator.locks?.request(name, () => new Promise(() => tell({ type: "locked" }))).catch(() => {});
}
