/** Keeps the address bar and the lab in step, in both directions. */
import { decodeLink, encodeLink } from "../core/client";
import type { LabDocument } from "../core/types";
import { partsOf, takeLook } from "../embed/keys";
import type { LabEvents, LabHandle } from "../lab/api";
import { readDraft, saveDraft } from "./draft";

/** Edits that follow each other more closely than this, such as a slider's, are one step of Back. */
const BURST_MS = 1200;
/** Safari throws after 100 changes of the address in 10 seconds. */
const WRITE_GAP_MS = 120;
/** A new address costs the browser as much as a frame, so an edit's first frame goes ahead of it. */
const FIRST_FRAME_MS = 30;

/** Returns a function that opens a link in a history entry of its own. */
export function followAddress(lab: LabHandle, fallback: LabDocument): (link: string) => void {
  /** The address that the lab shows, or has failed to open. */
  let shown = "";
  /** Counts the reader's moves through history. Work that was begun before the latest is dropped. */
  let visit = 0;
  let unwritten: { document: LabDocument; push: boolean } | undefined;
  let writing = false;
  let opening: Promise<void> | undefined;
  let lastEdit = Number.NEGATIVE_INFINITY;
  let draft: string | undefined;

  async function read(): Promise<void> {
    const mine = ++visit;
    const kept = readDraft(location.hash);
    shown = location.href;
    unwritten = undefined;
    lastEdit = Number.NEGATIVE_INFINITY;
    try {
      // An embed's look is dropped, so that the address of a frame opens here too.
      const link = takeLook(partsOf(atAnchor() ? location.search : shown)).rest.join("&");
      const document = link ? await decodeLink(link) : fallback;
      if (mine === visit) opening = lab.load(document);
      await opening;
      if (mine === visit && kept !== undefined) lab.edit(kept);
    } catch (error) {
      await opening; // an earlier link would clear the message when it opened
      if (mine === visit) lab.fail(error);
    }
  }

  function changed({ document, cause }: LabEvents["document"]): void {
    if (cause === "open" || cause === "load") draft = undefined;
    const push = cause === "open" || (cause === "edit" && performance.now() - lastEdit > BURST_MS);
    if (cause !== "view") lastEdit = cause === "edit" ? performance.now() : Number.NEGATIVE_INFINITY;
    unwritten = { document, push: push || Boolean(unwritten?.push) };
    if (!writing) write(cause === "edit");
  }

  async function write(yielding: boolean): Promise<void> {
    writing = true;
    if (yielding) await new Promise((resolve) => setTimeout(resolve, FIRST_FRAME_MS));
    while (unwritten) {
      const { document, push } = unwritten;
      const mine = visit;
      unwritten = undefined;
      try {
        const address = addressOf(await encodeLink(document));
        if (mine === visit && address !== location.href) {
          history[push ? "pushState" : "replaceState"](null, "", address);
          shown = location.href;
        }
        if (mine === visit && !unwritten) saveDraft(location.hash, draft);
      } catch (error) {
        // The lab reports a dead worker itself, and a sandboxed page may have no history to write to.
        if (error instanceof Error && error.name === "InputError") lab.fail(error);
      }
      await new Promise((resolve) => setTimeout(resolve, WRITE_GAP_MS));
    }
    writing = false;
  }

  lab.on("document", changed);
  lab.on("draft", (text) => {
    draft = text;
    saveDraft(location.hash, text);
  });
  addEventListener("popstate", () => {
    if (location.href === shown) return;
    if (atAnchor()) history.replaceState(null, "", shown);
    else read();
  });
  read();

  return (link) => {
    if (addressOf(link) !== location.href) history.pushState(null, "", addressOf(link));
    read();
  };
}

/** This page's address with a link in place of its query and fragment. */
export function addressOf(link: string): string {
  return `${location.href.split(/[?#]/, 1)[0]}#${link}`;
}

/** Whether the fragment names a place in the page, as a skip link's does. */
function atAnchor(): boolean {
  return document.getElementById(location.hash.slice(1)) !== null;
}
