/** Whether a model's `exact` line still speaks of its equations. */
import { describe } from "../core/client";
import type { CatalogueEntry, Description } from "../core/types";

const exactLines = (text: string): string[] => text.match(/^exact [^#\r\n]*/gm)?.map((line) => line.trim()) ?? [];

/** True of an edited built-in model that has changed its equations or an observable, and kept its `exact` line. */
export async function keepsStaleExact(text: string, now: Description, catalogue: CatalogueEntry[]): Promise<boolean> {
  const source = catalogue.find(({ title }) => title === now.title);
  const kept = exactLines(text);
  if (!source || !exactLines(source.text).some((line) => kept.includes(line))) return false;
  const was = await describe({ model: source.name });
  const law = ({ equations, definitions, reading }: Description) => JSON.stringify([equations, definitions, reading]);
  const redefined = was.observables.some((old) =>
    now.observables.some(({ name, tex }) => name === old.name && tex !== old.tex),
  );
  return redefined || law(was) !== law(now);
}
