// Values on a grid as the pixels of a canvas.
import type { Range } from './axes.js';
import { type ColourMap, LEVELS, paletteOf } from './colours.js';

export interface Raster {
  /** Row by row, from the bottom left. NaN is left clear. */
  values: ArrayLike<number>;
  columns: number;
  /** The values at the two ends of the colour map. */
  range: Range;
  colours: ColourMap;
}

export function paint(canvas: HTMLCanvasElement, { values, columns, range, colours }: Raster): HTMLCanvasElement {
  const rows = values.length / columns;
  const palette = paletteOf(colours);
  const [low, high] = range;
  const perUnit = (LEVELS - 1) / (high - low);
  const image = new ImageData(columns, rows);
  const pixels = new Uint32Array(image.data.buffer);
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < columns; i++) {
      const level = Math.min(LEVELS - 1, Math.max(0, (values[i + columns * j] - low) * perUnit));
      pixels[i + columns * (rows - 1 - j)] = Number.isNaN(level) ? 0 : palette[Math.round(level)];
    }
  }
  if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
  canvas.getContext('2d', { willReadFrequently: true })?.putImageData(image, 0, 0);
  return canvas;
}
