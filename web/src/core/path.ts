/** A chain's whole path, which the core steps again from its start. wasm/paths.go is the other side. */
import { badSetting } from "./errors.js";
import type { Series, Snapshot } from "./types.js";

/** Some rows of one chain's whole path. `names` has every state. */
export interface Stretch {
  names: string[];
  step: Series;
  time: Series;
  values: Series[];
  /** In the last stretch of a chain that diverged or failed, when it did. */
  lost_step?: number;
}

export interface PathOptions {
  /** Counted from 0, which is the default. */
  chain?: number;
  /** How far to follow it: by default, as far as the run has come. */
  steps?: number;
  /** Keeps the start and every so many steps. The default is 1. */
  every?: number;
  signal?: AbortSignal;
}

/** What a path needs of a session. */
interface Source {
  snapshot(): Promise<Snapshot>;
  retrace<T>(request: object, signal?: AbortSignal): Promise<T>;
}

/** Yields the path a stretch at a time. None is computed before it is asked for, so memory stays flat. */
export async function* wholePath(session: Source, options: PathOptions = {}): AsyncGenerator<Stretch, void> {
  const { chain = 0, every = 1, steps = (await session.snapshot()).steps, signal } = options;
  for (const [key, value] of Object.entries({ chain, every, steps })) {
    if (!Number.isSafeInteger(value)) throw badSetting(key, `${String(value)} will not do.`, "Give a whole number.");
  }
  // Frames share a core, so a counter would not be unique.
  const name = String(Math.random());
  try {
    await session.retrace({ name, action: "begin", chain, steps, every }, signal);
    for (;;) {
      const stretch = await session.retrace<Stretch | false>({ name, action: "next" }, signal);
      if (!stretch) return;
      yield stretch;
    }
  } finally {
    session.retrace({ name, action: "end" }).catch(() => {}); // the lab may be closed by now
  }
}
