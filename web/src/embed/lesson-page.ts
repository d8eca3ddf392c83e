/** Brings to life a page that `ergolab lesson` wrote. */
import { typesetAll } from "./lesson-maths";
import { prepareForPaper } from "./lesson-paper";
import { addAnswerField } from "./lesson-question";
import { storedTheme } from "./stored-theme";

export function enliven(): void {
  typesetAll(document.body);
  for (const question of document.querySelectorAll<HTMLElement>(".question[data-answer]")) addAnswerField(question);
  const labs = [...document.querySelectorAll("ergo-lab")];
  for (const lab of labs) lab.setAttribute("theme", storedTheme());
  prepareForPaper(labs);
}
