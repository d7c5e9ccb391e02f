// The levels of an anharmonic oscillator, and their wave functions.
import type { Complex } from 'ritzkit';
import { oscillatorLevels, type PreciseValue } from 'ritzkit/precise';
import type { Context } from '../run/protocol.js';
import { begin, serve } from '../run/serve.js';
import type { Summary } from '../run/summary.js';
import { formatSeconds } from '../ui/format.js';
import { type Wave, waveOf } from './wave.js';

interface Request {
  power: number;
  kind: 'real' | 'imaginary';
  /** A decimal, which is read exactly. */
  strength: string;
  levels: number;
  digits: number;
}

export interface Levels {
  request: Request;
  values: PreciseValue[];
  rounded: Complex[];
  waves: Wave[];
  summary: Summary;
}

const round = ({ re, im }: PreciseValue): Complex => ({ re: Number(re), im: Number(im) });

export async function solve(request: Request, context: Context<never>): Promise<Levels> {
  const { power, kind, strength, levels, digits } = request;
  const coupling = kind === 'real' ? { re: strength, im: '0' } : { re: '0', im: strength };
  const run = begin(context, { name: 'Solving', wanted: levels });
  const { values, stats, warnings } = await oscillatorLevels({ power, coupling, levels, digits, ...run });
  context.report({ stage: { name: 'Drawing the wave functions' } });
  const rounded = values.map(round);
  const summary = {
    headline: `Solved in ${formatSeconds(stats.seconds)} on the CPU (JavaScript).`,
    detail: `${stats.basis.size} basis functions at ${stats.workingDigits} working digits. No GPU has such arithmetic.`,
    warnings,
  };
  return { request, values, rounded, waves: rounded.map((energy) => waveOf(power, round(coupling), energy)), summary };
}

serve(solve);
