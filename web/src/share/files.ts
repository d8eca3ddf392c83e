/** Opens experiment files and model files, from a picker or a drop. */
import { decodeFile, encodeLink } from "../core/client";
import { reason } from "../core/errors";
import type { LabHandle } from "../lab/api";
import { adopt, el } from "../lab/dom";
import { addressOf } from "./address";
import css from "./drop.css";

/** More than the core accepts, so that it names its limit and a huge file is never read whole. */
const MOST_BYTES = 8 << 20;

export function pickFile(lab: LabHandle): void {
  const input = el("input", { type: "file", onchange: () => openFiles(lab, [...(input.files ?? [])]) });
  input.click();
}

export function acceptDrops(lab: LabHandle, host: HTMLElement): void {
  const veil = el("div", { class: "drop-veil" }, el("p", {}, "Drop an experiment or a model to open it"));
  const listen = (name: "dragenter" | "dragover" | "dragleave" | "drop", act: (event: DragEvent) => void) => {
    const listener = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      // Neither the browser nor the editor is to open the file as well.
      event.preventDefault();
      event.stopPropagation();
      act(event);
    };
    addEventListener(name, listener, { capture: true });
  };
  listen("dragenter", () => {
    adopt(host, css);
    if (!veil.isConnected) (host.closest(".lab") ?? host).append(veil);
  });
  listen("dragover", () => {});
  listen("dragleave", ({ target, relatedTarget }) => (target === veil || !relatedTarget) && veil.remove());
  listen("drop", ({ dataTransfer }) => {
    veil.remove();
    openFiles(lab, [...(dataTransfer?.files ?? [])]);
  });
}

async function openFiles(lab: LabHandle, [file, ...others]: File[]): Promise<void> {
  if (!file) return;
  if (others.length > 0) return lab.fail(new Error(`That was ${others.length + 1} files. Open one at a time.`));
  try {
    const document = await decodeFile(new Uint8Array(await file.slice(0, MOST_BYTES).arrayBuffer()));
    // An entry of its own, so that Back returns to what the file replaces.
    history.pushState(null, "", addressOf(await encodeLink(document)));
    dispatchEvent(new PopStateEvent("popstate"));
  } catch (error) {
    lab.fail(new Error(`“${file.name}” could not be opened. ${reason(error)}`));
  }
}
