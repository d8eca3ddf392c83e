/** Builds a comparison: several schemes, steps or values of a parameter. */
import type { LabDocument, ParameterInfo, Variant } from "../core/types";
import { el } from "../lab/dom";
import { hasConstantStep, withComparison, withScheme } from "../lab/edits";
import type { Store } from "../lab/store";
import { symbol } from "../plots/format";
import { group, parseNumbers, rebuilt, selectField, textField, typed, when } from "./fields";
import type { Part } from "./part";
import { schemeOf } from "./settings";

const KINDS = [
  ["none", "Nothing: one run"],
  ["scheme", "Schemes"],
  ["gamma0", "Values of γ₀"],
  ["h", "Values of h"],
] as const;
type Step = "gamma0" | "h";

/** The kind of a comparison of a parameter is its key in a link, as in "set.T". */
const SET = "set.";

const MOST_RUNS = 32;

/** A comparison from a link may be none of the kinds that this panel makes. */
function kindOf({ compare = [] }: LabDocument): string {
  if (compare.length === 0) return "none";
  if (compare.every((variant) => variant.scheme)) return "scheme";
  const parameter = Object.keys(compare[0].set ?? {}).find((name) => compare.every(({ set = {} }) => name in set));
  const step = (["gamma0", "h"] as const).find((key) => compare.every((variant) => key in variant));
  return step ?? (parameter ? SET + parameter : "other");
}

/** The step that the main run starts with. */
function stepOf(store: Store): number {
  const { gamma0, h } = store.main?.snapshot.settings ?? {};
  return Number((gamma0 ?? h ?? 0.1).toPrecision(4));
}

function compareSteps(store: Store, key: Step, values: number[]): Promise<void> {
  const before = schemeOf(store);
  const scheme = before?.settings.includes(key)
    ? before
    : store.schemes.find(({ name }) => name === (key === "h" ? "euler" : "adaptive"));
  const variants = values.map((value) => ({ [key]: value }));
  return store.change((document) => withComparison(scheme ? withScheme(document, scheme, before) : document, variants));
}

function compareValues(store: Store, name: string, values: number[]): Promise<void> {
  return store.change((document) =>
    withComparison(
      document,
      values.map((value) => ({ set: { [name]: value } })),
    ),
  );
}

/** The present value, and round ones on either side of it within the slider's range. */
function valuesAbout({ value, min, max, integer }: ParameterInfo): number[] {
  const round = (x: number) => (integer ? Math.round(x) : Number(x.toPrecision(2)));
  const others = [(min + value) / 2, (value + max) / 2, min, max].map(round).filter((other) => other !== value);
  return [value, ...new Set(others)].slice(0, 3).sort((a, b) => a - b);
}

function start(store: Store, kind: string): void {
  const scheme = schemeOf(store);
  const parameter = store.description?.parameters.find(({ name }) => SET + name === kind);
  if (parameter) {
    compareValues(store, parameter.name, valuesAbout(parameter));
    return;
  }
  if (kind === "gamma0" || kind === "h") {
    const top = scheme?.settings.includes(kind) ? stepOf(store) : stepOf(store) / (kind === "h" ? 8 : 1);
    compareSteps(store, kind, [top, top / 2, top / 4, top / 8]);
    return;
  }
  const rivals = hasConstantStep(scheme) ? ["adaptive", "auto"] : ["adaptive", "decreasing", "auto"];
  const names = kind === "scheme" ? [...new Set([scheme?.name ?? "auto", ...rivals])] : [];
  store.change((document) =>
    withComparison(
      document,
      names.map((name): Variant => ({ scheme: name })),
    ),
  );
}

function schemeBoxes(store: Store): Part {
  const box = (name: string, title: string): Part => {
    const toggle = () =>
      store.change((document) => {
        const others = (document.compare ?? []).filter(({ scheme }) => scheme !== name);
        return withComparison(document, input.checked ? [...others, { scheme: name }] : others);
      });
    const input = el("input", { type: "checkbox", onchange: toggle });
    const update = () => {
      input.checked = store.wanted.compare?.some(({ scheme }) => scheme === name) ?? false;
    };
    return { element: el("label", { class: "chip", title }, input, name), update };
  };
  return group(
    "chips",
    rebuilt(
      () => store.schemes.length,
      () => group("contents", ...store.schemes.map(({ name, title }) => box(name, title))),
    ),
  );
}

function stepField(store: Store, key: Step, label: string): Part {
  const write = (value = 0) =>
    Number.isInteger(Math.log2(value)) && value < 0.2 ? `2^${Math.log2(value)}` : typed(value);
  return textField({
    label,
    wide: true,
    value: () => store.document.compare?.map((variant) => write(variant[key])).join("; ") ?? "",
    async set(text) {
      const values = await parseNumbers(text);
      if (values.length > MOST_RUNS || values.some((value) => value <= 0)) {
        throw new Error(`Give up to ${MOST_RUNS} positive numbers, with semicolons between them.`);
      }
      await compareSteps(store, key, values);
    },
  });
}

function parameterField(store: Store, name: string): Part {
  return textField({
    label: `Values of ${symbol(name)}, with semicolons between`,
    wide: true,
    value: () => store.document.compare?.map(({ set }) => typed(set?.[name])).join("; ") ?? "",
    async set(text) {
      const values = await parseNumbers(text);
      if (values.length > MOST_RUNS) throw new Error(`Give up to ${MOST_RUNS} numbers. For more, use the Sweep tab.`);
      await compareValues(store, name, values);
    },
  });
}

export function compare(store: Store): Part {
  const is = (kind: string) => () => kindOf(store.wanted) === kind;
  const hint = el(
    "p",
    { class: "hint" },
    "Overlay several schemes, steps or values of a parameter, on the same axes and with the same seed.",
  );
  return group(
    "card compare",
    selectField({
      label: "Compare",
      options: () => [
        ...KINDS,
        ...(store.description?.parameters ?? []).map(({ name }) => [SET + name, `Parameter ${symbol(name)}`] as const),
        ...(is("other")() ? [["other", "As the link says"] as const] : []),
      ],
      value: () => kindOf(store.wanted),
      set: (kind) => kind !== "other" && start(store, kind),
    }),
    when(is("none"), { element: hint, update() {} }),
    when(is("scheme"), schemeBoxes(store)),
    when(is("gamma0"), stepField(store, "gamma0", "Values of γ₀, with semicolons between")),
    when(is("h"), stepField(store, "h", "Values of h, with semicolons between")),
    rebuilt(
      () => kindOf(store.wanted),
      () => kindOf(store.wanted).startsWith(SET) && parameterField(store, kindOf(store.wanted).slice(SET.length)),
    ),
  );
}
