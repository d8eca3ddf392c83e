/** The scheme and its settings. */
import { SETTING_FIELDS, type SettingField, STEP_SETTINGS } from "../core/settings";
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

/** States beyond these are set in the model's text. */
const MOST_STATES = 12;

/** The scheme of the document itself, which in a comparison need not be that of the first run. */
export function schemeOf(store: Store): Scheme | undefined {
  const { scheme, model } = store.wanted.experiment;
  const name = scheme ?? store.catalogue.find((entry) => entry.name === model)?.settings?.scheme ?? "auto";
  return store.schemes.find((candidate) => candidate.name === name);
}

const isStep = ({ name }: SettingField) => (STEP_SETTINGS as readonly string[]).includes(name);
const onShelf = (shelf: SettingField["shelf"]) => SETTING_FIELDS.filter((setting) => setting.shelf === shelf);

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

  /** A setting's field. That of a step setting is shown only if the scheme reads it. */
  of(setting: SettingField): Part {
    const { name, type, choices } = setting;
    const field = choices ? this.select(setting, choices) : type === "text" ? this.text(setting) : this.number(setting);
    return isStep(setting) ? when(() => this.reads(name), field) : field;
  }

  private number({ name, type, label, help, nonzero }: SettingField): Part {
    const key = name as KeysOf<number>;
    return numberField({
      label,
      help,
      value: () => this.store.document.experiment[key],
      placeholder: () => this.usual(key),
      problem: this.problem(key),
      set: (value) => {
        if (value === 0 && nonzero) throw new Error("This must be more than 0. Clear the field to let the lab choose.");
        if (value !== undefined && type === "whole" && !Number.isSafeInteger(value))
          throw new Error("This must be a whole number, below 2⁵³.");
        return this.set({ [key]: value });
      },
    });
  }

  private select({ name, label, help }: SettingField, options: Options): Part {
    const key = name as KeysOf<string>;
    const usual = () => options.find(([value]) => value === this.chosen[key])?.[1];
    return selectField({
      label,
      help,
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

  private text({ name, label, help }: SettingField): Part {
    const key = name as KeysOf<string>;
    const field = textField({
      label,
      help,
      wide: true,
      value: () => this.store.document.experiment[key] ?? "",
      placeholder: () => this.chosen[key] || "as in the model",
      problem: this.problem(key),
      set: (text) => this.set({ [key]: text || undefined }),
    });
    field.element.append(el("p", { class: "hint" }, help));
    return field;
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

/** The fields that every scheme has come first, so that they keep their places, and the wide ones last. */
function moreSettings(fields: Fields): Part {
  const rank = (setting: SettingField) => (setting.type === "text" && !setting.choices ? 2 : Number(isStep(setting)));
  const sorted = onShelf("more").sort((a, b) => rank(a) - rank(b));
  return group("fields two", ...sorted.map((setting) => fields.of(setting)));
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
export const FIELDS = ["scheme", ...onShelf("front").map(({ name }) => name)];

export function settings(store: Store): Part {
  const fields = new Fields(store);
  const countsSteps = () =>
    fields.reads("gamma0") || !hasConstantStep(schemeOf(store)) || "steps" in store.document.experiment;
  return group(
    "settings",
    group(
      "fields",
      schemePicker(store, fields),
      ...onShelf("front").map((setting) =>
        setting.name === "steps" ? when(countsSteps, fields.of(setting)) : fields.of(setting),
      ),
      el("p", { class: "hint wide" }, "Grey values are the lab's choice. Type to override."),
    ),
    fold("More settings", moreSettings(fields)),
    fold("Start, scales and ranges", stateSettings(store, fields)),
  );
}
