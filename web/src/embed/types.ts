/** The public face of `<ergo-lab>`. */
import type { Problem, Snapshot } from "../core/types.js";

export type ErgoLabState = "loading" | "running" | "paused" | "done" | "error";

export interface ErgoLabFailure {
  message: string;
  /** Empty unless the model or a setting is at fault. */
  problems: readonly Problem[];
}

/** Each method loads the lab first, if it has not been scrolled into view yet. */
export interface ErgoLabElement extends HTMLElement {
  readonly state: ErgoLabState;
  /** The latest snapshot of the main run. */
  readonly snapshot: Snapshot | undefined;
  play(): Promise<void>;
  pause(): Promise<void>;
  /** Goes back to the first step. */
  reset(): Promise<void>;
  /** Pauses, and advances every chain by `count` steps (one by default). */
  step(count?: number): Promise<void>;
  /** Sets a parameter of the model and starts again. */
  setParameter(name: string, value: number): Promise<void>;
  /** The experiment as it is now, as the part of a link that follows the `#`. */
  getLink(): Promise<string>;
}

declare global {
  interface HTMLElementTagNameMap {
    "ergo-lab": ErgoLabElement;
  }
  interface GlobalEventHandlersEventMap {
    "ergolab-state": CustomEvent<ErgoLabState>;
    "ergolab-snapshot": CustomEvent<Snapshot>;
    "ergolab-error": CustomEvent<ErgoLabFailure>;
  }
}
