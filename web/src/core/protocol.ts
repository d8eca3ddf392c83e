/**
 * The messages between the page, the core worker and the steppers.
 *
 * The page starts every worker, so that it can watch and stop each one, and joins each stepper to
 * the core by a channel of their own: jobs never pass through the page's thread.
 */

/**
 * Which Go module a worker holds. The core runs the labs. The analysis module adds what the first view
 * does not need, and has a worker of its own, so a long solve never holds up a run.
 */
export type Role = "core" | "analysis";

/** A call of one of the methods in wasm/methods.go or wasm/analyses.go. */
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
  | { type: "be-core"; role: Role; packed: Uint8Array<ArrayBuffer>; steppers: number }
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

/** A kernel's code, and the key that names it. */
export interface Module {
  key: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/**
 * The bytes of a job. They go out as the image that memory starts with, then four float64s for each
 * call: from, count, stride and flags. They come back as the records, then the output.
 */
export type Parcel = Uint8Array<ArrayBuffer>;

/** The memory that a job needs, in pages of 64 KiB, and where its parts are. */
export type Layout = [
  pages: number,
  recordsAt: number,
  recordsLength: number,
  outputAt: number,
  outputLength: number,
  countsAt: number,
  countsLength: number,
];

/** A stretch of work for a kernel. It carries all its state, so any stepper can run it. */
export interface Assignment {
  key: string;
  /** The module, unless the stepper has it. */
  bytes?: Module["bytes"];
  /** The key of a kernel to drop. */
  forget?: string;
  parcel: Parcel;
  layout: Layout;
}

export interface Outcome {
  parcel: Parcel;
  failure?: string;
}
