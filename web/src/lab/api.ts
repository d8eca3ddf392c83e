/** What a host (the full page, an iframe, the custom element) knows of a mounted lab. */
import type { Description, LabDocument, Problem, Snapshot } from "../core/types";

export type Theme = "auto" | "light" | "dark";
export type LabState = "loading" | "running" | "paused" | "done" | "error";

export interface LabOptions {
  /** The experiment to open. Without one the lab waits, in the state "loading", for `load` or `fail`. */
  document?: LabDocument;
  /** The parts to show, from panels/names.ts. The default is the overview's plots, and every part that is not a plot. */
  panels?: readonly string[];
  /** The parameters that get a slider. The default is all of them. */
  sliders?: readonly string[];
  /** Whether to show play, step, reset, new seed and speed. The default is true. */
  controls?: boolean;
  theme?: Theme;
  /** Whether a loaded experiment starts by itself. The default is true. */
  autoplay?: boolean;
  /** Adds the full page's header: the model picker, the gallery, the paper and the theme switch. */
  site?: {
    /** The address, ending in a slash, of the folder that holds `gallery/` and `lessons/`. */
    base: string;
    /** Buttons of the host's own, placed in the header. */
    actions: readonly HTMLElement[];
    /** Called when the user switches theme. */
    themeChosen?(theme: Theme): void;
  };
}

export interface LabEvents {
  state: LabState;
  /** The main run's snapshot, at most once a frame, and always the last one. */
  snapshot: Snapshot;
  /**
   * The document changed. "open" is another experiment (worth a history entry), "edit" a change to
   * this one, "view" a change to the view alone, and "load" the echo of the host's own `load`.
   */
  document: { document: LabDocument; cause: "open" | "edit" | "view" | "load" };
  /** The editor's text while it is not the running model's (it has errors), else undefined. */
  draft: string | undefined;
  error: { message: string; problems: readonly Problem[] };
}

export interface LabHandle {
  /** The experiment that is running, with its comparison and view. */
  document(): LabDocument;
  /** Opens another experiment. Bad input is shown in the lab and reported as an "error" event. */
  load(document: LabDocument): Promise<void>;
  /** Puts text in the editor as if it had been typed: for restoring a draft. */
  edit(text: string): void;
  /** Shows a failure that happened outside the lab, such as a damaged link. A run in progress is kept. */
  fail(error: unknown): void;
  /** Whether the editor holds text that is not the running model's. */
  hasDraft(): boolean;
  play(): void;
  pause(): void;
  reset(): Promise<void>;
  /** Pauses, and advances every chain by `count` steps (default 1). */
  step(count?: number): Promise<void>;
  /** Sets a parameter and starts again. */
  set(name: string, value: number): Promise<void>;
  state(): LabState;
  snapshot(): Snapshot | undefined;
  description(): Description | undefined;
  /** The plots that suit the model, and whether the full page has each on show. */
  plots(): { name: string; title: string; shown: boolean }[];
  /** A lab that is not visible neither steps nor draws; its state does not change. */
  setVisible(visible: boolean): void;
  setTheme(theme: Theme): void;
  /** Listens to an event, and returns the function that stops listening. */
  on<Name extends keyof LabEvents>(name: Name, listener: (detail: LabEvents[Name]) => void): () => void;
  destroy(): void;
}
