import { encodeLink } from "../core/client";
import { reason } from "../core/errors";
import "../embed/module";
import type { LabHandle } from "../lab/api";
import { changes, download, el, fileName, fill } from "../lab/dom";
import { choice, choicesForm, readChoices } from "./embed-choices";
import { copyButton, draftLeftOut, localOnly, openSharingDialog, titleOf } from "./parts";
import {
  type Embedding,
  elementAttributes,
  elementSnippet,
  exportedPage,
  frameAddress,
  iframeSnippet,
} from "./snippets";
import { type Still, stillOf } from "./still";

const FORMS = {
  iframe: { label: "Iframe", hint: "For Moodle, Canvas and any other page that takes an iframe." },
  element: {
    label: "Element",
    hint: "For pages of your own. It takes its height from its content; one script tag serves them all.",
  },
  file: {
    label: "Single file",
    hint: "One HTML file with the whole lab in it. It needs no server and no network. Where scripts are off, it shows the present result as a picture.",
  },
};
type Form = keyof typeof FORMS;

/** Lets an author choose what an embed shows, see it run, and take it away in any of its three forms. */
export async function openEmbedDialog(lab: LabHandle, host: HTMLElement): Promise<void> {
  const document = lab.document();
  const description = lab.description();
  const still = stillOf(lab, host);
  const experiment = {
    site: new URL(".", location.href).href,
    title: titleOf(lab),
    link: await encodeLink(document),
    text: /^[\w-]+$/.test(document.experiment.model) ? undefined : document.experiment.model,
  };

  const tabs = el(
    "div",
    { class: "embed-forms", role: "radiogroup", "aria-label": "Form of the embed" },
    ...Object.entries(FORMS).map(([name, { label }]) => choice("radio", "form", name, label, name === "iframe")),
  );
  const choices = choicesForm(description?.parameters.map(({ name }) => name) ?? [], lab.plots());
  const hint = el("p", { class: "hint" });
  const preview = el("div", { class: "embed-preview", role: "group", "aria-label": "Preview" });
  const output = el("div", { class: "embed-output" });
  const previewChanged = changes();

  function update(): void {
    const form = tabs.querySelector<HTMLInputElement>(":checked")?.value as Form;
    const embedding = { ...experiment, ...readChoices(choices) };
    choices.dataset.form = form;
    hint.textContent = FORMS[form].hint;
    if (previewChanged([form === "element", embedding.look])) fill(preview, previewOf(form, embedding));
    preview.querySelector("iframe")?.setAttribute("height", String(embedding.height));
    fill(
      output,
      draftLeftOut(lab),
      ...(form === "file"
        ? fileOutput(embedding, still)
        : codeOutput((form === "iframe" ? iframeSnippet : elementSnippet)(embedding))),
    );
  }

  tabs.addEventListener("change", update);
  choices.addEventListener("input", update);
  const head = el("div", { class: "embed-head" }, tabs, hint);
  const dialog = openSharingDialog(host, "Embed this experiment", "embed-dialog", head, choices, preview, output);
  update();
  // The preview gets the workers while it is on show.
  lab.setVisible(false);
  dialog.addEventListener("close", () => lab.setVisible(true));
}

function previewOf(form: Form, embedding: Embedding): HTMLElement {
  if (form === "element") return el("ergo-lab", elementAttributes(embedding), embedding.text);
  return el("iframe", { src: frameAddress(embedding), title: `Preview: ${embedding.title}` });
}

function codeOutput(code: string): (Node | false)[] {
  const field = el(
    "textarea",
    { class: "code", readonly: true, rows: 4, "aria-label": "HTML to paste", onfocus: () => field.select() },
    code,
  );
  return [
    el(
      "div",
      { class: "sharing-row" },
      field,
      copyButton("Copy HTML", "primary", () => code, field),
    ),
    localOnly("this code works only here. Put the site on any static host, or use the single file."),
  ];
}

function fileOutput(embedding: Embedding, still: Still): Node[] {
  const failure = el("p", { class: "sharing-failure", role: "alert" });
  const page = () =>
    exportedPage(embedding, still).catch((error) => {
      failure.textContent = `The file could not be made (${reason(error)}). Check the connection and try again.`;
      throw error;
    });
  const save = () =>
    page().then(
      (html) => download(`${fileName(embedding.title)}.html`, new Blob([html], { type: "text/html" })),
      () => {},
    );
  const saveButton = el("button", { type: "button", class: "button primary", onclick: save }, "Save HTML file");
  return [el("div", { class: "sharing-row" }, saveButton, copyButton("Copy HTML", "", page)), failure];
}
