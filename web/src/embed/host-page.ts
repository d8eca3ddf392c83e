/**
 * Makes one `<ergo-lab>` the whole of a page, and lets the page that frames it drive it by postMessage.
 *
 * Only the parent window is obeyed, whatever its origin: it chose the frame's address, so it could run
 * any experiment anyway. Nothing is posted until it asks, and then only to the origin that asked.
 */
import { reason } from "../core/errors";
import type { ErgoLabElement } from "./types";

interface Command {
  ergolab: string;
  count?: number;
  name: string;
  value: number;
}

export function hostPage(lab: ErgoLabElement): void {
  let listener: string | undefined;
  let failure: object | undefined;
  const post = (ergolab: string, fields: object) => listener && parent.postMessage({ ergolab, ...fields }, listener);

  lab.addEventListener("ergolab-state", ({ detail: state }) => {
    document.documentElement.dataset.state = state;
    post("state", { state });
  });
  lab.addEventListener("ergolab-snapshot", ({ detail: snapshot }) => post("snapshot", { snapshot }));
  lab.addEventListener("ergolab-error", ({ detail }) => {
    failure = detail;
    post("error", detail);
  });

  async function obey({ ergolab: command, count, name, value }: Command, origin: string): Promise<unknown> {
    switch (command) {
      case "listen":
        listener = origin === "null" ? "*" : origin; // an opaque origin cannot be named
        post("state", { state: lab.state });
        if (lab.snapshot) post("snapshot", { snapshot: lab.snapshot });
        return lab.state === "error" && failure && post("error", failure);
      case "play":
      case "pause":
      case "reset":
        return lab[command]();
      case "step":
        return lab.step(count);
      case "setParameter":
        return lab.setParameter(name, value);
      case "getLink":
        return post("link", { link: await lab.getLink() });
      default:
        throw new Error(
          `There is no command “${command}”. The commands are listen, play, pause, reset, step, setParameter and getLink.`,
        );
    }
  }

  addEventListener("message", ({ source, origin, data }) => {
    if (source !== parent || parent === window || typeof data?.ergolab !== "string") return;
    obey(data, origin).catch((error) => post("error", { message: reason(error), problems: [] }));
  });
}
