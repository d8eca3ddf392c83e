/** The Go core, as the page uses it. The first call starts the workers. */
import { analyse, ask, encode } from "./call.js";
import { Session } from "./session.js";
import { findCore } from "./shared.js";
import type { CatalogueEntry, Description, Experiment, LabDocument, Report, Scheme, Sweep } from "./types.js";

export { InputError, UnsupportedError, WorkerError } from "./errors.js";
export type { Session };

export const openSession = Session.open;

/** The model as understood. It does no stepping. */
export async function describe(experiment: Experiment): Promise<Description> {
  return ask({ method: "describe", text: encode(experiment) });
}

/** Whether the paper's theorems apply. */
export async function check(experiment: Experiment): Promise<Report> {
  return analyse({ method: "check", text: encode(experiment) });
}

export function catalogue(): Promise<CatalogueEntry[]> {
  return ask({ method: "catalogue" });
}

export function schemes(): Promise<Scheme[]> {
  return ask({ method: "schemes" });
}

/** The part of a link that follows the `#`. */
export async function encodeLink(document: LabDocument): Promise<string> {
  return ask({ method: "encodeLink", text: encode(document) });
}

/** Reads a whole link, or the part that follows its `#` or `?`. */
export function decodeLink(link: string): Promise<LabDocument> {
  return ask({ method: "decodeLink", text: link });
}

/** The text of an experiment file. */
export async function encodeFile(document: LabDocument): Promise<string> {
  return ask({ method: "encodeFile", text: encode(document) });
}

/** Reads an experiment file or a model file, in any of the encodings that the command line accepts. */
export function decodeFile(bytes: Uint8Array): Promise<LabDocument> {
  return ask({ method: "decodeFile", bytes });
}

/** The values of a sweep, with the same bits as on the command line. */
export async function sweepValues(sweep: Sweep): Promise<number[]> {
  return ask({ method: "sweepValues", text: encode(sweep) });
}

/** Reads a number as people type it: 1e6, 2^-6, 1/3, 0,5. */
export function parseNumber(text: string): Promise<number> {
  return ask({ method: "parseNumber", text });
}

/** Stops every worker of the page at once. Open sessions and pending calls fail with a WorkerError. */
export function restart(): void {
  for (const role of ["core", "analysis"] as const) findCore(role)?.end({ kind: "died", text: "The run was stopped." });
}
