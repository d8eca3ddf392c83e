/** The state of one lab. Panels read it and call its methods; it knows nothing of them. */
import { catalogue, describe, InputError, restart, schemes } from "../core/client";
import { reason } from "../core/errors";
import type { CatalogueEntry, Description, Fix, LabDocument, Problem, Scheme } from "../core/types";
import type { LabEvents, LabState } from "./api";
import { withEntries, withoutStale, withText } from "./edits";
import { Emitter } from "./emitter";
import { History, type Moment } from "./history";
import { SPEED_NAMES, type Speed } from "./pace";
import { type Audience, Player } from "./player";
import { axesOf, mainExperiment, openRuns, type Run } from "./runs";
import { keepsStaleExact } from "./stated";
import { tellsStory } from "./story";
import { Sweeper, sweepKey, valuesOf } from "./sweep";
import { choice, type View, withView } from "./view";
import { withValues } from "./written";

interface Events extends LabEvents {
  /** Anything that a panel might show has changed. */
  change: undefined;
}

/** A document waiting to become the running one. */
interface Request {
  document: LabDocument;
  /** "again" is the same document from the start. */
  cause: "load" | "open" | "edit" | "again";
  ramp: boolean;
  /** The typed text that it came from. */
  text?: string;
  staleExact?: boolean;
  /** The values of its sweep. */
  values?: number[];
}

/** An opening that has lasted this many milliseconds gives way to a newer request. */
const PATIENCE = 250;

/** Gives the core a second to answer a trivial question, and replaces it if it cannot. */
async function restartIfStuck(): Promise<void> {
  const timer = setTimeout(restart, 1000);
  await schemes().catch(() => {});
  clearTimeout(timer);
}

export class Store extends Emitter<Events> implements Audience {
  /** The last good document: the one that is running. If nothing is, the last one asked for. */
  document: LabDocument = { experiment: { model: "" } };
  description?: Description;
  /** The model's `exact` line was written for other equations, and is ignored. */
  staleExact = false;
  player?: Player;
  sweeper?: Sweeper;
  catalogue: CatalogueEntry[] = [];
  schemes: Scheme[] = [];
  state: LabState = "loading";
  playing = false;
  visible = true;
  /** Typed text that is not the running model's. */
  draft?: string;
  /** What is wrong with a text, and with the settings last asked for. */
  textProblems?: { text: string; problems: Problem[] };
  settingProblems: Problem[] = [];
  /** A failure that is not a problem with the input. If it is fatal, the runs cannot go on. */
  failure?: { message: string; fatal: boolean };
  /** Counts the experiments opened, as opposed to edited. */
  generation = 0;
  wantsAutocorrelation = () => false;
  history = new History();

  private next?: Request;
  private opening?: { request: Request; abort: AbortController; since: number };
  private working?: Promise<void>;
  private recovery?: Promise<void>;

  constructor(private readonly autoplay: boolean) {
    super();
  }

  get runs(): Run[] {
    return this.player?.runs ?? [];
  }

  get main(): Run | undefined {
    return this.runs[0];
  }

  /** The document with every change so far, including those that are still opening. */
  get wanted(): LabDocument {
    return (this.next ?? this.opening?.request)?.document ?? this.document;
  }

  /** Whether the words of the first screen are due. They come ahead of its runs, to be read while the core loads. */
  get inStory(): boolean {
    return tellsStory(this.generation > 0 ? this.document : this.wanted);
  }

  get view(): View {
    return this.document.view ?? {};
  }

  get text(): string {
    return this.draft ?? this.shown.text;
  }

  private get source(): string {
    const { model } = this.wanted.experiment;
    return this.catalogue.find(({ name }) => name === model)?.text ?? model;
  }

  /** The model's text with the sliders' values in it. A faulty text is left alone, since its problems hold offsets. */
  get shown(): ReturnType<typeof withValues> {
    return withValues(this.source, this.description ? this.wanted.experiment.set : {});
  }

  private get moment(): Moment {
    return { document: this.draft === undefined ? this.wanted : this.document, draft: this.draft };
  }

  get states(): string[] {
    return this.description?.states.map(({ name }) => name) ?? [];
  }

  get axes(): string[] {
    return axesOf(this.document, this.states, this.main?.snapshot.settings.axes);
  }

  /** When the lab began to wait for the core, if it is waiting. */
  get waitingSince(): number | undefined {
    return this.opening?.since ?? this.player?.waitingSince;
  }

  speed(): Speed {
    return choice(this.wanted.view?.speed, SPEED_NAMES, "auto");
  }

  /** Opens another experiment. */
  open(document: LabDocument, cause: "load" | "open" = "open"): Promise<void> {
    if (cause === "load") this.history = new History();
    else if (this.document.experiment.model) this.history.record(this.moment);
    this.playing = this.autoplay || cause === "open";
    this.textProblems = undefined;
    this.draft = undefined; // unannounced: it belongs to the experiment that is being left
    return this.request({ document, cause, ramp: true });
  }

