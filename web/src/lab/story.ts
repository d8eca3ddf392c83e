/** The experiment at the bare address: three schemes on one model, with a sentence about them. */
import type { LabDocument } from "../core/types";
import { compact, withView } from "./view";

/** "decreasing" is Euler's method on the very steps that the paper's scheme caps. The first run is the headline. */
export const STORY: LabDocument = {
  experiment: { model: "lorenz" },
  compare: [
    { scheme: "auto", label: "auto" },
    { scheme: "adaptive", label: "the paper's scheme" },
    { scheme: "decreasing", label: "Euler" },
  ],
  view: { story: "1" },
};

/** A link may ask for the story beside any experiment, so it is told only of its own model and runs. */
export function tellsStory({ experiment, compare = [], view }: LabDocument): boolean {
  const schemes = (variants: typeof compare = []) => variants.map(({ scheme }) => scheme).join();
  return (
    Boolean(view?.story) && experiment.model === STORY.experiment.model && schemes(compare) === schemes(STORY.compare)
  );
}

/** The story's runs were the lab's choice, not the user's, so they go with it. */
export function withoutStory(document: LabDocument): LabDocument {
  return withView(tellsStory(document) ? compact({ ...document, compare: [] }) : document, { story: undefined });
}
