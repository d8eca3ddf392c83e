/** The keys of a document's view. A link may hold anything, so every value is checked when it is read. */
import type { LabDocument } from "../core/types";

export type View = Readonly<Record<string, string | undefined>>;

/** The view's value if it is one of the choices, else the fallback. */
export function choice<T extends string>(value: string | undefined, choices: readonly T[], fallback = choices[0]): T {
  return choices.find((candidate) => candidate === value) ?? fallback;
}

/** Reads "a,b". */
export function pair(value: string | undefined): [number, number] | undefined {
  const parts = value?.split(",").map(Number.parseFloat) ?? [];
  return parts.length === 2 && parts.every(Number.isFinite) ? [parts[0], parts[1]] : undefined;
}

/** A copy without the keys whose value is undefined or an empty collection, which keeps links short. */
export function compact<T extends object>(record: T): T {
  const isEmpty = (value: unknown) => value == null || (typeof value === "object" && Object.keys(value).length === 0);
  return Object.fromEntries(Object.entries(record).filter(([, value]) => !isEmpty(value))) as T;
}

export function withView(document: LabDocument, changes: View): LabDocument {
  return compact({ ...document, view: compact({ ...document.view, ...changes }) as Record<string, string> });
}

export const TABS = ["overview", "dynamics", "compare", "sweep", "accuracy", "theorems"] as const;
export type Tab = (typeof TABS)[number];
