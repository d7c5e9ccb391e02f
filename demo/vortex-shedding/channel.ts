// The geometry of `obstacleFlow`, and the pixels in which it is drawn.
import type { Range } from '../plot/axes.js';

export const CHANNEL = {
  x: [0, 8] as Range,
  y: [-1, 1] as Range,
  obstacle: { x: 2, y: 0, side: 0.5 },
  columns: 512,
  rows: 128,
};