  /**
   * Changes the experiment, and starts again. With `ramp` the start is slow enough to watch. Changes to one `subject`
   * in quick succession are undone together.
   */
  change(edit: (document: LabDocument) => LabDocument, ramp = false, subject?: string): Promise<void> {
    const document = edit(this.wanted);
    this.history.record(this.moment, subject);
    const pending = this.next ?? this.opening?.request;
    const cause = pending?.cause === "load" || pending?.cause === "open" ? pending.cause : "edit";
    return this.request({ document, cause, ramp, text: pending?.text });
  }

  type(text: string, subject = ""): Promise<void> {
    if (text !== this.draft) this.history.record(this.moment, subject);
    // The text that was edited held these values, so from now on it speaks for them.
    const cleared = Object.fromEntries(this.shown.written.map((name) => [name, undefined]));
    const document = withText(withEntries(this.wanted, "set", cleared), text, this.catalogue);
    this.setDraft(text);
    return this.request({ document, cause: "edit", ramp: false, text });
  }

  /** Applies a fix that was offered for the running model. Its offsets are in the text without the sliders' values. */
  mend({ from, to, text }: Fix): void {
    const { source, wanted } = this;
    if (this.draft !== undefined || wanted.experiment.model !== this.document.experiment.model) return;
    this.type(withValues(source.slice(0, from) + text + source.slice(to), wanted.experiment.set).text);
  }

  travel(way: "undo" | "redo"): void {
    const moment = this.history.travel(way, this.moment);
    if (!moment) return;
    this.textProblems = undefined;
    this.setDraft(moment.draft); // `accept` tries it again, and so finds its problems
    this.request({ document: moment.document, cause: "edit", ramp: false });
  }

  reset(ramp = true): Promise<void> {
    return this.working ?? this.request({ document: this.document, cause: "again", ramp });
  }

  setView(changes: View): void {
    this.document = withView(this.document, changes);
    for (const request of [this.next, this.opening?.request]) {
      if (request) request.document = withView(request.document, changes);
    }
    if (this.document.experiment.model) this.emit("document", { document: this.document, cause: "view" });
    this.sync();
  }

  /** A finished run has no steps left to count in new histograms, so it is repeated: the numbers are the same. */
  setAxes(names: string[]): void {
    const kept = this.axes;
    this.setView({ axes: names.join(",") });
    if (names.every((name) => kept.includes(name))) return;
    if (this.player?.finished) this.reset(false);
    else this.player?.setAxes(this.axes);
  }

  play(): void {
    this.playing = true;
    if (this.state === "done" || (this.state === "error" && this.document.experiment.model)) this.reset();
    else this.sync();
  }

  pause(): void {
    this.playing = false;
    this.sync();
    this.player?.complete();
  }

  async step(count: number): Promise<void> {
    this.pause();
    await this.working;
    await this.player?.step(count);
  }

  /** Ends a wait. A core that is too busy to answer is replaced. */
  stop(): void {
    this.next = undefined;
    if (!this.opening) restart();
    else {
      this.opening.abort.abort();
      this.failure = {
        message: "Stopped before the run began.",
        fatal: !this.player || this.opening.request.cause !== "edit",
      };
      this.recovery = restartIfStuck();
    }
    this.pause();
  }

  setVisible(visible: boolean): void {
    this.visible = visible;
    this.sync();
  }

  progressed(): void {
    if (this.main) this.emit("snapshot", this.main.snapshot);
    this.sync();
  }

  swept(): void {
    this.sync();
  }

  failed(error: unknown, fatal = true): void {
    this.failure = { message: reason(error), fatal };
    this.emit("error", { message: reason(error), problems: error instanceof InputError ? error.problems : [] });
    this.sync();
  }

  /** Fetches the lists of models and schemes, once. */
  async loadLists(): Promise<void> {
    if (this.schemes.length > 0) return;
    [this.catalogue, this.schemes] = await Promise.all([catalogue(), schemes()]);
    this.sync();
  }

  dismiss(): void {
    this.failure = undefined;
    this.settingProblems = [];
    this.sync();
  }

  /** Work in progress winds down after this, unheard: the host may be following another lab by then. */
  close(): void {
    this.dropListeners();
    this.next = undefined;
    this.opening?.abort.abort();
    this.player?.close();
    this.sweeper?.close();
  }

  private setDraft(draft: string | undefined): void {
    if (draft === this.draft) return;
    this.draft = draft;
    if (draft === undefined) this.emit("draft", undefined);
  }

  private request(request: Request): Promise<void> {
    this.next = request;
    const { opening } = this;
    if (opening) setTimeout(() => this.next && opening.abort.abort(), opening.since + PATIENCE - performance.now());
    this.working ??= this.work();
    this.sync();
    return this.working;
  }

