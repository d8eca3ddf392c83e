/**
 * Links as lists of key=value parts. The Go core alone gives the parts their meaning: here they are
 * only added and taken away, so that a damaged link reaches it as damaged as it came.
 */
import { PLAIN_SETTINGS, SETTINGS_BY_NAME } from "../core/settings";

/** The keys that say how an embed looks. They are no part of the experiment. */
export const LOOK_KEYS = ["panels", "sliders", "controls", "autoplay", "theme"] as const;
export type Look = Partial<Record<(typeof LOOK_KEYS)[number], string>>;

/** The settings that take one value, and those that take a value for each name. */
export const PLAIN_KEYS = ["v", ...PLAIN_SETTINGS];
export const TABLE_KEYS = [...SETTINGS_BY_NAME, "sweep", "view"];

export function keyOf(part: string): string {
  return part.split("=", 1)[0];
}

/** The parts of a whole address, or of what follows its `?` or `#`. A host's own keys after `?` are dropped. */
export function partsOf(address: string): string[] {
  const [before, fragment] = cut(address.trim(), "#");
  const [path, search] = cut(before, "?");
  const bare = path.includes("=") && !/^[^=]*\//.test(path);
  const [query, after] = [bare ? before : search, fragment].map((text) => text.split(/&(?:amp;)?/).filter(Boolean));
  // Beside a link in the query, a fragment with no value in it is an anchor.
  if (!isLink(after) && (bare || isLink(query))) return fragment.includes("=") ? [...query, ...after] : query;
  const whole = isLink(query) || after.some((part) => keyOf(part) === "v");
  return [...query.filter(whole ? isLook : isOurs), ...after];
}

/** Takes the keys of the look out of a list of parts. */
export function takeLook(parts: string[]): { look: Look; rest: string[] } {
  const entries = parts.filter(isLook).flatMap((part) => [...new URLSearchParams(part)]);
  return { look: Object.fromEntries(entries), rest: parts.filter((part) => !isLook(part)) };
}

/** Adds settings to a list of parts, in place of any that it has for the same keys. */
export function override(parts: string[], settings: [key: string, value: string][]): string[] {
  const keys = new Set(settings.map(([key]) => encode(key)));
  if (keys.has("model")) keys.add("text");
  const sweeps = settings.some(([key]) => key.startsWith("sweep."));
  return [
    ...parts.filter((part) => !keys.has(keyOf(part)) && !(sweeps && part.startsWith("sweep."))),
    ...settings.map(([key, value]) => `${encode(key)}=${encode(value)}`),
    // A version promises an end mark. A link that had a version keeps its own, or its lack of one.
    ...(keys.has("v") && !parts.some((part) => keyOf(part) === "v") ? ["end"] : []),
  ];
}

function encode(text: string): string {
  return encodeURIComponent(text).replaceAll("~", "%7E").replaceAll("%20", "~");
}

function cut(text: string, mark: string): [before: string, after: string] {
  const at = text.indexOf(mark);
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + 1)];
}

function isLink(parts: string[]): boolean {
  return parts.some((part) => ["v", "model", "text"].includes(keyOf(part)));
}

function isLook(part: string): boolean {
  return (LOOK_KEYS as readonly string[]).includes(keyOf(part));
}

function isOurs(part: string): boolean {
  const [head] = keyOf(part).split(".");
  return isLook(part) || PLAIN_KEYS.includes(head) || TABLE_KEYS.includes(head) || /^run\d+$/.test(head);
}
