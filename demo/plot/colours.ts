import { scaleLinear } from 'd3-scale';
import { interpolateInferno, interpolateRdBu } from 'd3-scale-chromatic';

export interface ColourMap {
  domain: [number, number];
  /** The CSS colour at a fraction of the way through the domain. */
  at(fraction: number): string;
  /** Whether lines drawn over it have to be light. */
  isDark: boolean;
}

export const darkScheme: MediaQueryList = matchMedia('(prefers-color-scheme: dark)');

/** For values from 0 to 1. */
export const sequential: ColourMap = { domain: [0, 1], at: interpolateInferno, isDark: true };

/** For values from −1 to 1, with zero near the colour of the page. */
export function diverging(): ColourMap {
  if (!darkScheme.matches) return { domain: [-1, 1], at: (fraction) => interpolateRdBu(1 - fraction), isDark: false };
  const at = scaleLinear([0, 0.25, 0.5, 0.75, 1], ['#bfe3ff', '#2f74b8', '#12151b', '#c2512a', '#ffdfae']);
  return { domain: [-1, 1], at, isDark: true };
}
