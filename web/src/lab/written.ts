/** The editor shows the model that is running, so a slider's value is written into the text that it shows. */

/** A value runs to a comma outside brackets, a range, a comment or the end of its line. */
const VALUE = String.raw`(?:[^,;#()\r\n]|\([^()\r\n]*\))+?(?=\s+in\s*\[|[ \t]*(?:[,;#\r\n]|$))`;

/** Returns the text with these values in place of the declared ones, and the names for which a place was found. */
export function withValues(text: string, values: Record<string, number> = {}): { text: string; written: string[] } {
  const written: string[] = [];
  for (const [name, value] of Object.entries(values)) {
    if (!/^[\p{L}\p{N}_]+$/u.test(name)) continue;
    const start = String.raw`^(?![ \t]*(?:title|observe|exact|when|event|at)\s+[^=\s])(?:[^#\r\n]*[,;])?[ \t]*`;
    const declaration = new RegExp(String.raw`(${start}${name}[ \t]*=(?!=)[ \t]*)${VALUE}`, "mu");
    if (!declaration.test(text)) continue;
    text = text.replace(declaration, (_, head) => head + value);
    written.push(name);
  }
  return { text, written };
}
