// Finds the Hopf point of the flow round the obstacle, and the fields that show its mode.
import { type HopfProblem, trackHopf } from 'ritzkit';
import { type Flow, obstacleFlow } from 'ritzkit/models';
import { peakNormalised } from '../math/columns.js';
import type { Context } from '../run/protocol.js';
import { serve } from '../run/serve.js';
import { type Summary, summarise } from '../run/summary.js';
import { counted } from '../ui/format.js';
import { vorticityOf } from './vorticity.js';

interface Request {
  resolution: number;
  start: number;
}

/** A flow on the way, with its vorticity. */
export interface Steady {
  reynolds: number;
  steady: Float32Array;
  /** The Reynolds number of each linearisation so far. */
  visited: number[];
}

/** At the Hopf point. */
export interface Shedding extends Steady {
  resolution: number;
  frequency: number;
  /** The vorticities of the two parts of the mode, whose largest velocity is 1. */
  re: Float32Array;
  im: Float32Array;
  summary: Summary;
}

/** A step this small, relatively, leaves an error of about its square. */
const SETTLED = 1e-3;
/** A new flow's continuation passes this Reynolds number in any case, so a first picture there costs nothing. */
const FIRST_PICTURE = 100;

/** A flow continues from the last steady state that it found. */
let last: { resolution: number; flow: Flow } | undefined;

export async function solve({ resolution, start }: Request, { signal, report }: Context<Steady>): Promise<Shedding> {
  const started = performance.now();
  const isWarm = last?.resolution === resolution;
  if (!last || !isWarm) last = { resolution, flow: obstacleFlow({ resolution }) };
  const { flow } = last;
  const visited: number[] = [];
  let steady: Float32Array = new Float32Array();
  async function show(reynolds: number): Promise<void> {
    report({ stage: { name: `Finding the steady flow at Re = ${reynolds.toFixed(2)}` } });
    steady = vorticityOf(flow.mesh, await flow.steadyState(reynolds));
    signal.throwIfAborted();
    report({ preview: { reynolds, steady, visited } });
  }
  async function linearize(reynolds: number): Promise<HopfProblem> {
    visited.push(reynolds);
    await show(reynolds);
    report({ stage: { name: `Seeking the crossing from Re = ${reynolds.toFixed(2)}` } });
    return flow.linearize(reynolds);
  }
  if (!isWarm) await show(FIRST_PICTURE);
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
  const work = `${counted(vector.re.length, 'unknown')}, ${counted(visited.length, 'linearisation')}${isWarm ? ' from a warm start' : ''}`;
  const stats = { ...result.stats, seconds: (performance.now() - started) / 1000 };
  const summary = await summarise({ ...result, stats }, work);
  return { resolution, reynolds, frequency, visited, steady, re, im, summary };
}

serve(solve);
