import type { Colour } from "./chart";

export interface Palette {
  surface: string;
  ink: string;
  muted: string;
  grid: string;
  faint: string;
  danger: string;
  /** After Okabe and Ito, so that neighbours stay distinct with any kind of colour blindness. */
  series: readonly string[];
  /** From no density to the most, monotone in lightness. */
  ramp: readonly string[];
  /** Stands out against the whole ramp. */
  contour: string;
}

export const LIGHT: Palette = {
  surface: "#ffffff",
  ink: "#1b2330",
  muted: "#596475",
  grid: "#edf0f4",
  faint: "#b9c1cd",
  danger: "#b3261e",
  series: ["#0b6bb8", "#d55e00", "#00916a", "#b9569a", "#c79100", "#3fa9e0", "#5b4bb7", "#59616d"],
  ramp: ["#ffffff", "#d9f0e6", "#86d0c6", "#35a3c2", "#1f69ad", "#1f3585", "#10163f"],
  contour: "#e8590c",
};

export const DARK: Palette = {
  surface: "#171c25",
  ink: "#e6eaf1",
  muted: "#9ca7b8",
  grid: "#222935",
  faint: "#465063",
  danger: "#ff8f85",
  series: ["#62b6f5", "#ff9248", "#35cfa0", "#e896cb", "#efd04f", "#b5e3ff", "#a79bff", "#aab3c2"],
  ramp: ["#171c25", "#22305c", "#265a96", "#2b8ab3", "#48b9b8", "#a0e2bf", "#f5fbdc"],
  contour: "#ff9248",
};

export function colourOf(palette: Palette, colour: Colour): string {
  return typeof colour === "number" ? palette.series[colour % palette.series.length] : palette[colour];
}

/** 256 colours along the ramp, as red, green, blue and alpha. */
export function rampTable(palette: Palette): Uint8ClampedArray<ArrayBuffer> {
  const stops = palette.ramp.map((hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)));
  const table = new Uint8ClampedArray(4 * 256).fill(255);
  for (let i = 0; i < 256; i++) {
    const place = (i / 255) * (stops.length - 1);
    const stop = Math.min(Math.floor(place), stops.length - 2);
    for (let c = 0; c < 3; c++)
      table[4 * i + c] = stops[stop][c] + (place - stop) * (stops[stop + 1][c] - stops[stop][c]);
  }
  return table;
}

/** Contours in ink lie over a heat map, against which plain ink would be lost. */
export function contourColour(palette: Palette, colour: Colour): string {
  return colour === "ink" ? palette.contour : colourOf(palette, colour);
}

/** Colour scales for saved figures, as stops from least to most. Viridis and magma are van der Walt and Smith's. */
export const RAMPS = {
  viridis: ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"],
  magma: ["#000004", "#1c1044", "#4f127b", "#812581", "#b5367a", "#e55064", "#fb8761", "#fec287", "#fcfdbf"],
  greys: ["#ffffff", "#000000"],
};
