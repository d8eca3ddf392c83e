/** What each of the user's changes does to a document. Nothing here alters its argument. */
import type { CatalogueEntry, Description, Experiment, LabDocument, Scheme, Variant } from "../core/types";
import { compact, withView } from "./view";

const STEP_SETTINGS = ["gamma0", "p", "q", "weights", "cap", "delta", "h", "time"] as const;

/** Leaves a figure of the paper: its caption and its ranges no longer describe what is on show. */
export const NO_FIGURE = { figure: undefined, xrange: undefined, yrange: undefined };

export function offFigure(document: LabDocument): LabDocument {
  return withView(document, NO_FIGURE);
}

export function withSettings(document: LabDocument, changes: Partial<Experiment>): LabDocument {
  const changed = { ...document, experiment: compact({ ...document.experiment, ...changes }) };
  return Object.keys(changes).every((key) => key === "seed") ? changed : offFigure(changed);
}

/** Sets or clears entries of one of the experiment's maps. */
export function withEntries<Key extends "set" | "start" | "scale" | "range">(
  document: LabDocument,
  key: Key,
  entries: Record<string, NonNullable<Experiment[Key]>[string] | undefined>,
): LabDocument {
  return withSettings(document, { [key]: compact({ ...document.experiment[key], ...entries }) });
}

export function withComparison(document: LabDocument, compare: Variant[]): LabDocument {
  return offFigure(compact({ ...document, compare }));
}

export const hasConstantStep = (scheme: Scheme | undefined) => scheme?.settings.includes("h") ?? false;

/** Changes the scheme, and drops the settings and sweeps that the new one would not read. */
export function withScheme(document: LabDocument, scheme: Scheme, before: Scheme | undefined): LabDocument {
  const unread = STEP_SETTINGS.filter((key) => !scheme.settings.includes(key));
  const changes: Partial<Experiment> = { scheme: scheme.name };
  for (const key of unread) changes[key] = undefined;
  if (hasConstantStep(scheme) !== hasConstantStep(before)) changes.steps = undefined;
  const changed = withSettings(document, changes);
  const moot = document.compare?.some((variant) => !variant.scheme && unread.some((key) => key in variant));
  return moot ? withComparison(changed, []) : changed;
}

/** Whether the user, rather than a built-in model, has decided how to step. */
export function choseScheme({ experiment, compare = [] }: LabDocument): boolean {
  return [experiment, ...compare].some((settings) => settings.scheme || STEP_SETTINGS.some((key) => key in settings));
}

/**
 * Replaces the model by edited text. A built-in's settings were tuned for its own equations, so they
 * are left behind and "auto" takes over, unless the user has already chosen or tuned a scheme.
 */
export function withText(document: LabDocument, text: string, catalogue: CatalogueEntry[]): LabDocument {
  const { experiment } = document;
  const builtIn = catalogue.find(({ name }) => name === experiment.model)?.settings ?? {};
  const keeps = choseScheme(document) && (!experiment.scheme || experiment.scheme === builtIn.scheme);
  const model = catalogue.find((entry) => entry.text === text)?.name ?? text;
  return withSettings(document, { ...(keeps ? builtIn : {}), ...experiment, model });
}

/**
 * Drops the overrides that edited text has made stale: those of names that are gone, and those of
 * values that the edit itself changed. Both descriptions are of the bare text.
 */
export function withoutStale(document: LabDocument, before: Description | undefined, after: Description): LabDocument {
  const declared = (description?: Description) =>
    new Map([
      ...(description?.parameters ?? []).map(({ name, value }) => [name, value] as const),
      ...(description?.states ?? []).map(({ name, start }) => [name, start] as const),
    ]);
  const [old, fresh] = [declared(before), declared(after)];
  const unchanged = (name: string) => !old.has(name) || old.get(name) === fresh.get(name);
  const among = (...lists: { name: string }[][]) => {
    const names = new Set(lists.flat().map(({ name }) => name));
    return (name: string) => names.has(name);
  };
  const [isState, isParameter] = [among(after.states), among(after.parameters)];
  const keep = <T>(map: Record<string, T> = {}, wanted: (name: string) => boolean) =>
    Object.fromEntries(Object.entries(map).filter(([name]) => wanted(name)));
  const { set, start, scale, range, axes, cap } = document.experiment;
  return withSettings(document, {
    set: keep(set, (name) => isParameter(name) && unchanged(name)),
    start: keep(start, (name) => isState(name) && unchanged(name)),
    scale: keep(scale, isState),
    range: keep(range, among(after.states, after.observables)),
    axes: axes?.filter(isState),
    cap: cap === "model" && !after.has_cap ? undefined : cap,
  });
}
