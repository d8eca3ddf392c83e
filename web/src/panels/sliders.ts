import type { ParameterInfo } from "../core/types";
import { el, setText } from "../lab/dom";
import { withEntries } from "../lab/edits";
import type { Store } from "../lab/store";
import { number, symbol } from "../plots/format";
import { group, numberField, rebuilt } from "./fields";
import type { Part } from "./part";

/** More sliders than this would take longer to lay out than to read. */
const MOST = 60;

/** A range of two decades or more is covered by equal ratios, or nine tenths of a slider would go to its top decade. */
export const spansDecades = ({ min, max, integer }: ParameterInfo): boolean => !integer && min > 0 && max >= 100 * min;

/** A slider's own numbers, and how they stand for a parameter's values. */
interface Track {
  ends: { min: number; max: number; step: number };
  placeOf(value: number): number;
  valueAt(place: number): number;
}

function evenTrack({ min, max, integer }: ParameterInfo): Track {
  // A round step, with a hundred to a thousand of them in the range.
  const step = integer ? 1 : Number(`1e${Math.floor(Math.log10((max - min) / 100 || 1) + 1e-9)}`);
  return { ends: { min, max, step }, placeOf: (value) => value, valueAt: (place) => Number(place.toPrecision(12)) };
}

function logTrack({ min, max }: ParameterInfo): Track {
  // Each step is more than a tenth, so it changes a value of two digits.
  const steps = Math.floor(20 * Math.log10(max / min));
  return {
    ends: { min: 0, max: steps, step: 1 },
    placeOf: (value) => (steps * Math.log(Math.max(value / min, 1))) / Math.log(max / min),
    valueAt: (place) =>
      place === 0 ? min : place === steps ? max : Number((min * (max / min) ** (place / steps)).toPrecision(2)),
  };
}

function slider(store: Store, parameter: ParameterInfo): Part {
  const { name, default: declared } = parameter;
  const { ends, placeOf, valueAt } = (spansDecades(parameter) ? logTrack : evenTrack)(parameter);
  const set = (value: number | undefined) =>
    store.change(
      (document) => withEntries(document, "set", { [name]: value === declared ? undefined : value }),
      false,
      `set.${name}`,
    );
  const value = () => new Map(Object.entries(store.wanted.experiment.set ?? {})).get(name) ?? declared;
  const range = el("input", {
    type: "range",
    ...ends,
    "aria-label": name,
    oninput: () => set(valueAt(range.valueAsNumber)),
  });
  const field = numberField({
    label: symbol(name),
    help: `The value of ${name}. Clear it to go back to ${declared}.`,
    value,
    set,
  });
  field.element.classList.add("slider");
  field.element.firstElementChild?.after(range);
  const compared = el("p", { class: "compared hint" });
  field.element.append(compared);
  return {
    element: field.element,
    update() {
      // Where every run of a comparison has a value of its own, there is nothing for a slider to move.
      const own = store.wanted.compare?.map((variant) => new Map(Object.entries(variant.set ?? {})).get(name)) ?? [];
      const fixed = own.length > 0 && !own.includes(undefined);
      for (const input of field.element.querySelectorAll("input")) input.hidden = fixed;
      compared.hidden = !fixed;
      setText(compared, fixed ? `compared at ${own.map((one) => number(one)).join("; ")}` : "");
      field.update();
      range.value = String(placeOf(value()));
      range.ariaValueText = String(value());
      range.style.setProperty("--filled", `${(100 * (range.valueAsNumber - ends.min)) / (ends.max - ends.min)}%`);
    },
  };
}

/** A slider for each parameter, or for those named. */
export function sliders(store: Store, names?: readonly string[]): Part {
  const shown = () => (store.description?.parameters ?? []).filter(({ name }) => names?.includes(name) ?? true);
  return rebuilt(
    () =>
      shown()
        .slice(0, MOST)
        .map(({ value: _, ...declaration }) => declaration),
    () =>
      shown().length > 0 &&
      group(
        "sliders",
        ...shown()
          .slice(0, MOST)
          .map((parameter) => slider(store, parameter)),
        shown().length > MOST && el("p", { class: "hint" }, "Change the other parameters in the model's text."),
      ),
  );
}
