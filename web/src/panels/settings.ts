/** The scheme and its settings. */
import type { Experiment, Scheme } from "../core/types";
import { el, setText } from "../lab/dom";
import { hasConstantStep, withEntries, withScheme, withSettings } from "../lab/edits";
import type { Store } from "../lab/store";
import { symbol } from "../plots/format";
import {
  fold,
  group,
  numberField,
  type Options,
  parseNumbers,
  rebuilt,
  selectField,
  textField,
  typed,
  when,
} from "./fields";
import type { Part } from "./part";

type KeysOf<Value> = {
  [Key in keyof Experiment]-?: NonNullable<Experiment[Key]> extends Value ? Key : never;
}[keyof Experiment];

const CAPS = ["model", "natural", "monotone", "hamiltonian", "scaled", "none"];
/** States beyond these are set in the model's text. */
const MOST_STATES = 12;

/** The scheme of the document itself, which in a comparison need not be that of the first run. */
export function schemeOf(store: Store): Scheme | undefined {
  const { scheme, model } = store.wanted.experiment;
  const name = scheme ?? store.catalogue.find((entry) => entry.name === model)?.settings?.scheme ?? "auto";
  return store.schemes.find((candidate) => candidate.name === name);
}

class Fields {
  constructor(private readonly store: Store) {}

  get chosen(): Partial<Experiment> {
    return this.store.main?.snapshot.settings ?? {};
  }

  /** What the runs that read a setting have made of it. */
  private usual(key: KeysOf<number>): string {
    const values = new Set(this.store.runs.map(({ snapshot }) => typed(snapshot.settings[key], 3)).filter(Boolean));
    return values.size > 1 ? "varies" : ([...values][0] ?? (this.store.main ? "none" : ""));
  }

  /** Whether any run reads a step setting. */
  reads(key: string): boolean {
    const { store } = this;
    const names = (store.wanted.compare?.length ? store.wanted.compare : [{}]).map(
      ({ scheme }) => scheme ?? schemeOf(store)?.name,
    );
    return store.schemes.some(({ name, settings }) => names.includes(name) && settings.includes(key));
  }

  problem(key: string): () => string | undefined {
    return () => {
      const problem = this.store.settingProblems.find(({ setting }) => setting === key);
      return problem && `${problem.message} ${problem.remedy}`;
    };
  }

  set(changes: Partial<Experiment>): Promise<void> {
    return this.store.change((document) => withSettings(document, changes));
  }

  number(key: KeysOf<number>, label: string, help: string): Part {
    const zeroAllowed = ["seed", "p", "q", "burn"].includes(key);
    const whole = ["seed", "steps", "chains", "burn"].includes(key);
    return numberField({
      label,
      help,
      value: () => this.store.document.experiment[key],
      placeholder: () => this.usual(key),
      problem: this.problem(key),
      set: (value) => {
        // The engine would read 0 as "not set".
        if (value === 0 && !zeroAllowed)
          throw new Error("This must be more than 0. Clear the field to let the lab choose.");
        if (value !== undefined && whole && !Number.isSafeInteger(value))
          throw new Error("This must be a whole number, below 2⁵³.");
        return this.set({ [key]: value });
      },
    });
  }

  select(key: KeysOf<string>, label: string, options: Options): Part {
    const usual = () => options.find(([value]) => value === this.chosen[key])?.[1];
    return selectField({
      label,
      // Unset, it shows the lab's choice in grey, as the other fields do.
      options: () =>
        this.store.document.experiment[key] || !usual()
          ? [["", "default"], ...options]
          : options.map(([value, text]) => [value === this.chosen[key] ? "" : value, text]),
      value: () => this.store.document.experiment[key] ?? "",
      problem: this.problem(key),
      set: (value) => this.set({ [key]: value || undefined }),
    });
  }

  text(key: KeysOf<string>, label: string, help: string, usual: string): Part {
    return textField({
      label,
      help,
      wide: true,
      value: () => this.store.document.experiment[key] ?? "",
      placeholder: () => this.chosen[key] || usual,
      problem: this.problem(key),
      set: (text) => this.set({ [key]: text || undefined }),
    });
  }

  entry(key: "start" | "scale", name: string, label: string, usual: () => number | undefined): Part {
    return numberField({
      label,
      value: () => this.store.document.experiment[key]?.[name],
      placeholder: () => typed(usual(), 3),
      set: (value) => this.store.change((document) => withEntries(document, key, { [name]: value }), key === "start"),
    });
  }

  range(name: string): Part {
    const write = (range: readonly number[] | undefined, digits?: number) =>
      range?.map((end) => typed(end, digits)).join(" to ") ?? "";
    const drawn = () => this.store.main?.plots?.histograms.find(({ x }) => x.name === name)?.x;
    return textField({
      label: `Range of ${this.store.states.includes(name) ? symbol(name) : name}`,
      value: () => write(this.store.document.experiment.range?.[name]),
      placeholder: () => write(drawn() && [drawn()?.low ?? NaN, drawn()?.high ?? NaN], 3),
      set: async (text) => {
        const ends = await parseNumbers(text);
        if (text && (ends.length !== 2 || ends[0] >= ends[1]))
          throw new Error("Give the lower end and then the upper, as in −2 to 2.");
        await this.store.change((document) =>
          withEntries(document, "range", { [name]: text ? [ends[0], ends[1]] : undefined }),
        );
      },
    });
  }

