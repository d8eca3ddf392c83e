/** The parts of the lab that a host can ask for by name. */
import { PLOTS } from "./charts/table";

/** Those that are not plots, with their titles. */
export const PARTS = { results: "Results", equations: "Equations", editor: "Editor", settings: "Settings" };

export const PANELS = [...PLOTS.map(({ name }) => name), ...Object.keys(PARTS)];
