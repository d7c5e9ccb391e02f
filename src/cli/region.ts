// The flags that give a region.
import type { Region } from '../index.js';
import { InputError, spelling, type Values } from './command.js';
import { complexFlag, intervalFlag, positiveFlag } from './flags.js';

export const regionFlags = {
  re: intervalFlag('Or all those whose real part is in this interval'),
  im: intervalFlag('And whose imaginary part is in this one; leave it out for a real spectrum'),
  center: complexFlag('Or all those in a disc round this number'),
  radius: positiveFlag('The radius of that disc'),
};

type RegionValues = Values<typeof regionFlags>;

/** Takes the region, if there is one, out of the flags' values. */
export function takeRegion<V extends RegionValues>(values: V): { region?: Region; rest: Omit<V, keyof RegionValues> } {
  const { re, im, center, radius, ...rest } = values;
  if ((re || im) && (center || radius))
    throw new InputError('Give --re and --im for a rectangle, or --center and --radius for a disc.');
  if (im && !re) throw new InputError('--im needs --re.');
  if (!center !== !radius) throw new InputError('A disc needs both --center and --radius.');
  const region = re ? { re, ...(im && { im }) } : center && { center, radius: radius as number };
  const rival = ['k', 'target', 'which'].find((name) => (values as Record<string, unknown>)[name] !== undefined);
  if (region && rival) {
    const [flag, place] = re ? ['--re', im ? 'a rectangle' : 'an interval'] : ['--center', 'a disc'];
    throw new InputError(`${flag} asks for every eigenvalue in ${place}, so it cannot go with ${spelling(rival)}.`);
  }
  return { region, rest };
}
