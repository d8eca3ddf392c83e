/** A field in which the reader tries a number, read as the lab reads any other. */
import { reason } from "../core/errors";
import { el } from "../lab/dom";

type Verdict = [kind: "right" | "wrong" | "unread", words: string];

export function addAnswerField(question: HTMLElement): void {
  const [answer, within] = [Number(question.dataset.answer), Number(question.dataset.within)];
  const field = el("input", {
    type: "text",
    "aria-label": "Your answer",
    placeholder: "A number",
    autocomplete: "off",
  });
  const output = el("output");

  async function check(): Promise<void> {
    const typed = field.value;
    const [kind, words] = await judge(typed.trim(), answer, within);
    if (field.value !== typed) return;
    output.className = kind;
    output.value = words;
  }

  // No form, since a sandboxed frame may not submit one.
  field.addEventListener("keydown", ({ key }) => key === "Enter" && check());
  field.addEventListener("input", () => output.replaceChildren());
  const button = el("button", { class: "button", type: "button", onclick: check }, "Check");
  question.insertBefore(el("div", { class: "attempt" }, field, button, output), question.querySelector("details"));
}

async function judge(typed: string, answer: number, within: number): Promise<Verdict> {
  if (!typed) return ["unread", "Type a number first."];
  try {
    const { parseNumber } = await import("../core/client");
    const error = (await parseNumber(typed)) - answer;
    // The slack keeps rounding from refusing a number at the very edge of the tolerance.
    if (Math.abs(error) <= within + 1e-12 * Math.abs(answer)) return ["right", "Right."];
    return ["wrong", `Not yet: that is too ${error > 0 ? "high" : "low"}.`];
  } catch (error) {
    return ["unread", reason(error)];
  }
}
