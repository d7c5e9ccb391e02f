export { type Resonator, type ResonatorGrid, type ResonatorParameters, resonator } from './resonator.js';
