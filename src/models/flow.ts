// Two incompressible flows that lose their stability at a Hopf point (Elman, Meerbergen, Spence and Wu 2012, section 5).
import { Heap } from '../backend/cpu/heap.js';
import type { RunOptions } from '../call/options.js';
import { checkRunOptions } from '../call/options.js';
import { DIRECT_MODULES } from '../factor/direct.js';
import { checkChoice, checkInteger, checkKeys, checkPositive } from '../run/checks.js';
import { describe, EigenError, invalidInput } from '../run/error.js';
import { Pacer } from '../run/pacer.js';
import { FlowAssembler } from './flow-assembly.js';
import { FlowBranch, type SteadyState } from './flow-branch.js';
import { buildMesh, type Geometry } from './flow-mesh.js';
import type { Linearization } from './reaction-diffusion.js';

export interface FlowParameters extends Pick<RunOptions, 'threads' | 'signal'> {
  /** Intervals between velocity nodes in a unit of length, on average: a multiple of 8. Default 16 for the obstacle, and 64 for the cavity. */
  resolution?: number;
  /** What the parameter p is. Default `'reynolds'`. */
  parameter?: 'reynolds' | 'viscosity';
  /** σ in M = [−G, σDᵀ; σD, 0], which moves the infinite eigenvalues to 1/σ. Default 0: `findHopf` needs no shift. */
  massShift?: number;
}

/** A state lists all x-velocities, all y-velocities and then the pressures. So does an eigenvector. */
export interface Flow {
  /** The coordinates of the velocity nodes, and the node at which each pressure sits. */
  mesh: { x: Float64Array; y: Float64Array; pressureNodes: Int32Array };
  /** The steady state, continued from the last one that was asked for. */
  steadyState: (p: number) => Promise<Float64Array>;
  /** The Jacobian A at the steady state, its exact derivative B by p along the branch, and M. */
  linearize: (p: number) => Promise<Linearization>;
}

interface FlowCase {
  name: string;
  geometry: Geometry;
  resolution: number;
  /** The product of the Reynolds number and the viscosity, and the domain's area. */
  length: number;
  area: number;
}

/** The Reynolds number at which the continuation starts. */
const EASY_REYNOLDS = 100;
/** With fewer unknowns a factorisation is too short to repay starting the threads. */
const THREADED_SIZE = 5000;
/** The factors of a finer mesh do not fit in WebAssembly's memory. */
const MAX_NODES: number = 2 ** 19;

function flow({ name, geometry, length, area, ...defaults }: FlowCase, parameters: FlowParameters): Flow {
  checkKeys(name, parameters, ['resolution', 'parameter', 'massShift', 'threads', 'signal']);
  checkRunOptions(parameters);
  const { resolution = defaults.resolution, parameter = 'reynolds', massShift = 0, threads, signal } = parameters;
  checkInteger('resolution', resolution, 8);
  if (resolution % 8 !== 0) throw invalidInput(`resolution must be a multiple of 8, but it is ${resolution}.`);
  if (area * resolution ** 2 > MAX_NODES) {
    throw new EigenError(
      'too-large',
      `A resolution of ${resolution} is past the limit of ${MAX_NODES} nodes. Use a lower one.`,
    );
  }
  checkChoice('parameter', parameter, ['reynolds', 'viscosity']);
  if (!(Number.isFinite(massShift) && massShift <= 0)) {
    throw invalidInput(`massShift must be 0 or negative, but it is ${describe(massShift)}.`);
  }

  const mesh = buildMesh(geometry, resolution);
  let assembler: FlowAssembler;
  let branch: FlowBranch;

  async function steady(p: number, pacer: Pacer): Promise<SteadyState> {
    checkPositive(parameter === 'reynolds' ? 'The Reynolds number' : 'The viscosity', p ?? null);
    const viscosity = parameter === 'reynolds' ? length / p : p;
    assembler ??= await pacer.run(FlowAssembler.of(mesh));
    branch ??= new FlowBranch(assembler, mesh.boundaryState, length / EASY_REYNOLDS);
    const heap = Heap.acquire();
    try {
      await heap.startThreads(mesh.size > THREADED_SIZE ? threads : 1, DIRECT_MODULES);
      const found = await pacer.run(branch.reach(heap, viscosity));
      if (found) return found;
    } finally {
      heap.release();
    }
    throw new EigenError(
      'not-converged',
      `The steady state could not be continued to Re = ${length / viscosity}. Try a higher resolution or a lower Reynolds number.`,
    );
  }

  return {
    mesh: { x: mesh.x.slice(), y: mesh.y.slice(), pressureNodes: mesh.pressureNodes.slice() },
    steadyState: async (p) => (await steady(p, new Pacer(signal))).state.slice(),
    async linearize(p) {
      const pacer = new Pacer(signal);
      const found = await steady(p, pacer);
      // dA/dν = K + N(u′) + W(u′), and dν/dRe = −ν/Re.
      const slope = parameter === 'reynolds' ? -found.viscosity / p : 1;
      const tangent = found.tangent.map((value) => slope * value);
      return {
        A: await pacer.run(branch.jacobian(found)),
        B: await pacer.run(assembler.matrix({ viscous: slope, wind: tangent, shear: tangent }, 0)),
        M: await pacer.run(assembler.matrix({ mass: -1, divergence: massShift }, massShift)),
      };
    },
  };
}

/** The channel [0, 8] × [−1, 1] round the square [1.75, 2.25] × [−0.25, 0.25], with parabolic inflow. Re = 2/ν. */
export function obstacleFlow(parameters: FlowParameters = {}): Flow {
  const distance = (x: number, y: number): number => Math.max(Math.abs(x - 2), Math.abs(y));
  const geometry: Geometry = {
    x: [
      [1.75, 0],
      [1.75, 2],
      [2.25, 2],
      [2.25, 8],
    ],
    y: [
      [-0.25, -1],
      [-0.25, 0],
      [0.25, 0],
      [0.25, 1],
    ],
    isSolid: (x, y) => distance(x, y) < 0.25,
    imposed: (x, y) => (x === 0 ? 1 - y * y : Math.abs(y) === 1 || distance(x, y) === 0.25 ? 0 : undefined),
    isEnclosed: false,
  };
  return flow({ name: 'obstacleFlow', geometry, resolution: 16, length: 2, area: 16 }, parameters);
}

/** The unit square under a lid that moves at speed 1, its two corners included. Re = 1/ν. */
export function cavityFlow(parameters: FlowParameters = {}): Flow {
  const halves: Geometry['x'] = [
    [0, 0.5],
    [1, 0.5],
  ];
  const geometry: Geometry = {
    x: halves,
    y: halves,
    isSolid: () => false,
    imposed: (x, y) => (y === 1 ? 1 : x === 0 || x === 1 || y === 0 ? 0 : undefined),
    isEnclosed: true,
  };
  return flow({ name: 'cavityFlow', geometry, resolution: 64, length: 1, area: 1 }, parameters);
}
