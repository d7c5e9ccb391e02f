// The program, or the command, that repeats a run.
import type { Complex } from 'ritzkit';
import { labelOf } from './problem.js';
import { type Call, printTarget, type Request, takesCoefficients } from './request.js';
import type { Solution } from './worker.js';

const isComplex = (value: unknown): value is Complex => typeof value === 'object';

function literal(value: unknown): string {
  if (!isComplex(value)) return JSON.stringify(value);
  return value.im === 0 ? `${value.re}` : `{ re: ${value.re}, im: ${value.im} }`;
}

/** The lines that print a structure's frequencies and damping ratios, by the formulas of modes.ts. */
function modalLines({ request, values, modes }: Solution): string[] {
  if (!modes) return [];
  const line = (name: string, formula: string, parts: string = 're, im'): string =>
    `const ${name} = result.values.map(({ ${parts} }) => ${formula});`;
  const isDamped = takesCoefficients(request.call);
  if (!isDamped && values.every(({ im }) => im === 0)) {
    return [line('hertz', 'Math.sqrt(re) / (2 * Math.PI)', 're'), 'console.log({ hertz });'];
  }
  return [
    line('hertz', `${isDamped ? 'Math.hypot(re, im)' : 'Math.sqrt(Math.hypot(re, im))'} / (2 * Math.PI)`),
    line('dampingRatios', isDamped ? '-re / Math.hypot(re, im)' : 'Math.sin(Math.atan2(im, re) / 2)'),
    'console.log({ hertz, dampingRatios });',
  ];
}

/** For Node. */
export function scriptFor(solution: Solution): string {
  const { terms, call } = solution.request;
  const { solver, options } = call;
  const roles = terms.map(({ role }) => role);
  const reads = terms.map(({ role, file, variable }) => {
    const which = variable ? `, { variable: ${literal(variable)} }` : '';
    return `const ${role} = await readMatrix(await readFile(${literal(file.name)})${which});`;
  });
  const settings = Object.entries(options).map(([name, value]) => `${name}: ${literal(value)}`);
  if (!takesCoefficients(call) && roles[1]) settings.unshift(roles[1] === 'B' ? 'B' : `B: ${roles[1]}`);
  const problem = takesCoefficients(call) ? `[${roles.join(', ')}]` : roles[0];
  const given = settings.length > 0 ? `, {\n  ${settings.join(', ')},\n}` : '';
  return [
    'import { readFile } from "node:fs/promises";',
    `import { ${solver}, readMatrix } from "ritzkit";`,
    '',
    ...reads,
    `const result = await ${solver}(${problem}${given});`,
    `console.log(result.values, result.errors${options.k ? ', result.completeness' : ''});`,
    ...modalLines(solution),
  ].join('\n');
}

/** As one word of a POSIX shell, which the command will not take for a flag. */
function quoted(name: string): string {
  const path = name.startsWith('-') ? `./${name}` : name;
  return /^[\w./:+-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}

/** The command line has no `polyeig`, so there `polyeigs` is asked for all `count` eigenvalues. */
export function commandFor({ terms, call }: Request, count: number): string {
  const { solver, options }: Call =
    call.solver === 'polyeig' ? { solver: 'polyeigs', options: { k: count, target: { re: 0, im: 0 } } } : call;
  const files = terms.map((term) => quoted(labelOf(term)));
  if (!takesCoefficients(call) && files[1]) files[1] = `--B ${files[1]}`;
  // The command line always runs on the CPU.
  const { k, backend, ...others } = options;
  const flags = Object.entries(others).map(
    ([name, value]) => `--${name}=${isComplex(value) ? printTarget(value) : value}`,
  );
  return `npx ritzkit ${solver} ${files.join(' ')}${k ? ` \\\n  -k ${k} ${flags.join(' ')}` : ''}`;
}
