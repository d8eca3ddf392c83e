import { reason } from "../core/errors";
import { el, fill } from "../lab/dom";
import type { Part } from "./part";

/** A part whose code is fetched when it is first shown, which keeps it out of the first view. */
export function onDemand(load: () => Promise<Part>): Part {
  const element = el("div", { class: "contents" });
  let part: Part | undefined;
  let asked = false;
  const arrive = (loaded: Part) => {
    part = loaded;
    fill(element, part.element);
    part.update();
  };
  const fail = (error: unknown) => {
    const message = `This panel could not be loaded. Check the connection, and reload the page. (${reason(error)})`;
    fill(element, el("p", { class: "field-problem", role: "alert" }, message));
  };
  return {
    element,
    update() {
      if (!asked) load().then(arrive, fail);
      asked = true;
      part?.update();
    },
  };
}
