/** One core for a whole page: for every lab in it, and for every frame of it that has the same origin. */
import { build } from "./assets.js";
import { Core } from "./core.js";

const KEY = Symbol.for(`ergolab.core.${build}`);

type Holder = { [KEY]?: Core };

/** The living core of this page, if it has one. */
export function findCore(): Core | undefined {
  return held(globalThis) ?? (globalThis.top ? search(globalThis.top) : undefined);
}

export function sharedCore(): Core {
  const core = findCore() ?? new Core();
  (globalThis as Holder)[KEY] = core;
  return core;
}

function search(frame: Window): Core | undefined {
  let core = held(frame);
  for (let i = 0; !core && i < frame.length; i++) core = search(frame[i]);
  return core;
}

function held(scope: object): Core | undefined {
  try {
    const core = (scope as Holder)[KEY];
    return core?.ending ? undefined : core;
  } catch {
    return undefined; // a frame of another origin
  }
}