  /** A step setting's field, shown only if the scheme reads it. */
  step(key: KeysOf<number>, label: string, help: string): Part {
    return when(() => this.reads(key), this.number(key, label, help));
  }
}

function schemePicker(store: Store, fields: Fields): Part {
  const summary = el("p", { class: "hint" });
  const picker = selectField({
    label: "Scheme",
    wide: true,
    options: () => store.schemes.map(({ name, title }) => [name, title]),
    value: () => schemeOf(store)?.name ?? "",
    problem: fields.problem("scheme"),
    set: (name) => {
      const [scheme, before] = [store.schemes.find((candidate) => candidate.name === name), schemeOf(store)];
      return scheme && store.change((document) => withScheme(document, scheme, before));
    },
  });
  picker.element.classList.add("headed");
  picker.element.append(summary);
  return {
    element: picker.element,
    update() {
      picker.update();
      const compared = store.document.compare?.every(({ scheme }) => scheme) && store.document.compare.length > 0;
      for (const select of picker.element.querySelectorAll("select")) select.disabled = Boolean(compared);
      setText(summary, compared ? "Each run of the comparison has its own scheme." : (schemeOf(store)?.summary ?? ""));
    },
  };
}

function moreSettings(fields: Fields): Part {
  const weights = fields.select("weights", "Weights", [
    ["schedule", "schedule"],
    ["step", "step taken"],
  ]);
  const cap = fields.text("cap", "Cap χ", `One of ${CAPS.join(", ")}, or an expression.`, "");
  cap.element.append(
    el("p", { class: "hint" }, `One of ${CAPS.join(", ")}, or an expression such as 2*V / max(drift2, 1).`),
  );
  return group(
    "fields two",
    fields.number(
      "tolerance",
      "Tolerance",
      "Stop once the interval's half-width is this fraction of the mean, such as 0.01. Steps is then the budget.",
    ),
    fields.number("seed", "Seed", "The same seed gives the same numbers everywhere."),
    fields.step("p", "Step exponent p", "The schedule is γ₀ n^(−p)."),
    fields.step("q", "Weight exponent q", "The weights are n^(−q)."),
    when(() => fields.reads("weights"), weights),
    fields.step("delta", "Cap's δ", "The δ of the monotone, Hamiltonian and scaled caps."),
    when(() => fields.reads("cap"), cap),
    fields.text("lyapunov", "Lyapunov function V", "Replaces the model's own.", "as in the model"),
    fields.select("noise", "Noise", [
      ["gaussian", "Gaussian"],
      ["sign", "±1"],
      ["three-point", "three-point"],
    ]),
    fields.select("estimator", "Estimator", [
      ["average", "average"],
      ["ensemble", "ensemble"],
    ]),
    fields.number("burn", "Steps left out", "The first steps, which averages and histograms leave out."),
    fields.select("starts", "Chains start", [
      ["same", "together"],
      ["apart", "apart"],
    ]),
  );
}

function stateSettings(store: Store, fields: Fields): Part {
  const names = () => [...new Set([...store.states.slice(0, MOST_STATES), ...store.axes])];
  const observables = () => store.description?.observables.slice(0, MOST_STATES).map(({ name }) => name) ?? [];
  const start = (name: string) => () => store.description?.states.find((state) => state.name === name)?.start;
  const scaled = () => names().filter((name) => name in (fields.chosen.scale ?? {}));
  const ranged = () =>
    [...new Set([...names(), ...observables()])].filter(
      (name) => store.main?.plots?.histograms.some(({ x }) => x.name === name) ?? true,
    );
  return rebuilt(
    () => [names(), ranged(), scaled()],
    () =>
      group(
        "stack",
        group("fields", ...names().map((name) => fields.entry("start", name, `${symbol(name)}(0)`, start(name)))),
        scaled().length > 0 &&
          group(
            "fields",
            ...scaled().map((name) =>
              fields.entry("scale", name, `Scale of ${symbol(name)}`, () => fields.chosen.scale?.[name]),
            ),
          ),
        group("fields two", ...ranged().map((name) => fields.range(name))),
      ),
  );
}

/** The settings that have a field, and so can show their own problems. */
export const FIELDS = "scheme gamma0 h time steps chains".split(" ");

export function settings(store: Store): Part {
  const fields = new Fields(store);
  const steps = fields.number(
    "steps",
    "Steps",
    "The length of each chain. With a tolerance, or with auto, it is the budget.",
  );
  const countsSteps = () =>
    fields.reads("gamma0") || !hasConstantStep(schemeOf(store)) || "steps" in store.document.experiment;
  return group(
    "settings",
    group(
      "fields",
      schemePicker(store, fields),
      fields.step("gamma0", "First step γ₀", "The schedule is γ₀ n^(−p)."),
      fields.step("h", "Step h", "The constant step, such as 0.01 or 2^-6."),
      fields.step("time", "Time T", "The simulated time to run for."),
      when(countsSteps, steps),
      fields.number("chains", "Chains", "The number of independent paths."),
      el("p", { class: "hint wide" }, "Grey values are the lab's choice. Type to override."),
    ),
    fold("More settings", moreSettings(fields)),
    fold("Start, scales and ranges", stateSettings(store, fields)),
  );
}
