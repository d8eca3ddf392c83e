/** A piece of the lab. `update` is called in the frame after any change, and should do nothing if nothing it shows has changed. */
export interface Part {
  element: HTMLElement;
  update(): void;
}
