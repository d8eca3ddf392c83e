/** The model's text in CodeMirror. This module is fetched when the user first edits. */
import { defaultKeymap } from "@codemirror/commands";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { Annotation, EditorState } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  keymap,
  lineNumbers,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";
import type { Fix, Problem } from "../core/types";
import { adopt, el } from "../lab/dom";
import { unquoted } from "../plots/format";
import css from "../style/editor.css";

export interface Editor {
  /** Shows a text, and the problems found in it. */
  show(text: string, problems: readonly Problem[] | undefined): void;
  apply(fix: Fix): void;
  /** Takes the focus, and selects a range if one is given. */
  focus(range?: { from: number; to: number }): void;
  destroy(): void;
}

const anyOf = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join("|"));

/** Colours only. What the text means is for the engine to say. */
const TOKENS = {
  comment: /#.*/,
  title: /(?<=^\s*title\s).*/,
  keyword: anyOf(
    /^\s*(?:title|lyapunov|cap|observe|exact|stratonovich|ito|angle|positive|reflect|periodic|corr|hamiltonian|friction|noise)\b/,
    /\b(?:for|in|if|then|else|and|or|not)\b/,
    // The words of events and questions are not reserved, so each has a colour only in its place.
    /^\s*(?:event(?=\s+\w)|(?:chemical\s+)?langevin(?=\s*(?:#|$)))/,
    /(?<=^\s*(?:event\s+\w+:?\s+)?)when\b(?=[^=#]*[<>:]|[^#]*[=!]=)/,
    /\b(?:at\s+rates?|with\s+constants?|unless\s+refractory)\b|(?<=[,;]\s*|^\s+)(?:rest|refractory)(?=\s+[\w.(])/,
    /(?<=^\s*observe\b.*)\b(?:passage|before|at|rate|autocorrelation|spectrum|lyapunov_exponent)(?=\()/,
    /<-{1,2}>|<=>|-{1,2}>|[→⇌]/,
  ),
  differential: /\b(?:dt|d[WBN]\w*)\b/,
  number: /(?<![\w.])(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?/,
};

const matcher = new MatchDecorator({
  regexp: new RegExp(
    Object.values(TOKENS)
      .map(({ source }) => `(${source})`)
      .join("|"),
    "g",
  ),
  decoration: (match) =>
    Decoration.mark({ class: `token-${Object.keys(TOKENS)[match.slice(1).findIndex((text) => text !== undefined)]}` }),
});

const highlighting = ViewPlugin.define(
  (view) => ({
    marks: matcher.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = matcher.updateDeco(update, this.marks);
    },
  }),
  { decorations: ({ marks }) => marks },
);

/** Left to itself, Chromium types over a selection by writing a style attribute, which a strict CSP reports. */
const overtyping = EditorView.domEventHandlers({
  beforeinput(event, view) {
    // Only Chromium gives a shadow root a selection.
    const selection = (view.root as Partial<Document>).getSelection?.();
    if (event.inputType !== "insertText" || event.data === null || selection?.type !== "Range") return false;
    // The editor hears of a new selection a moment late, but only it knows of lines that are scrolled out of the page.
    const { main } = view.state.selection;
    const range = selection.getRangeAt(0);
    const from = main.empty ? view.posAtDOM(range.startContainer, range.startOffset) : main.from;
    const to = main.empty ? view.posAtDOM(range.endContainer, range.endOffset) : main.to;
    const insert = view.state.toText(event.data);
    view.dispatch({
      changes: { from, to, insert },
      selection: { anchor: from + insert.length },
      userEvent: "input.type",
      scrollIntoView: true,
    });
    return true;
  },
});

/** Marks a change that came from the lab, not from the user. */
const echo = Annotation.define<boolean>();

/** The one replacement that turns a text into another, so that undoing leaves the cursor at the change. */
function difference(before: string, after: string): { from: number; to: number; insert: string } {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { from: head, to: before.length - tail, insert: after.slice(head, after.length - tail) };
}

export function createEditor(host: HTMLElement, onEdit: (text: string) => void): Editor {
  // Only in a shadow root does CodeMirror adopt its styles instead of writing a <style>, which a strict CSP refuses.
  const root = host.appendChild(el("div")).attachShadow({ mode: "open" });
  const view = new EditorView({
    root,
    parent: root,
    state: EditorState.create({
      extensions: [
        lineNumbers(),
        highlighting,
        overtyping,
        EditorView.lineWrapping,
        keymap.of([...defaultKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": "Model text", tabindex: "0" }),
        EditorView.updateListener.of(({ docChanged, transactions, state }) => {
          if (docChanged && !transactions.some((change) => change.annotation(echo))) onEdit(state.doc.toString());
        }),
      ],
    }),
  });
  adopt(view.dom, css);

  const within = ({ from, to }: { from: number; to: number }) => {
    // The engine counts CR LF as two, and the editor as one.
    const place = (offset: number) =>
      Math.min(shownText?.slice(0, offset).replaceAll("\r\n", "\n").length ?? 0, view.state.doc.length);
    return { from: place(from), to: place(Math.max(from, to)) };
  };
  const apply = (fix: Fix) => {
    view.dispatch({ changes: { ...within(fix), insert: fix.text }, userEvent: "input.fix" });
    view.focus();
  };
  const diagnose = (problem: Problem): Diagnostic => ({
    ...within(problem),
    severity: "error",
    message: unquoted(`${problem.message} ${problem.remedy}`),
  });
  let shownText: string | undefined;
  let shownProblems: readonly Problem[] | undefined;

  return {
    show(text, problems) {
      if (text !== shownText && text !== view.state.doc.toString()) {
        const changes = difference(view.state.doc.toString(), view.state.toText(text).toString());
        const selection = view.hasFocus ? { anchor: changes.from + changes.insert.length } : undefined;
        view.dispatch({ changes, selection, scrollIntoView: view.hasFocus, annotations: echo.of(true) });
      }
      shownText = text;
      if (problems !== shownProblems) view.dispatch(setDiagnostics(view.state, problems?.map(diagnose) ?? []));
      shownProblems = problems;
    },
    apply,
    focus(range) {
      const { from, to } = within(range ?? { from: 0, to: 0 });
      if (range) view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
      view.focus();
    },
    destroy: () => view.destroy(),
  };
}
