/** Joins the full page's lab to the world: the address bar, files, links and embeds. */
import { encodeLink, InputError } from "../core/client";
import type { LabDocument } from "../core/types";
import type { LabHandle } from "../lab/api";
import { el } from "../lab/dom";
import { followAddress } from "./address";
import { acceptDrops, openFile, pickFile } from "./files";
import { onPaste, translated } from "./xppaut";

/** Opens the experiment in the address, or else `fallback`, and adds the sharing buttons to `actions`. */
export function connectPage(lab: LabHandle, actions: HTMLElement, fallback: LabDocument): void {
  const openLink = followAddress(lab, fallback);
  /** Resolves to whether the text was XPPAUT's. */
  const openXppaut = async (text: string, fileName?: string) => {
    try {
      const translation = await translated(text, fileName);
      if (!translation) return false;
      openLink(await encodeLink({ experiment: { model: translation.text } }));
      (await import("./translation-dialog")).openTranslationDialog(actions, translation);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      (await import("./translation-dialog")).openRefusalDialog(actions, error.problems);
    }
    return true;
  };
  const openFiles = (files: File[]) => openFile(lab, openLink, openXppaut, files);
  acceptDrops(actions, openFiles);
  onPaste(window, (text) => openXppaut(text).catch((error) => lab.fail(error)));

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
    button("Open", "quiet", "Open an experiment, a model or an XPPAUT file", () => pickFile(openFiles)),
    ...passing,
  );
}
