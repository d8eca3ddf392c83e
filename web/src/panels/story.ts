/** What the first screen says. */
import { el } from "../lab/dom";
import { withSettings } from "../lab/edits";
import type { Store } from "../lab/store";
import { STORY, withoutStory } from "../lab/story";
import { group, rebuilt } from "./fields";
import type { Part } from "./part";
import { explained } from "./terms";

/** In the order of the story's runs. */
const CAST = [
  "Finds its own step sizes, and stops when it is sure.",
  "Euler with a cap on any step that would overshoot. It is safe, but its bias fades slowly.",
  "The textbook scheme, on the same steps with no cap.",
];

/** The sentence above the plots. It tells the outcome only of the experiment for which that is known. */
export function storyLine(store: Store): Part {
  const untouched = () => Object.keys(store.document.experiment).every((key) => key === "model" || key === "seed");
  const line = () => {
    const outcome = untouched()
      ? "Euler explodes, the paper's scheme creeps towards the truth, and auto has it. Try the ρ slider, or pick another model."
      : "Euler, the paper's scheme and auto. The table under the plots says how each has fared.";
    const opening =
      "Three ways to find the long-run mean of r2\u00a0=\u00a0x²\u00a0+\u00a0y²\u00a0+\u00a0z² in a noisy, chaotic flow: ";
    return el("p", { class: "story" }, ...explained(opening + outcome));
  };
  return rebuilt(
    () => [store.inStory, untouched()],
    () => store.inStory && line(),
  );
}

/** Stands in for the settings: who the three runs are, and the way on to the whole lab. */
export function storyCast(store: Store): Part {
  const member = (text: string, i: number) => {
    const name = el("strong", { class: "swatch" }, STORY.compare?.[i].label);
    name.style.setProperty("--swatch", `var(--series-${i})`);
    return el("li", {}, name, el("p", { class: "hint" }, ...explained(text)));
  };
  const explore = () => store.change((document) => withSettings(withoutStory(document), { scheme: "auto" }), true);
  return group(
    "cast stack",
    el("p", { class: "hint" }, "Each dW is noise: a small random kick in every instant dt."),
    el("ul", { class: "stack" }, ...CAST.map(member)),
    el("button", { type: "button", class: "button", onclick: explore }, "Explore this model"),
  );
}
