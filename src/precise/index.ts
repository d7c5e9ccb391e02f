export { EigenError } from '../run/error.js';
export type { PreciseValue } from './digits.js';
export { type EigPreciseOptions, eigPrecise } from './eig-precise.js';
export type { PreciseReal, PreciseScalar } from './exact.js';
export { type OscillatorOptions, type OscillatorResult, oscillatorLevels } from './oscillator-levels.js';
export type { PreciseMatrix } from './problem.js';
export { readExact } from './read-exact.js';
export type { PreciseOptions, PreciseResult, PreciseStats } from './run.js';
