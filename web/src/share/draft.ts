/**
 * Keeps the editor's text over a reload while it is not a model yet, and so cannot be in the address.
 * It is held for this tab, with the address at which it was typed. Without storage nothing is kept.
 */

const KEY = "ergolab.draft";

interface Stored {
  version: 1;
  /** The fragment of the address, with its `#`. */
  address: string;
  text: string;
}

export function readDraft(address: string): string | undefined {
  try {
    const stored: Partial<Stored> | null = JSON.parse(sessionStorage.getItem(KEY) ?? "null");
    return stored?.version === 1 && stored.address === address && typeof stored.text === "string"
      ? stored.text
      : undefined;
  } catch {
    return undefined;
  }
}

/** With no text, forgets the draft of this address. That of another is left for Back to find. */
export function saveDraft(address: string, text: string | undefined): void {
  try {
    if (text !== undefined) sessionStorage.setItem(KEY, JSON.stringify({ version: 1, address, text } satisfies Stored));
    else if (readDraft(address) !== undefined) sessionStorage.removeItem(KEY);
  } catch {
    // Storage is blocked or full. The text is still in the editor.
  }
}
