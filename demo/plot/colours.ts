import { scaleLinear } from 'd3-scale';
import { interpolateInferno, interpolateRdBu } from 'd3-scale-chromatic';

export interface ColourMap {
  /** The CSS colour at a fraction of the way from low to high. */
  at(fraction: number): string;
  /** Whether lines drawn over it have to be light. */
  isDark: boolean;
}

export const darkScheme: MediaQueryList = matchMedia('(prefers-color-scheme: dark)');

/** Bright where high, and bright where low. */
export const sequential: ColourMap = { at: interpolateInferno, isDark: true };
export const reversed: ColourMap = { at: (fraction) => interpolateInferno(1 - fraction), isDark: true };

const ON_LIGHT: ColourMap = { at: (fraction) => interpolateRdBu(1 - fraction), isDark: false };
const ON_DARK: ColourMap = {
  at: scaleLinear([0, 0.25, 0.5, 0.75, 1], ['#bfe3ff', '#2f74b8', '#12151b', '#c2512a', '#ffdfae']),
  isDark: true,
};

/** The middle is near the colour of the page. */
export const diverging = (): ColourMap => (darkScheme.matches ? ON_DARK : ON_LIGHT);

export const LEVELS = 255;
const palettes = new WeakMap<ColourMap, Uint32Array>();

/** The pixel of each level, from low to high. */
export function paletteOf(colours: ColourMap): Uint32Array {
  let palette = palettes.get(colours);
  if (palette) return palette;
  const strip = new OffscreenCanvas(LEVELS, 1).getContext('2d', { willReadFrequently: true });
  if (!strip) throw new Error('This browser cannot draw on a canvas.');
  for (let level = 0; level < LEVELS; level++) {
    strip.fillStyle = colours.at(level / (LEVELS - 1));
    strip.fillRect(level, 0, 1, 1);
  }
  palette = new Uint32Array(strip.getImageData(0, 0, LEVELS, 1).data.buffer);
  palettes.set(colours, palette);
  return palette;
}

/** Red, green and blue, from 0 to 255. */
export function channelsAt(colours: ColourMap, fraction: number): number[] {
  return [...new Uint8Array(paletteOf(colours).buffer, 4 * Math.round(fraction * (LEVELS - 1)), 3)];
}
