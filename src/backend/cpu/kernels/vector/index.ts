// The kernels of the CPU workspace. Lengths, offsets and column strides are in bytes unless they say otherwise, so one
// loop serves both fields: 16 bytes are one complex entry or two real ones, and a real column may end in half of that.
export { advance, axpby, scaleRows, split, touch, widen } from './elementwise';
export { backSubstitute, leastSquaresStep, rotate } from './givens';
export { sumPartials, sweep, transform } from './gram-schmidt';
export { multiply } from './matvec';
export { evaluate } from './recurrence';
