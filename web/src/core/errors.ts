import type { Problem } from "./types.js";

/** A bad model, setting, link or file: one or more problems, each with its place, cause and remedy. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly problems: Problem[];

  constructor(problems: Problem[]) {
    super(problems.map(sentence).join("\n"));
    this.problems = problems;
  }
}

/** A worker died, stopped answering or was stopped. The next call starts a fresh one. */
export class WorkerError extends Error {
  override readonly name = "WorkerError";
}

/** The browser, or the page's content-security policy, withholds something that the lab needs. */
export class UnsupportedError extends Error {
  override readonly name = "UnsupportedError";
}

/** An InputError about one setting. */
export function badSetting(setting: string, message: string, remedy: string): InputError {
  return new InputError([{ code: "bad-setting", setting, from: 0, to: 0, message, remedy }]);
}

/** The message of whatever was thrown. */
export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function sentence({ setting, line, column, message, remedy }: Problem): string {
  const place = setting ? `${setting}: ` : line ? `line ${line}, column ${column}: ` : "";
  return `${place}${message} ${remedy}`.trim();
}
