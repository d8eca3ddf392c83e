/** One calm line on how the answer was reached. */
import { el } from "../lab/dom";
import { FIRST_AUTO, withNewestAuto } from "../lab/edits";
import type { Store } from "../lab/store";
import { rebuilt } from "./fields";
import type { Part } from "./part";
import { explained } from "./terms";

export function method(store: Store): Part {
  const dated = () => store.runs.some(({ experiment }) => experiment.scheme === FIRST_AUTO);
  // The story has its own words for auto.
  const chosen = () => !store.inStory && store.runs.find(({ snapshot }) => snapshot.method)?.snapshot.method;
  const line = () => {
    const used = chosen();
    if (!dated())
      return used && el("p", { class: "hint method" }, el("strong", {}, `${used.title}. `), ...explained(used.reason));
    return el(
      "p",
      { class: "hint method" },
      "This runs on the first version of auto, so that its link keeps its numbers. ",
      el(
        "button",
        { type: "button", class: "link", onclick: () => store.change(withNewestAuto) },
        "Use the newest auto",
      ),
    );
  };
  return rebuilt(() => [dated(), chosen()], line);
}
