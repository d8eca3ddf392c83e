/** The large half of `<ergo-lab>`: the lab itself, fetched when the first one comes into view. */

import { mountLab } from "../app/mount";
import { decodeLink, encodeLink } from "../core/client";
import { badSetting, reason } from "../core/errors";
import type { LabEvents, LabHandle, LabOptions } from "../lab/api";
import { changes, el } from "../lab/dom";
import { onPaste, translated } from "../share/xppaut";
import { optionsOf } from "./look";
import type { Source } from "./source";

type Listeners = { [Name in "state" | "snapshot" | "error"]: (detail: LabEvents[Name]) => void };

/** A lab that follows a source. Call `show` before anything else. */
export class Embed {
  private mounted: LabHandle | undefined;
  private editable = false;
  private visible = false;
  private loaded = Promise.resolve();
  private generation = 0;
  private readonly layoutChanged = changes();
  private readonly experimentChanged = changes();

  constructor(
    private readonly frame: HTMLElement,
    private readonly listeners: Listeners,
  ) {
    onPaste(frame, (text) => this.translate(text));
  }

  get lab(): LabHandle {
    return this.mounted as LabHandle;
  }

  /** Resolves once the source's experiment has opened or failed. A new theme alone leaves the run as it is. */
  show({ link, look, fault }: Source): Promise<void> {
    let options: LabOptions = {};
    let failure: Error | undefined = fault === undefined ? undefined : new Error(fault);
    try {
      options = optionsOf(look);
    } catch (error) {
      failure = error as Error;
    }
    const { theme = "auto", ...layout } = options;
    if (this.layoutChanged(layout)) this.mount(options);
    this.lab.setTheme(theme);
    if (this.experimentChanged([link, layout, failure?.message])) this.loaded = this.load(link, options, failure);
    return this.loaded;
  }

  link(): Promise<string> {
    return encodeLink(this.lab.document());
  }

  setVisible(visible: boolean): void {
    this.visible = visible;
    this.mounted?.setVisible(visible);
  }

  destroy(): void {
    this.generation++;
    this.editable = false;
    this.mounted?.destroy();
  }

  private mount(options: LabOptions): void {
    this.destroy();
    const root = el("div");
    this.frame.replaceChildren(root);
    this.mounted = mountLab(root, options);
    this.editable = options.panels?.includes("editor") ?? true;
    this.lab.setVisible(this.visible);
    this.lab.on("state", this.listeners.state);
    this.lab.on("snapshot", this.listeners.snapshot);
    this.lab.on("error", this.listeners.error);
    this.listeners.state(this.lab.state());
  }

  private async load(link: string, options: LabOptions, failure: Error | undefined): Promise<void> {
    const generation = ++this.generation;
    const current = () => generation === this.generation;
    try {
      if (failure) throw failure;
      const document = await decodeLink(link);
      if (current()) await this.lab.load(document);
      if (current()) this.checkSliders(options.sliders ?? []);
    } catch (error) {
      if (!current()) return;
      // A fresh lab, or an earlier experiment would run on under markup that no longer asks for it.
      this.mount(options);
      this.lab.fail(error);
    }
  }

  /** Puts the translation of a pasted XPPAUT model in its place. */
  private async translate(text: string): Promise<void> {
    try {
      const translation = this.editable && (await translated(text));
      if (translation && this.editable) this.lab.edit(translation.text);
    } catch (error) {
      if (this.editable) this.lab.fail(new Error(`The pasted XPPAUT model cannot be opened. ${reason(error)}`));
    }
  }

  private checkSliders(sliders: readonly string[]): void {
    const names = this.lab.description()?.parameters.map(({ name }) => name);
    const unknown = names && sliders.find((name) => !names.includes(name));
    if (!unknown) return;
    const remedy = names.length > 0 ? `Its parameters are ${names.join(", ")}.` : "Declare one, as in a = 1 in [0, 2].";
    throw badSetting("sliders", `The model has no parameter “${unknown}”.`, remedy);
  }
}
