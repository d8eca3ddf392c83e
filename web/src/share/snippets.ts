/** The three forms of an embed, as HTML. */
import { keyOf, type Look } from "../embed/keys";
import type { Still } from "./still";

export interface Embedding {
  /** The address of the site's folder. */
  site: string;
  title: string;
  /** The experiment, as the part of a link that follows the `#`. */
  link: string;
  /** The model's text, unless it is a built-in one. */
  text: string | undefined;
  look: Look;
  height: number;
}

export function frameAddress({ site, link, look }: Embedding): string {
  return `${site}embed.html#${withLook(link, look)}`;
}

export function iframeSnippet(embedding: Embedding): string {
  const { title, height } = embedding;
  return `<iframe src="${escapeHtml(frameAddress(embedding))}"
  title="${escapeHtml(title)}" width="100%" height="${height}" loading="lazy" frameborder="0"></iframe>`;
}

/** The attributes of the element. A typed model leaves the link, to be the element's text. */
export function elementAttributes({ link, text, look }: Embedding): Record<string, string> {
  const parts = link.split("&").filter((part) => text === undefined || keyOf(part) !== "text");
  return { link: parts.join("&"), ...look };
}

export function elementSnippet(embedding: Embedding): string {
  const attributes = Object.entries(elementAttributes(embedding)).map(
    ([name, value]) => `${name}="${escapeHtml(value)}"`,
  );
  const text = embedding.text === undefined ? "" : `\n${escapeHtml(embedding.text.trim())}\n`;
  return `<script src="${escapeHtml(embedding.site)}build/ergo-lab.js" defer></script>
<ergo-lab ${attributes.join(" ")}>${text}</ergo-lab>`;
}

/** The self-contained page. `ergolab export` fills in the same template in the same way. */
export async function exportedPage({ site, title, link, look }: Embedding, still: Still): Promise<string> {
  const [template, script] = await Promise.all(
    ["export.html", "standalone.js"].map(async (name) => {
      // Both must be of one build, since the template holds the script's hash.
      const response = await fetch(`${site}build/${name}`, { cache: "no-cache" });
      if (!response.ok) throw new Error(`build/${name} gave status ${response.status}`);
      return response.text();
    }),
  );
  const parts: Record<string, string> = {
    title: escapeHtml(title),
    link: escapeHtml(withLook(link, look)),
    picture: still.picture,
    result: escapeHtml(still.result),
    script,
  };
  return template.replace(/\{\{ergolab:(title|link|picture|result|script)\}\}/g, (_, name) => parts[name]);
}

/** The look goes before the link's last word, so that a cut anywhere is still noticed. */
function withLook(link: string, look: Look): string {
  const keys = Object.entries(look).map(
    ([key, value]) => `&${key}=${encodeURIComponent(value).replaceAll("%2C", ",")}`,
  );
  return link.replace(/&end$/, (end) => keys.join("") + end);
}

function escapeHtml(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll('"', "&quot;");
}
