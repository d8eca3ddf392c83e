/** One worker of each role for a whole page: for every lab in it, and for every frame of it that has the same origin. */
import { build } from "./assets.js";
import { Core } from "./core.js";
import type { Role } from "./protocol.js";

type Holder = Record<symbol, Core | undefined>;

const keyOf = (role: Role): symbol => Symbol.for(`ergolab.${role}.${build}`);

/** The living core of this page, if it has one. */
export function findCore(role: Role = "core"): Core | undefined {
  const key = keyOf(role);
  return held(globalThis, key) ?? (globalThis.top ? search(globalThis.top, key) : undefined);
}

export function sharedCore(role: Role = "core"): Core {
  const core = findCore(role) ?? new Core(role);
  (globalThis as object as Holder)[keyOf(role)] = core;
  return core;
}

function search(frame: Window, key: symbol): Core | undefined {
  let core = held(frame, key);
  for (let i = 0; !core && i < frame.length; i++) core = search(frame[i], key);
  return core;
}

function held(scope: object, key: symbol): Core | undefined {
  try {
    const core = (scope as Holder)[key];
    return core?.ending ? undefined : core;
  } catch {
    return undefined; // a frame of another origin
  }
}
