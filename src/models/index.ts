export {
  type DispersiveResonator,
  type DispersiveResonatorParameters,
  dispersiveResonator,
  type Oscillator,
} from './dispersive-resonator.js';
export { cavityFlow, type Flow, type FlowParameters, obstacleFlow } from './flow.js';
export {
  type Material,
  type QuantumDot,
  type QuantumDotGrid,
  type QuantumDotParameters,
  quantumDot,
} from './quantum-dot.js';
export {
  type BrusselatorParameters,
  brusselator,
  type Linearization,
  type OlmsteadParameters,
  olmstead,
} from './reaction-diffusion.js';
export { type Resonator, type ResonatorGrid, type ResonatorParameters, resonator } from './resonator.js';
export { type Bearing, type Disc, type Rotor, type RotorParameters, rotor } from './rotor.js';
export { type SteelBlock, type SteelBlockParameters, steelBlock } from './steel-block.js';
