/** Reads what an `<ergo-lab>` asks for from its attributes and its text. */
import { LOOK_KEYS, type Look, override, PLAIN_KEYS, partsOf, TABLE_KEYS, takeLook } from "./keys";

export const ATTRIBUTES = ["link", ...PLAIN_KEYS, ...TABLE_KEYS, ...LOOK_KEYS];

export interface Source {
  /** The experiment, as a link. */
  link: string;
  look: Look;
  /** What is wrong with the markup, if anything is. */
  fault?: string | undefined;
}

/** Tags that a course platform's editor may put round or between the lines of a model. */
const LINE_TAGS = ["BR", "P", "DIV", "PRE"];
const INLINE_TAGS = ["SCRIPT", "CODE", "SPAN"];

export function readSource(element: Element): Source {
  const { look, rest } = takeLook(partsOf(element.getAttribute("link") ?? ""));
  for (const key of LOOK_KEYS) look[key] = element.getAttribute(key) ?? look[key];

  const text = dedent(textOf(element));
  const settings: [string, string][] = text ? [["model", text]] : [];
  for (const key of PLAIN_KEYS) {
    const value = element.getAttribute(key)?.trim();
    if (value !== undefined) settings.push([key, key === "residuals" && !value ? "true" : value]);
  }
  for (const key of TABLE_KEYS) {
    // A comma ends an entry only where another name follows, so that 0,5 and x,y stay whole.
    for (const entry of (element.getAttribute(key) ?? "").split(/;|,(?=[^,;=]+=)/)) {
      const [name, ...value] = entry.split("=");
      if (entry.trim()) settings.push([`${key}.${name.trim()}`, value.join("=").trim()]);
    }
  }
  const link = override(rest, settings).join("&");
  return { link, look, fault: faultOf(element, text, link) };
}

function faultOf(element: Element, text: string, link: string): string | undefined {
  const stray = [...element.querySelectorAll("*")].find(
    ({ tagName }) => ![...LINE_TAGS, ...INLINE_TAGS].includes(tagName),
  );
  if (stray)
    return `The browser read “<${stray.localName}” in this model as a tag. Write a space after the <, or write it as &lt;.`;
  if (text && element.hasAttribute("model"))
    return "This <ergo-lab> has both a model attribute and model text. Keep one of them.";
  if (!link) return "This embed names no model. Give it a link, a built-in name such as model=lorenz, or equations.";
  return undefined;
}

function textOf(node: Node): string {
  if (node.nodeType === Node.TEXT_NODE) return node.textContent ?? "";
  const inside = [...node.childNodes].map(textOf).join("");
  return LINE_TAGS.includes(node.nodeName) ? `\n${inside}${inside && "\n"}` : inside;
}

/** Takes away the indentation that the text has from the HTML round it. */
function dedent(text: string): string {
  const indent = (text.match(/^[ \t]*(?=\S)/gm) ?? []).reduce((least, { length }) => Math.min(least, length), 80);
  return text.replace(new RegExp(`^[ \t]{0,${indent}}`, "gm"), "").trim();
}
