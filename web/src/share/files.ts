/** Opens experiment files, model files and XPPAUT files, from a picker or a drop. */
import { decodeFile, encodeLink } from "../core/client";
import { reason } from "../core/errors";
import type { LabHandle } from "../lab/api";
import { adopt, el } from "../lab/dom";
import css from "./drop.css";

/** More than the core accepts, so that it names its limit and a huge file is never read whole. */
const MOST_BYTES = 8 << 20;

type OpenFiles = (files: File[]) => void;

export function pickFile(openFiles: OpenFiles): void {
  const input = el("input", { type: "file", onchange: () => openFiles([...(input.files ?? [])]) });
  input.click();
}

export function acceptDrops(host: HTMLElement, openFiles: OpenFiles): void {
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
    openFiles([...(dataTransfer?.files ?? [])]);
  });
}

/** Opens a file by way of its link, so that Back returns to what it replaces. */
export async function openFile(
  lab: LabHandle,
  openLink: (link: string) => void,
  openXppaut: (text: string, fileName: string) => Promise<boolean>,
  [file, ...others]: File[],
): Promise<void> {
  if (!file) return;
  if (others.length > 0) return lab.fail(new Error(`That was ${others.length + 1} files. Open one at a time.`));
  try {
    const document = await decodeFile(new Uint8Array(await file.slice(0, MOST_BYTES).arrayBuffer()));
    if (!(await openXppaut(document.experiment.model, file.name))) openLink(await encodeLink(document));
  } catch (error) {
    lab.fail(new Error(`“${file.name}” could not be opened. ${reason(error)}`));
  }
}
