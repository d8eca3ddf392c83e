import type { Store } from "../lab/store";

/** Sends Ctrl+Z and its kin to the lab's history, but for a field with unentered text, which has its own. */
export function watchUndoKeys(scope: Node, store: Store, signal: AbortSignal): void {
  let typedIn: EventTarget | undefined;
  const travel = (event: Event, way: "undo" | "redo") => {
    const [target] = event.composedPath();
    if (target === typedIn || (target as Element).closest?.("dialog")) return;
    event.preventDefault();
    store.travel(way);
  };
  const listen = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ) => scope.addEventListener(name, listener as EventListener, { signal, capture: true });

  listen("input", ({ target }) => {
    typedIn = target instanceof HTMLInputElement && target.type === "text" ? target : undefined;
  });
  listen("change", () => {
    typedIn = undefined;
  });
  listen("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
    // On a keyboard without Latin letters, the key's place stands for its letter.
    const key = /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : { KeyZ: "z", KeyY: "y" }[event.code];
    if (key === "z") travel(event, event.shiftKey ? "redo" : "undo");
    else if (key === "y" && event.ctrlKey) travel(event, "redo");
  });
  // The browser's Edit menu, and a shake of a phone.
  listen("beforeinput", (event) => {
    if (event.inputType.startsWith("history")) travel(event, event.inputType === "historyUndo" ? "undo" : "redo");
  });
}
