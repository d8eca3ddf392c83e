/** Typesets LaTeX as MathML. Temml and the font are fetched on first use. */
export async function typeset(element: HTMLElement, latex: string, display = false): Promise<void> {
  const { render } = await import("./temml");
  render(element, latex, display);
}
