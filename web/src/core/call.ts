/** Turns a call of the core into a promise, and its reply into values or errors. */
import type { Core } from "./core.js";
import { badSetting, InputError, UnsupportedError, WorkerError } from "./errors.js";
import type { Reply, Request, Role } from "./protocol.js";
import { sharedCore } from "./shared.js";
import type { Chain } from "./types.js";

export interface CallOptions<T> {
  signal?: AbortSignal | undefined;
  progress?: ((value: T) => void) | undefined;
}

/** Rejects with the signal's reason if the core gives up because of it. A call that finishes first still resolves. */
export async function call<T>(core: Core, request: Request, { signal, progress }: CallOptions<T> = {}): Promise<T> {
  signal?.throwIfAborted();
  let cancel = () => {};
  const last = new Promise<Reply>((resolve) => {
    cancel = core.send(request, (reply) => (reply.kind === "progress" ? progress?.(decode(reply)) : resolve(reply)));
  });
  signal?.addEventListener("abort", cancel);
  const reply = await last;
  signal?.removeEventListener("abort", cancel);
  switch (reply.kind) {
    case "result":
      return decode(reply);
    case "input":
      throw new InputError(decode(reply));
    case "cancelled":
      throw signal?.reason;
    case "unsupported":
      throw new UnsupportedError(reply.text);
    case "failed":
      throw new Error(reply.text);
    default:
      throw new WorkerError(reply.text);
  }
}

/** Calls a method of wasm/methods.go that needs no session. */
export function ask<T>(request: Request): Promise<T> {
  return callShared("core", request);
}

/** Calls a method of wasm/analyses.go. The first such call downloads the analysis module. */
export function analyse<T>(request: Request, options?: CallOptions<T>): Promise<T> {
  return callShared("analysis", request, options);
}

async function callShared<T>(role: Role, request: Request, options?: CallOptions<T>): Promise<T> {
  const core = sharedCore(role);
  try {
    return await call(core, request, options);
  } catch (error) {
    if (core.ending?.kind === "moved") return callShared(role, request, options);
    throw error;
  }
}

/** JSON for the core. JSON.stringify alone would turn NaN into null, and so into a default. */
export function encode(value: unknown): string {
  return JSON.stringify(value, (key, item) => {
    if (typeof item === "number" && !Number.isFinite(item)) {
      throw badSetting(key, `${item} is not a finite number.`, "Give a number such as 0.5 or 1e6.");
    }
    return typeof item === "bigint" ? Number(item) : item;
  });
}

/** Reads what wasm/wire.go wrote: JSON in which `$series` and `$chains` point into the binary data. */
function decode<T>({ text, data = new ArrayBuffer(0) }: Reply): T {
  return JSON.parse(text, (_, value) => {
    const [at, length] = value?.$series ?? value?.$chains ?? [];
    if (at === undefined) return value;
    const series = new Float64Array(data, 8 * at, length);
    return value.$chains ? chains(series) : series;
  });
}

function chains(rows: Float64Array): Chain[] {
  const list: Chain[] = [];
  for (let i = 0; i < rows.length; i += 5) {
    const chain: Chain = { capped: rows[i], last_capped: rows[i + 1], diverged: rows[i + 2] !== 0 };
    if (rows[i + 3] !== 0) chain.lost_step = rows[i + 3];
    if (rows[i + 4] !== 0) chain.lost_time = Number.isFinite(rows[i + 4]) ? rows[i + 4] : null;
    list.push(chain);
  }
  return list;
}
