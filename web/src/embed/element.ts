/** `<ergo-lab>`. It is small, and fetches the lab itself only when one is about to be seen. */
import { reason } from "../core/errors";
import type { Snapshot } from "../core/types";
import { adopt, el } from "../lab/dom";
import css from "./element.css";
import type { Embed } from "./runtime";
import { ATTRIBUTES, readSource } from "./source";
import type { ErgoLabElement, ErgoLabState } from "./types";

export type Runtime = typeof import("./runtime");

let loadRuntime: () => Promise<Runtime>;

/** Registers the element, unless another copy of this script has. */
export function defineElement(load: () => Promise<Runtime>): void {
  if (customElements.get("ergo-lab")) return;
  loadRuntime = load;
  customElements.define("ergo-lab", ErgoLab);
}

class ErgoLab extends HTMLElement implements ErgoLabElement {
  static readonly observedAttributes = [...ATTRIBUTES, "eager"];

  readonly #frame = el("div", { class: "frame", lang: "en-GB" });
  readonly #onScreen = new IntersectionObserver((entries) => {
    this.#inView = entries[entries.length - 1].isIntersecting;
    this.#see();
  });
  readonly #onText = new MutationObserver(() => this.#refresh());
  #embed: Embed | undefined;
  #starting: Promise<Embed> | undefined;
  #inView = false;
  #state: ErgoLabState = "loading";

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(this.#frame);
    adopt(this.#frame, css);
    this.#notify("status", "Loading the lab…");
  }

  get state(): ErgoLabState {
    return this.#state;
  }

  get snapshot(): Snapshot | undefined {
    return this.#embed?.lab.snapshot();
  }

  async play(): Promise<void> {
    (await this.#ready()).lab.play();
  }

  async pause(): Promise<void> {
    (await this.#ready()).lab.pause();
  }

  async reset(): Promise<void> {
    await (await this.#ready()).lab.reset();
  }

  async step(count = 1): Promise<void> {
    if (!Number.isSafeInteger(count) || count < 1)
      throw new TypeError("step needs a whole number of steps, 1 or more.");
    await (await this.#ready()).lab.step(count);
  }

  async setParameter(name: string, value: number): Promise<void> {
    if (typeof name !== "string" || !Number.isFinite(value))
      throw new TypeError("setParameter needs a name and a finite number.");
    await (await this.#ready()).lab.set(name, value);
  }

  async getLink(): Promise<string> {
    return (await this.#ready()).link();
  }

  connectedCallback(): void {
    this.dataset.state = this.#state;
    this.#onScreen.observe(this);
    this.#onText.observe(this, { childList: true, characterData: true, subtree: true });
  }

  disconnectedCallback(): void {
    // An element that is only being moved is back before this runs, and keeps its run.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#onScreen.disconnect();
      this.#onText.disconnect();
      this.#embed?.destroy();
      this.#embed = this.#starting = undefined;
      this.#state = "loading";
      this.#notify("status", "Loading the lab…");
    });
  }

  attributeChangedCallback(name: string): void {
    if (name === "eager") this.#see();
    else if (this.#embed) queueMicrotask(() => this.#refresh());
  }

  get #visible(): boolean {
    return this.isConnected && (this.#inView || this.hasAttribute("eager"));
  }

  #see(): void {
    this.#embed?.setVisible(this.#visible);
    if (this.#visible) this.#start().catch(() => {}); // the failure is on show
  }

  #refresh(): void {
    this.#embed?.show(readSource(this));
  }

  async #ready(): Promise<Embed> {
    const embed = await this.#start();
    await embed.show(readSource(this));
    return embed;
  }

  #start(): Promise<Embed> {
    this.#starting ??= this.#mount().catch((error) => {
      this.#starting = undefined;
      if (this.isConnected)
        this.#fail(`The lab could not be loaded (${reason(error)}). Check the connection, and reload the page.`);
      throw error;
    });
    return this.#starting;
  }

  async #mount(): Promise<Embed> {
    const [{ Embed }] = await Promise.all([loadRuntime(), parsed()]);
    if (!this.isConnected) throw new Error("this <ergo-lab> is not in a page");
    this.#embed ??= new Embed(this.#frame, {
      state: (state) => this.#setState(state),
      snapshot: (snapshot) => this.#emit("snapshot", snapshot),
      error: (failure) => this.#emit("error", failure),
    });
    this.#embed.setVisible(this.#visible);
    this.#refresh();
    return this.#embed;
  }

  #fail(message: string): void {
    this.#notify("alert", message);
    this.#setState("error");
    this.#emit("error", { message, problems: [] });
  }

  #notify(role: string, text: string): void {
    this.#frame.replaceChildren(el("div", { class: "notice", role }, text));
  }

  #setState(state: ErgoLabState): void {
    if (state === this.#state) return;
    this.dataset.state = this.#state = state;
    this.#emit("state", state);
  }

  #emit(name: string, detail: unknown): void {
    this.dispatchEvent(new CustomEvent(`ergolab-${name}`, { detail, bubbles: true, composed: true }));
  }
}

/** Until the page is parsed, an element may have only the first half of its model. */
function parsed(): Promise<unknown> | undefined {
  if (document.readyState !== "loading") return undefined;
  return new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));
}
