// Finds the Hopf point of the flow round the obstacle, and the fields that show its mode.
import { type HopfProblem, trackHopf } from 'ritzkit';
import { type Flow, obstacleFlow } from 'ritzkit/models';
import { peakNormalised } from '../math/columns.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import { type Summary, summarise } from '../run/summary.js';
import { formatCount } from '../ui/format.js';
import { vorticityOf } from './vorticity.js';

interface Request {
  resolution: number;
  start: number;
}

export interface Shedding {
  resolution: number;
  reynolds: number;
  frequency: number;
  /** The Reynolds number of each linearisation. */
  visited: number[];
  /** Vorticities: of the steady flow, and of the two parts of the mode, whose largest velocity is 1. */
  steady: Float32Array;
  re: Float32Array;
  im: Float32Array;
  summary: Summary;
}

/** A step this small, relatively, leaves an error of about its square. */
const SETTLED = 1e-3;

/** A flow continues from the last steady state that it found. */
let last: { resolution: number; flow: Flow } | undefined;

export async function solve(
  { resolution, start }: Request,
  { signal, report }: Context<Float32Array>,
): Promise<Shedding> {
  const isWarm = last?.resolution === resolution;
  if (!last || !isWarm) last = { resolution, flow: obstacleFlow({ resolution }) };
  const { flow } = last;
  const visited: number[] = [];
  let steady: Float32Array = new Float32Array();
  async function linearize(reynolds: number): Promise<HopfProblem> {
    report({ stage: { name: `Finding the steady flow at Re = ${reynolds.toFixed(2)}` } });
    const matrices = await flow.linearize(reynolds);
    report({ stage: { name: `Seeking the crossing from Re = ${reynolds.toFixed(2)}` } });
    visited.push(reynolds);
    steady = vorticityOf(flow.mesh, await flow.steadyState(reynolds));
    report({ preview: steady });
    return matrices;
  }
  const result = await trackHopf(linearize, start, {
    parameterTol: SETTLED,
    signal,
    onProgress: (progress) => report({ progress }),
  });

  const { parameter: reynolds, frequency, vector } = result;
  const { mesh } = flow;
  const velocities = 2 * mesh.x.length;
  const mode = peakNormalised({ re: vector.re.subarray(0, velocities), im: vector.im.subarray(0, velocities) });
  const [re, im] = [mode.re, mode.im].map((state) => vorticityOf(mesh, state));
  const work = `${formatCount(vector.re.length)} unknowns, ${visited.length} linearisations${isWarm ? ' from a warm start' : ''}`;
  return { resolution, reynolds, frequency, visited, steady, re, im, summary: await summarise(result, work) };
}

serve(solve);
