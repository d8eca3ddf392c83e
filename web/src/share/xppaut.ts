/** Recognises XPPAUT's models, and has the analysis module translate them. */
import { analyse, ask } from "../core/call";

export interface Translation {
  text: string;
  /** What the reader should know before trusting a run. They also head the text, as comments. */
  notes: string[];
}

/**
 * Resolves to undefined for a model in our own language, which costs no download. What cannot be
 * translated gives an InputError, whose lines are the file's.
 */
export async function translated(text: string, fileName = ""): Promise<Translation | undefined> {
  if (!/\.ode$/i.test(fileName) && !(await ask<boolean>({ method: "isXppaut", text }))) return undefined;
  const title = fileName.replace(/\.\w+$/, "");
  return analyse({ method: "translateXppaut", text: JSON.stringify({ title, text }) });
}

/** Hands on text that is pasted into the editor, or anywhere else that is not a field. */
export function onPaste(target: EventTarget, take: (text: string) => void): void {
  const listener = (event: Event) => {
    const text = (event as ClipboardEvent).clipboardData?.getData("text/plain");
    const [place] = event.composedPath();
    if (text && !(place instanceof HTMLInputElement || place instanceof HTMLTextAreaElement))
      take(text.replace(/\r\n?/g, "\n"));
  };
  target.addEventListener("paste", listener, { capture: true });
}
