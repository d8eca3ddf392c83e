/** Typed events. A listener that throws is reported, and does not stop the others or the lab. */
export class Emitter<Events> {
  private listeners: { [Name in keyof Events]?: Set<(detail: Events[Name]) => void> } = {};

  on<Name extends keyof Events>(name: Name, listener: (detail: Events[Name]) => void): () => void {
    const listeners = this.listeners[name] ?? new Set();
    this.listeners[name] = listeners.add(listener);
    return () => listeners.delete(listener);
  }

  protected dropListeners(): void {
    this.listeners = {};
  }

  emit<Name extends keyof Events>(name: Name, detail: Events[Name]): void {
    for (const listener of this.listeners[name] ?? []) {
      try {
        listener(detail);
      } catch (error) {
        reportError(error);
      }
    }
  }
}
