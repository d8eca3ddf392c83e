/** What to look for in a built-in model, and its caveat. */
import { el } from "../lab/dom";
import type { Store } from "../lab/store";
import { number, symbol } from "../plots/format";
import { rebuilt } from "./fields";
import type { Part } from "./part";
import { explained } from "./terms";

/** The values that the words were written for, where they quote a figure and the parameters have since been changed. */
function writtenFor(store: Store, words: string): string {
  const changed = store.description?.parameters.filter((parameter) => parameter.value !== parameter.default) ?? [];
  if (changed.length === 0 || !/\d/.test(words)) return "";
  return ` (Written for ${changed.map((one) => `${symbol(one.name)} = ${number(one.default)}`).join(", ")}.)`;
}

export function about(store: Store, withBlurb: boolean): Part {
  const texts = () => {
    const { blurb, note } = store.description ?? {};
    return [withBlurb ? blurb : "", note].map((words) => words && words + writtenFor(store, words));
  };
  return rebuilt(texts, () => {
    const [blurb, note] = texts();
    return (
      (blurb || note) &&
      el(
        "div",
        { class: "about" },
        blurb && el("p", {}, ...explained(blurb)),
        note && el("p", { class: "note" }, ...explained(note)),
      )
    );
  });
}