  /** Opens the newest request, again and again until none is left. Those in between are skipped. */
  private async work(): Promise<void> {
    for (let request = this.next; request; request = this.next) {
      const abort = new AbortController();
      this.next = undefined;
      this.opening = { request, abort, since: performance.now() };
      const stopped = new Promise((resolve) => abort.signal.addEventListener("abort", resolve));
      await Promise.race([this.attempt(request, abort.signal), stopped]);
      if (abort.signal.aborted && !this.next && request.cause !== "edit") this.commit(request, undefined, undefined);
      this.opening = undefined;
    }
    this.working = undefined;

    this.sync();
  }

  private async attempt(request: Request, signal: AbortSignal): Promise<void> {
    let description: Description | undefined;
    let player: Player | undefined;
    try {
      await this.recovery;
      await this.loadLists();
      await this.dropStaleOverrides(request);
      signal.throwIfAborted();

      // The pilot need not wait for the description, but a fault in the text is reported first.
      const describing = describe(mainExperiment(request.document));
      const opening = openRuns(request.document, describing, signal);
      opening.catch(() => undefined);
      description = await describing;
      player = new Player(await opening, this, request.ramp);
      request.staleExact = await keepsStaleExact(mainExperiment(request.document).model, description, this.catalogue);
      request.values = request.document.sweep && (await valuesOf(request.document.sweep, description));
      await player.prepare(this.playing && this.visible);
      signal.throwIfAborted();
      this.accept(request, description, player);
    } catch (error) {
      player?.close();
      if (!signal.aborted) this.refuse(request, description, error);
    }
  }

  private async dropStaleOverrides(request: Request): Promise<void> {
    const { model, set, start, scale, range, axes, cap } = request.document.experiment;
    const { compare, sweep } = request.document;
    if (request.text !== undefined && (set || start || scale || range || axes || cap || compare || sweep)) {
      const after = await describe({ model });
      const before = await describe({ model: this.document.experiment.model }).catch(() => undefined);
      request.document = withoutStale(request.document, before, after);
    } else if (request.cause === "edit" && set !== this.document.experiment.set && (start || scale || range || axes)) {
      const resized = await describe({ model, set }); // a parameter may set how many states there are
      request.document = withoutStale(request.document, resized, resized);
    }
  }

  private accept(request: Request, description: Description, player: Player): void {
    const textWasSound = this.textProblems === undefined;
    this.failure = undefined;
    this.settingProblems = [];
    if (request.text !== undefined || this.draft === undefined) this.textProblems = undefined;
    if (request.text === this.draft) this.setDraft(undefined);
    this.commit(request, description, player);
    this.progressed();
    // Text that was held back only by a setting gets another try.
    if (this.draft !== undefined && textWasSound && !this.next) this.type(this.draft);
  }

  private refuse(request: Request, description: Description | undefined, error: unknown): void {
    const keepsRun = this.player && (request.cause === "edit" || request.cause === "again");
    if (!keepsRun) {
      if (request.text === this.draft) this.setDraft(undefined);
      this.commit(request, description, undefined);
    } else if (request.text !== undefined) this.emit("draft", request.text);
    if (!(error instanceof InputError)) {
      this.failed(error);
      return;
    }
    const inText = error.problems.filter(({ setting }) => !setting || setting === "model");
    const ofText = request.text !== undefined || !keepsRun;
    if (ofText)
      this.textProblems = inText.length > 0 ? { text: request.text ?? this.text, problems: inText } : undefined;
    this.settingProblems = ofText ? error.problems.filter((problem) => !inText.includes(problem)) : error.problems;
    if (!keepsRun) this.failure = undefined;
    this.emit("error", { message: error.message, problems: error.problems });
  }

  private commit(request: Request, description: Description | undefined, player: Player | undefined): void {
    const { document, cause, values, staleExact = false } = request;
    // Opening one of a sweep's values leaves the sweep as it is.
    if (!player || cause !== "edit" || this.sweeper?.closed || sweepKey(document) !== sweepKey(this.document)) {
      this.sweeper?.close();
      this.sweeper =
        player && values && document.sweep && new Sweeper(document.experiment, document.sweep, values, this);
    }
    this.staleExact = staleExact;
    this.player?.close();
    this.player = player;
    this.document = document;
    this.description = description;
    if (cause === "load" || cause === "open") this.generation++;
    if (cause !== "again") this.emit("document", { document, cause });
  }

  /** Brings the player and the state into line with everything else, and tells the panels. */
  private sync(): void {
    const moving = this.playing && this.visible && !this.working;
    this.player?.setMoving(moving);
    this.sweeper?.setMoving(moving);
    const state = this.currentState();
    if (state !== this.state) {
      this.state = state;
      this.emit("state", state);
    }
    this.emit("change", undefined);
  }

  private currentState(): LabState {
    if (this.next || this.opening) return "loading";
    if (this.failure?.fatal) return "error";
    if (!this.player) return this.failure || this.generation > 0 ? "error" : "loading";
    if (!this.player.finished || this.sweeper?.finished === false) return this.playing ? "running" : "paused";
    return !this.sweeper && this.runs.every(({ snapshot }) => snapshot.status === "failed") ? "error" : "done";
  }
}
