/** Labelled inputs. An empty field means "let the lab choose", and shows that choice in grey. */
import { InputError, parseNumber } from "../core/client";
import { reason } from "../core/errors";
import { type Child, changes, el, fill, prose, uniqueId } from "../lab/dom";
import type { Part } from "./part";

export type Options = readonly (readonly [value: string, text: string])[];

/** A number as the user could have typed it. */
export function typed(value: number | undefined, digits = 15): string {
  if (value === undefined || !Number.isFinite(value)) return "";
  if (digits < 15 && Math.abs(3 * value - 1) < 1e-12) return "1/3";
  const rounded = Number.isInteger(value) ? value : Number(value.toPrecision(digits));
  const [plain, short] = [String(rounded), rounded.toExponential().replace("e+", "e")];
  return short.length + 1 < plain.length ? short : plain;
}

/** Reads numbers that are separated by semicolons, or by a comma and a space, since "0,5" is a half. */
export function parseNumbers(text: string): Promise<number[]> {
  const parts = text.split(/;|,\s|\sto\s/).filter((part) => part.trim());
  return Promise.all(parts.map((part) => parseNumber(part.trim())));
}

export interface FieldOptions {
  label: string;
  /** Says more than the label, as a tooltip and to screen readers. */
  help?: string;
  wide?: boolean;
  value(): string;
  placeholder?(): string;
  /** The engine's objection to the value last set. */
  problem?(): string | undefined;
  /** May throw, to refuse the text. */
  set(text: string): unknown;
}

function frame(options: FieldOptions, control: HTMLElement): [HTMLElement, (message: string | undefined) => void] {
  control.id = uniqueId();
  const message = el("p", { class: "field-problem", id: uniqueId(), role: "alert", hidden: true });
  control.setAttribute("aria-describedby", message.id);
  if (options.help) control.title = options.help;
  const label = el("label", { for: control.id, title: options.help }, options.label);
  const textChanged = changes();
  const complain = (text: string | undefined) => {
    if (!textChanged(text)) return;
    message.hidden = !text;
    fill(message, ...prose(text ?? ""));
    control.setAttribute("aria-invalid", String(Boolean(text)));
  };
  return [el("div", { class: options.wide ? "field wide" : "field" }, label, control, message), complain];
}

export function textField(options: FieldOptions): Part {
  const input = el("input", { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
  const [element, complain] = frame(options, input);
  const valueChanged = changes();
  let refusal: string | undefined;
  let refused = false;
  let typing = false;
  const update = () => {
    const problem = options.problem?.();
    // What the user typed stays while it is being typed, and while it is being objected to.
    const fresh = valueChanged(options.value());
    if (!typing && !problem && (fresh || refused)) {
      input.value = options.value();
      refusal = undefined;
    }
    refused = Boolean(problem);
    input.placeholder = options.placeholder?.() ?? "";
    complain(refusal ?? problem);
  };
  input.addEventListener("input", () => {
    typing = true;
  });
  input.addEventListener("blur", () => {
    typing = false;
  });
  input.addEventListener("change", async () => {
    typing = false;
    refusal = undefined;
    try {
      await options.set(input.value.trim());
    } catch (error) {
      refusal =
        error instanceof InputError
          ? error.problems.map((one) => `${one.message} ${one.remedy}`).join(" ")
          : reason(error);
    }
    update();
  });
  return { element, update };
}

export interface NumberOptions extends Omit<FieldOptions, "value" | "set"> {
  value(): number | undefined;
  set(value: number | undefined): unknown;
}

export function numberField(options: NumberOptions): Part {
  return textField({
    ...options,
    value: () => typed(options.value()),
    set: async (text) => options.set(text === "" ? undefined : await parseNumber(text)),
  });
}

/** A drop-down list that is rebuilt only when its options change, so that it stays open while a run goes on. */
export function dropDown(
  set: (value: string) => unknown,
): [HTMLSelectElement, (options: Options, value: string) => void] {
  const select = el("select", { onchange: () => set(select.value) });
  const [optionsChanged, valueChanged] = [changes(), changes()];
  const show = (options: Options, value: string) => {
    const rebuilt = optionsChanged(options);
    if (rebuilt) fill(select, ...options.map(([option, text]) => el("option", { value: option }, text)));
    const due = valueChanged(value) || rebuilt || !select.matches(":focus");
    // Setting even the same value has the list laid out again.
    if (due && select.value !== value) select.value = value;
  };
  return [select, show];
}

export function selectField(options: FieldOptions & { options(): Options }): Part {
  const [select, show] = dropDown(options.set);
  const [element, complain] = frame(options, select);
  return {
    element,
    update() {
      show(options.options(), options.value());
      select.classList.toggle("unset", options.value() === "");
      complain(options.problem?.());
    },
  };
}

/** A section that stays folded, and costs nothing, until it is opened. */
export function fold(title: string, content: Part): Part {
  const element = el("details", { class: "fold", ontoggle: () => update() }, el("summary", {}, title), content.element);
  const update = () => {
    if (element.open) content.update();
  };
  return { element, update };
}

/** Several parts in one element. */
export function group(className: string, ...children: (Part | Child)[]): Part {
  const isPart = (child: Part | Child): child is Part =>
    typeof child === "object" && child !== null && "update" in child;
  const element = el("div", { class: className }, ...children.map((child) => (isPart(child) ? child.element : child)));
  const parts = children.filter(isPart);
  return {
    element,
    update() {
      for (const part of parts) part.update();
    },
  };
}

/** A part that is built afresh whenever `key` changes. */
export function rebuilt(key: () => unknown, build: () => Part | Child): Part {
  const element = el("div", { class: "contents" });
  const keyChanged = changes();
  let inner: Part | undefined;
  return {
    element,
    update() {
      if (keyChanged(key())) {
        inner = group("contents", build());
        fill(element, inner.element);
      }
      inner?.update();
    },
  };
}

/** A part that is hidden, and left alone, unless a condition holds. */
export function when(condition: () => boolean, part: Part): Part {
  return {
    element: part.element,
    update() {
      part.element.hidden = !condition();
      if (!part.element.hidden) part.update();
    },
  };
}
