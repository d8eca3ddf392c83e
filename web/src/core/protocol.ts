/**
 * The messages between the page, the core worker and the steppers.
 *
 * The page starts every worker, so that it can watch and stop each one, and joins each stepper to
 * the core by a channel of their own: jobs never pass through the page's thread.
 */

/** A call of one of the methods in wasm/methods.go. */
export interface Request {
  method: string;
  session?: number;
  text?: string;
  bytes?: Uint8Array;
}

/**
 * An answer to a call. Every kind but "progress" is the last. `text` is JSON for "result", "progress"
 * and "input", and otherwise a sentence. "moved" means that the frame that owned the core has gone.
 */
export interface Reply {
  kind: "result" | "progress" | "input" | "cancelled" | "failed" | "died" | "moved" | "unsupported";
  text: string;
  /** The columns of numbers that the JSON refers to. */
  data?: ArrayBuffer;
}

export type ToWorker =
  | { type: "watch"; lock: string }
  | { type: "ping" }
  | { type: "be-stepper"; port: MessagePort }
  | { type: "be-core"; packed: Uint8Array<ArrayBuffer>; steppers: number }
  | { type: "call"; id: number; request: Request }
  | { type: "cancel"; id: number }
  | { type: "hired"; stepper: number; port: MessagePort }
  | { type: "lost"; stepper: number; why: string };

export type FromWorker =
  | { type: "locked" }
  | { type: "pong" }
  | { type: "hire"; stepper: number }
  | { type: "reply"; id: number; reply: Reply }
  | { type: "fatal"; reply: Reply };

/** A stretch of work for a kernel. It carries all its state, so any stepper can run it. */
export interface Job {
  /** Names the module. */
  key: string;
  module: Uint8Array<ArrayBuffer>;
  /** The memory that the kernel needs, in pages of 64 KiB. */
  pages: number;
  /** What memory starts with. */
  image: Uint8Array<ArrayBuffer>;
  /** Four numbers a call: from, count, stride and flags. The result is the records, then the output. */
  calls: Float64Array;
  recordsAt: number;
  recordsLength: number;
  outputAt: number;
  outputLength: number;
}

/** A job on its way to a stepper. */
export interface Assignment extends Omit<Job, "module"> {
  /** Left out if the stepper has it. */
  module?: Job["module"];
  /** The key of a kernel to drop. */
  forget?: string;
  /** The buffer of an earlier result. Touching fresh memory can take longer than the job. */
  spare?: ArrayBuffer | undefined;
}

export type Outcome = { result: Uint8Array<ArrayBuffer> } | { failure: string };
