/** Starts the Go program of wasm/ and joins it to the page and to the steppers. */
import { UnsupportedError } from "../errors.js";
import type { Reply, Request, Role } from "../protocol.js";
import { tell } from "./page.js";
import { LOST, type Pool } from "./pool.js";
import { unpack } from "./unpack.js";

/** From Go's wasm_exec.js, which the build puts ahead of this script. */
declare class Go {
  env: Record<string, string>;
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}

export interface Engine {
  call(id: number, request: Request): void;
  cancel(id: number): void;
}

const BLOCKED =
  "WebAssembly is blocked here, and the lab cannot run without it. Allow it in the browser's settings or, if this page has a content-security policy, add 'wasm-unsafe-eval' to its script-src.";

const EMPTY_MODULE = [0, 97, 115, 109, 1, 0, 0, 0];
/** A module whose one function takes a v128. */
const SIMD_MODULE = [...EMPTY_MODULE, 1, 5, 1, 96, 1, 123, 0];

export async function startEngine(role: Role, packed: Uint8Array<ArrayBuffer>, pool: Pool): Promise<Engine> {
  try {
    new WebAssembly.Module(Uint8Array.from(EMPTY_MODULE));
  } catch {
    throw new UnsupportedError(BLOCKED);
  }
  // Without this global the engine steps in its own evaluator.
  if (WebAssembly.validate(Uint8Array.from(SIMD_MODULE))) {
    Object.assign(globalThis, { ergolabPool: pool });
    if (role === "core") pool.hire();
  }
  const go = new Go();
  // The collector shares the one thread with the engine, and the live heap is small.
  go.env = { GOGC: "200", GOMEMLIMIT: "768MiB" };
  const { instance } = await WebAssembly.instantiate(await unpack(packed), go.importObject);
  return new Promise((ready, failed) => {
    Object.assign(globalThis, { ergolabHost: { ready, reply, pause } });
    // Go's main never returns: an exit is a fatal error, such as running out of memory.
    go.run(instance).then(() => {
      tell({
        type: "fatal",
        reply: { kind: "died", text: "The lab's engine stopped; it may have run out of memory." },
      });
    }, failed);
  });
}

function reply(id: number, kind: Reply["kind"], text: string, { buffer } = new Uint8Array()): void {
  const lost = kind === "failed" ? text.indexOf(LOST) : -1;
  const reply: Reply = lost < 0 ? { kind, text, data: buffer } : { kind: "died", text: text.slice(lost) };
  tell({ type: "reply", id, reply }, [buffer]);
}

/** Resolves once the messages that are waiting have been handled. A timer would be throttled in a hidden tab. */
function pause(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
