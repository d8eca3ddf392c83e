/** Joins the full page's lab to the world: the address bar, files, links and embeds. */
import type { LabDocument } from "../core/types";
import type { LabHandle } from "../lab/api";
import { el } from "../lab/dom";
import { followAddress } from "./address";
import { acceptDrops, openFile, pickFile } from "./files";

/** Opens the experiment in the address, or else `fallback`, and adds the sharing buttons to `actions`. */
export function connectPage(lab: LabHandle, actions: HTMLElement, fallback: LabDocument): void {
  const openLink = followAddress(lab, fallback);
  const openFiles = (files: File[]) => openFile(lab, openLink, files);
  acceptDrops(actions, openFiles);

  const button = (label: string, look: string, title: string, act: () => unknown) => {
    const onclick = () =>
      Promise.resolve()
        .then(act)
        .catch((error) => lab.fail(error));
    return el("button", { type: "button", class: `button ${look}`, title, onclick }, label);
  };
  const passing = [
    button("Embed", "quiet", "Put this experiment in another page", async () =>
      (await import("./embed-dialog")).openEmbedDialog(lab, actions),
    ),
    button("Share", "primary", "Get a link, a QR code or a file", async () =>
      (await import("./share-dialog")).openShareDialog(lab, actions),
    ),
  ];
  const enable = () => {
    for (const one of passing) one.disabled = !lab.document().experiment.model;
  };
  lab.on("document", enable);
  enable();
  actions.append(
    button("Open", "quiet", "Open an experiment or a model file", () => pickFile(openFiles)),
    ...passing,
  );
}
