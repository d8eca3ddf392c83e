/** What each of the user's changes does to a document. Nothing here alters its argument. */
import { STEP_SETTINGS } from "../core/settings";
import type { CatalogueEntry, Description, Experiment, LabDocument, Scheme, Sweep, Variant } from "../core/types";
import { withoutStory } from "./story";
import { compact, withView } from "./view";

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

/** A document has a comparison or a sweep, never both. */
export function withComparison(document: LabDocument, compare: Variant[]): LabDocument {
  return offFigure(compact({ ...document, compare, sweep: compare.length > 0 ? undefined : document.sweep }));
}

export function withSweep(document: LabDocument, sweep: Sweep | undefined): LabDocument {
  const plain = withoutStory(document);
  return offFigure(compact({ ...plain, sweep, compare: sweep ? [] : plain.compare }));
}

/** Settings laid over others. Maps are merged name by name, as on the command line. */
export function overlaid<Settings extends Variant>(base: Settings, changes: Variant): Settings {
  const merged = { ...base, ...compact(changes), model: changes.model || base.model };
  const maps = (["set", "start", "scale", "range"] as const).map((key) => [key, { ...base[key], ...changes[key] }]);
  return compact({ ...merged, ...Object.fromEntries(maps) });
}

/** Applies a remedy's settings to the run that it was offered for: the only one, or one of a comparison. */
export function withRemedy(document: LabDocument, run: number, settings: Variant): LabDocument {
  const remedied = <Settings extends Variant>(own: Settings): Settings => {
    // Steps and their settings that were chosen for one scheme would hold another back.
    const tuned = settings.scheme && settings.scheme !== own.scheme ? [...STEP_SETTINGS, "steps", "label"] : [];
    return overlaid({ ...own, ...Object.fromEntries(tuned.map((key) => [key, undefined])) }, settings);
  };
  if (!document.compare?.length) return offFigure({ ...document, experiment: remedied(document.experiment) });
  return withComparison(
    document,
    document.compare.map((variant, i) => (i === run ? remedied(variant) : variant)),
  );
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

/** Links and files of version 1 open on the auto of their day, so that they keep their numbers. */
export const FIRST_AUTO = "auto-1";

export function withNewestAuto(document: LabDocument): LabDocument {
  const renewed = <Settings extends Variant>(settings: Settings): Settings =>
    settings.scheme === FIRST_AUTO ? { ...settings, scheme: "auto" } : settings;
  return compact({ ...document, experiment: renewed(document.experiment), compare: document.compare?.map(renewed) });
}

/** Whether the user, rather than a built-in model, has decided how to step. */
export function choseScheme({ experiment, compare = [] }: LabDocument): boolean {
  return [experiment, ...compare].some((settings) => settings.scheme || STEP_SETTINGS.some((key) => key in settings));
}

/**
 * Replaces the model by edited text. A built-in's settings were tuned for its own equations, so they
 * are left behind and "auto" takes over, unless the user has already chosen or tuned a scheme.
 */
export function withText(before: LabDocument, text: string, catalogue: CatalogueEntry[]): LabDocument {
  // New text has no old numbers to keep, and may use what only the newest auto can run.
  const document = withNewestAuto(withoutStory(before));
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
  const compare = document.compare?.map((variant) =>
    variant.model
      ? variant
      : compact({ ...variant, set: keep(variant.set, isParameter), start: keep(variant.start, isState) }),
  );
  // Runs that differed only in a parameter that is gone would all be the same.
  const alike = compare?.every((variant) => Object.keys(variant).length === 0);
  const sweep = document.sweep && isParameter(document.sweep.parameter) ? document.sweep : undefined;
  return withSettings(compact({ ...document, sweep, compare: alike ? [] : compare }), {
    set: keep(set, (name) => isParameter(name) && unchanged(name)),
    start: keep(start, (name) => isState(name) && unchanged(name)),
    scale: keep(scale, isState),
    range: keep(range, among(after.states, after.observables)),
    axes: axes?.filter(isState),
    cap: cap === "model" && !after.has_cap ? undefined : cap,
  });
}
