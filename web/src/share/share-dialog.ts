import { encodeFile, encodeLink } from "../core/client";
import type { LabHandle } from "../lab/api";
import { download, el, fileName } from "../lab/dom";
import { addressOf } from "./address";
import { copyButton, draftLeftOut, localOnly, openSharingDialog, titleOf } from "./parts";
import { QR_LIMIT, qrCode } from "./qr";

/** Offers the experiment as a link, a QR code, a command and a file. */
export async function openShareDialog(lab: LabHandle, host: HTMLElement): Promise<void> {
  const experiment = lab.document();
  const [link, file] = await Promise.all([encodeLink(experiment).then(addressOf), encodeFile(experiment)]);
  const title = titleOf(lab);
  const save = () => download(`${fileName(title)}.ergolab.json`, new Blob([file], { type: "application/json" }));

  const dialog = openSharingDialog(
    host,
    "Share this experiment",
    "share-dialog",
    el(
      "div",
      { class: "sharing-column" },
      section(
        "Link",
        "It holds the model, the settings, the seed and the view, so whoever opens it gets the same numbers.",
        copyRow("Link", link, "primary"),
        draftLeftOut(lab),
        localOnly("the link opens only here. Put the site on any static host to reach others."),
      ),
      section(
        "Command line",
        "The same run, to the last bit.",
        copyRow("Command", `ergolab run '${link.replaceAll("'", "%27")}'`, ""),
      ),
      section(
        "File",
        "Open it later, drop it on this page, or give it to ergolab run.",
        el("button", { type: "button", class: "button", onclick: save }, "Save experiment"),
      ),
    ),
    qrFigure(link, title, host),
  );
  dialog.querySelector<HTMLElement>(".copy")?.focus();
}

function section(heading: string, hint: string, ...content: (Node | false)[]): HTMLElement {
  return el("section", {}, el("h3", {}, heading), el("p", { class: "hint" }, hint), ...content);
}

function copyRow(name: string, text: string, look: string): HTMLElement {
  const field = el("input", {
    type: "text",
    class: "code",
    readonly: true,
    value: text,
    "aria-label": name,
    onfocus: () => field.select(),
  });
  return el(
    "div",
    { class: "sharing-row" },
    field,
    copyButton(`Copy ${name.toLowerCase()}`, look, () => text, field),
  );
}

function qrFigure(link: string, title: string, host: HTMLElement): HTMLElement {
  if (link.length > QR_LIMIT) {
    const message = `At ${link.length.toLocaleString("en-GB")} characters this link is too long for a QR code. Shorten the model, or share the file.`;
    return el("div", { class: "qr-figure" }, el("p", { class: "hint" }, message));
  }
  const enlarge = () => openSharingDialog(host, title, "qr-dialog", qrCode(link));
  return el(
    "div",
    { class: "qr-figure" },
    qrCode(link),
    el("button", { type: "button", class: "button", onclick: enlarge }, "Show to the room"),
  );
}
