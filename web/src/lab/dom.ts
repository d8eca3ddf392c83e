/** Small helpers for building the page. Strings always become text, never markup. */

export type Child = Node | string | false | null | undefined;
type Listener = (event: never) => void;
export type Props = Record<string, string | number | boolean | undefined | Listener>;

/** Makes an element. A prop named `onNAME` is a listener; the rest are attributes, left out when false or undefined. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  props: Props = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(props)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value as EventListener);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, ...children);
  return element;
}

/** Replaces an element's children. */
export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

/** A message from the engine, whose quotations are between backticks. */
export function prose(message: string): Child[] {
  return message.split(/`([^`]*)`/).map((part, i) => (i % 2 === 1 ? el("code", {}, part) : part));
}

/** Sets text only if it differs, so that a selection survives and a live region stays quiet. */
export function setText(element: Element, text: string): void {
  if (element.textContent === text) return;
  // Changing a text node leaves the styles alone, where replacing it has every :has() looked at again.
  const { firstChild, lastChild } = element;
  if (text && firstChild instanceof Text && firstChild === lastChild) firstChild.data = text;
  else element.textContent = text;
}

/** Returns a function that tells whether its argument differs, as JSON, from the one before. */
export function changes(): (value: unknown) => boolean {
  let last: string | undefined | null = null;
  return (value) => {
    const before = last;
    last = JSON.stringify(value);
    return last !== before;
  };
}

let ids = 0;

export function uniqueId(): string {
  return `ergolab-${++ids}`;
}

const sheets = new Map<string, CSSStyleSheet>();

/** Applies a style sheet to the document or shadow root that holds the node. A strict CSP allows this. */
export function adopt(node: Node, css: string): void {
  let sheet = sheets.get(css);
  if (!sheet) {
    sheet = new CSSStyleSheet();
    sheet.replaceSync(css);
    sheets.set(css, sheet);
  }
  const root = node.getRootNode();
  const scope = root instanceof ShadowRoot ? root : document;
  if (!scope.adoptedStyleSheets.includes(sheet)) scope.adoptedStyleSheets = [...scope.adoptedStyleSheets, sheet];
}

export function download(name: string, blob: Blob): void {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Copies text, and tells whether the browser allowed it. */
export async function copyText(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

/** Makes a title safe to use as the name of a file. */
export function fileName(...parts: string[]): string {
  const words = parts.join(" ").toLowerCase();
  return (words.match(/[\p{L}\p{N}]+/gu) ?? ["ergolab"]).join("-").slice(0, 80);
}

export function prefersReducedMotion(): boolean {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}
