/** Sets up a sweep of a parameter. */
import { sweepValues } from "../core/client";
import type { LabDocument, ParameterInfo, Sweep } from "../core/types";
import { el } from "../lab/dom";
import { choseScheme, withSettings, withSweep } from "../lab/edits";
import type { Store } from "../lab/store";
import { withView } from "../lab/view";
import { number, plural, symbol } from "../plots/format";
import { group, numberField, rebuilt, selectField, typed, when } from "./fields";
import type { Part } from "./part";
import { spansDecades } from "./sliders";
import { warningItem, warningList } from "./warnings";

/** Enough for a smooth picture, and with 40 gaps a round range has round values. */
const COUNT = 41;
/**
 * Left to itself, auto would spend a second on an easy value and a minute on a hard one. The tolerance is about a line's
 * width on the plot, and the budget a tenth of a second of a small model.
 */
const BRIEF = { tolerance: 0.01, steps: 2e5 };

/** Sweeps a parameter over the range of its slider. */
export function startSweep(store: Store, parameter: ParameterInfo): Promise<void> {
  const { name, min, max, integer } = parameter;
  // Whole numbers must stay whole, so the range is cut to a whole number of equal strides.
  const stride = Math.ceil((max - min) / (COUNT - 1));
  const count = integer ? Math.floor((max - min) / stride) + 1 : COUNT;
  const to = integer ? min + stride * (count - 1) : max;
  const sweep = { parameter: name, from: min, to, count, ...(spansDecades(parameter) && { log: true }) };
  return store.change((document) => {
    const swept = withSweep(document, sweep);
    const { scheme = "auto", steps } = swept.experiment;
    // A built-in's own scheme was tuned for its own parameters, so auto takes over unless the user has chosen.
    const automatic = swept.experiment.scheme ? scheme.startsWith("auto") : !choseScheme(swept);
    return automatic && !steps ? withSettings(swept, { ...BRIEF, ...swept.experiment, scheme }) : swept;
  });
}

function withoutSweep(document: LabDocument): LabDocument {
  const ended = withView(withSweep(document, undefined), { tab: "sweep" });
  const ours = (["tolerance", "steps"] as const).filter((key) => ended.experiment[key] === BRIEF[key]);
  return withSettings(ended, Object.fromEntries(ours.map((key) => [key, undefined])));
}

function rangeFields(store: Store): Part {
  const revise = async (changes: Partial<Sweep>) => {
    const sweep = { ...(store.wanted.sweep as Sweep), ...changes };
    await sweepValues(sweep); // throws, for the field to show, if there can be no such sweep
    await store.change((document) => withSweep(document, sweep));
  };
  const field = (key: "from" | "to" | "count", label: string) =>
    numberField({
      label,
      value: () => store.wanted.sweep?.[key],
      set(value) {
        if (value === undefined) throw new Error("Give a number.");
        if (key === "count" && !Number.isInteger(value)) throw new Error("Give a whole number, from 2 to 256.");
        return revise({ [key]: value });
      },
    });
  const positive = () => Math.min(store.wanted.sweep?.from ?? 0, store.wanted.sweep?.to ?? 0) > 0;
  return group(
    "contents",
    field("from", "From"),
    field("to", "To"),
    when(
      positive,
      selectField({
        label: "Spacing",
        options: () => [
          ["even", "even"],
          ["log", "equal ratios"],
        ],
        value: () => (store.wanted.sweep?.log ? "log" : "even"),
        set: (spacing) => revise({ log: spacing === "log" || undefined }),
      }),
    ),
    field("count", "Values"),
    numberField({
      label: "Accuracy",
      help: "The tolerance of each run: it stops once its interval's half-width is this share of its mean, or its steps are spent.",
      value: () => store.document.experiment.tolerance,
      placeholder: () => typed(store.main?.snapshot.settings.tolerance) || "none",
      set: (tolerance) => store.change((document) => withSettings(document, { tolerance: tolerance || undefined })),
    }),
  );
}

/** How many runs have warnings, and the first of them. Its remedy is for every run. */
function troubles(store: Store): Part {
  const told = () => {
    const { points = [], values = [], sweep } = store.sweeper ?? {};
    const first = points.findIndex((point) => point?.trouble);
    const trouble = points[first]?.trouble;
    if (!sweep || !trouble) return undefined;
    const runs = plural(points.filter((point) => point?.trouble).length, "run");
    const place = `${symbol(sweep.parameter)} = ${number(values[first])}`;
    return { ...trouble, message: `${runs} gave a warning. At ${place}: ${trouble.message}` };
  };
  return rebuilt(told, () => {
    const warning = told();
    return warning && store.main && warningList([warningItem(store, warning, 0)]);
  });
}

export function sweepPanel(store: Store): Part {
  const parameters = () => store.description?.parameters ?? [];
  const hint = el(
    "p",
    { class: "hint" },
    "Run the model at many values of one parameter, and see how its long run changes.",
  );
  const choose = (name: string) => {
    const parameter = parameters().find((one) => one.name === name);
    return parameter ? startSweep(store, parameter) : store.change(withoutSweep);
  };
  const form = group(
    "card compare sweep",
    selectField({
      label: "Parameter to sweep",
      options: () => [["", "None"], ...parameters().map(({ name }) => [name, symbol(name)] as const)],
      value: () => store.wanted.sweep?.parameter ?? "",
      set: choose,
    }),
    when(() => !store.wanted.sweep, { element: hint, update() {} }),
    when(() => Boolean(store.wanted.sweep), rangeFields(store)),
  );
  return group("contents", form, group("sweep-troubles", troubles(store)));
}
