// The shell command that repeats a run.
import type { Grid } from '../pseudospectra/trace.js';
import { hertzAt } from './modes.js';
import { labelOf } from './problem.js';
import { type Call, isPencil, printTarget } from './request.js';
import type { Solution } from './worker.js';

/** As one word of a POSIX shell. */
const quoted = (word: string): string => (/^[\w./:+=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** The command line has no `polyeig` or `svd`, so there the sparse solver is asked for all `count` values. */
function available(call: Call, count: number): Call {
  if (call.solver === 'polyeig') return { solver: 'polyeigs', options: { k: count, target: { re: 0, im: 0 } } };
  return call.solver === 'svd' ? { solver: 'svds', options: { k: count } } : call;
}

/** With `--hertz` a target and a band are frequencies, so it is given where they are real. */
function flagsFor({ options }: Call, isUndamped: boolean): string[] {
  const { k, target, region, certify, backend, ...others } = options;
  const isInHertz = isUndamped && !target?.im && !region?.im;
  const unit = (value: number): number => (isInHertz ? Number(hertzAt(value).toPrecision(15)) : value);
  return [
    ...(k ? [`-k ${k}`] : []),
    ...(target ? [`--target=${printTarget({ ...target, re: unit(target.re) })}`] : []),
    ...Object.entries(region ?? {}).map(([part, range]) => `--${part}=${range.map(unit).join(':')}`),
    ...Object.entries(others).map(([name, value]) => `--${name}=${value}`),
    ...(certify ? ['--certify'] : []),
    ...(isInHertz ? ['--hertz'] : []),
  ];
}

/** It leaves out the back end, since Node has WebGPU only with another package. */
export function commandFor({ request, errors }: Solution, grid: Grid | undefined): string {
  const { kind, terms } = request;
  const call = available(request.call, errors.length);
  const files = terms.map((term, i) => {
    // A name must not be taken for a flag.
    const path = labelOf(term).replace(/^-/, './-');
    if (term.formula) return `--term=${quoted(`${term.formula.trim()}:${path}`)}`;
    return isPencil(call) && i === 1 ? `--B ${quoted(path)}` : quoted(path);
  });
  const flags = flagsFor(call, kind === 'structure' && isPencil(call));
  const name = call.solver === 'nonlinearEigs' ? 'nonlinear' : call.solver;
  const command = [`npx ritzkit ${name} ${files.join(' ')}`, flags.join(' ')].filter(Boolean).join(' \\\n  ');
  return grid ? `# The command line has no pseudospectra. The JavaScript has them.\n${command}` : command;
}
