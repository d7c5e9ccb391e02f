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
export { type SteelBlock, type SteelBlockParameters, steelBlock } from './steel-block.js';
