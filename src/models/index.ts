export {
  type Material,
  type QuantumDot,
  type QuantumDotGrid,
  type QuantumDotParameters,
  quantumDot,
} from './quantum-dot.js';
export { type Resonator, type ResonatorGrid, type ResonatorParameters, resonator } from './resonator.js';
