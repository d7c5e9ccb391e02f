import type { Range } from '../plot/axes.js';

/** The geometry of `obstacleFlow`, and the pixels in which it is drawn. */
export const CHANNEL = {
  x: [0, 8] as Range,
  y: [-1, 1] as Range,
  obstacle: { left: 1.75, top: 0.25, side: 0.5 },
  columns: 512,
  rows: 128,
};
