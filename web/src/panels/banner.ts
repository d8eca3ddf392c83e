/** Failures, shown whichever panels and controls are hidden. */
import type { Problem } from "../core/types";
import { el, prose } from "../lab/dom";
import { withSettings } from "../lab/edits";
import { iconButton } from "../lab/icons";
import type { Store } from "../lab/store";
import { group, rebuilt } from "./fields";
import type { Part } from "./part";
import { FIELDS } from "./settings";

/** The panels that report some failures themselves. */
export interface Reporters {
  editor: boolean;
  settings: boolean;
  results: boolean;
}

function sentence({ setting, line, message, remedy }: Problem): string {
  const place = setting && setting !== "model" ? `Setting ${setting}: ` : line ? `Line ${line}: ` : "";
  return `${place}${message} ${remedy}`;
}

function messagesOf(store: Store, shown: Reporters): string[] {
  const running = Boolean(store.player);
  const text = running && shown.editor ? [] : (store.textProblems?.problems ?? []);
  const settings = store.settingProblems.filter(
    ({ setting = "" }) => !running || !shown.settings || !FIELDS.includes(setting),
  );
  const ended = store.runs.filter(
    ({ snapshot: { status }, label }) =>
      (status === "failed" && !label) || (!shown.results && (status === "failed" || (status === "diverged" && !label))),
  );
  const endings = ended.map(
    ({ label, snapshot }) =>
      `${label && `${label}: `}${snapshot.warnings[0]?.message ?? `The run ${snapshot.status}.`}`,
  );
  return [
    ...(store.failure ? [store.failure.message] : []),
    ...[...text, ...settings].slice(0, 5).map(sentence),
    ...endings,
  ];
}

export function banner(store: Store, shown: Reporters): Part {
  const restartable = () => Boolean(store.failure?.fatal && store.document.experiment.model);
  const dismissable = () =>
    Boolean(store.player) && !store.failure?.fatal && Boolean(store.failure ?? store.settingProblems[0]);
  const again = () => {
    store.playing = true;
    if (store.draft !== undefined && !store.textProblems) store.type(store.draft);
    else store.reset();
  };
  // A link may hold a bad setting that no field shows.
  const faulty = () =>
    (store.player ? [] : store.settingProblems.map(({ setting = "" }) => setting)).filter(
      (key) => key in store.document.experiment,
    );
  const drop = () =>
    store.change((document) => withSettings(document, Object.fromEntries(faulty().map((key) => [key, undefined]))));
  const content = rebuilt(
    () => [messagesOf(store, shown), restartable(), dismissable(), faulty()],
    () => {
      const messages = messagesOf(store, shown);
      return (
        messages.length > 0 &&
        el(
          "div",
          { class: "banner" },
          el("div", {}, ...messages.map((message) => el("p", {}, ...prose(message)))),
          restartable() && el("button", { type: "button", class: "button", onclick: again }, "Start again"),
          faulty().length > 0 &&
            el(
              "button",
              { type: "button", class: "button", onclick: drop },
              `Run without ${[...new Set(faulty())].join(", ")}`,
            ),
          dismissable() && iconButton("close", "Dismiss", () => store.dismiss()),
        )
      );
    },
  );
  const live = group("live", content);
  live.element.setAttribute("role", "alert");
  return live;
}
