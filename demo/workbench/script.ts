// The program that repeats a run.
import type { Grid } from '../pseudospectra/trace.js';
import type { Eigenpairs } from './eigenpairs.js';
import type { Term } from './problem.js';
import { isDense, type Request, takesCoefficients } from './request.js';
import type { Solution } from './worker.js';

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return 'im' in value && 're' in value && value.im === 0 ? `${value.re}` : `{ ${fieldsOf(value).join(', ')} }`;
}

const fieldsOf = (record: object): string[] =>
  Object.entries(record).map(([name, value]) => `${name}: ${literal(value)}`);

/** Several files are read together, which gives them the same unknowns. */
function readingLines(terms: Term[]): string[] {
  const sources = terms.map(({ file }) => `await readFile(${literal(file.name)})`);
  const variables = terms.map(({ variable }) => variable && `variable: ${literal(variable)}`);
  const roles = terms.map(({ role }) => role).join(', ');
  if (terms.length === 1)
    return [`const ${roles} = await readMatrix(${sources[0]}${variables[0] ? `, { ${variables[0]} }` : ''});`];
  return [
    `const { matrices: [${roles}], warnings } = await readMatrices([`,
    ...sources.map((source, i) => (variables[i] ? `  { source: ${source}, ${variables[i]} },` : `  ${source},`)),
    ']);',
    'for (const { message } of warnings) console.warn(message);',
  ];
}

/** The first argument of the solver, and the option that gives a pencil its B. */
function argumentsOf({ terms, call }: Request): [problem: string, options: string[]] {
  const roles = terms.map(({ role }) => role);
  if (takesCoefficients(call)) return [`[${roles.join(', ')}]`, []];
  if (call.solver === 'nonlinearEigs') {
    const lines = terms.map(({ role, formula }) => `  { matrix: ${role}, f: ${literal(formula)} },\n`);
    return [`[\n${lines.join('')}]`, []];
  }
  return [roles[0], roles.slice(1).map((role) => (role === 'B' ? 'B' : `B: ${role}`))];
}

const asOptions = (fields: string[]): string => (fields.length > 0 ? `, {\n  ${fields.join(', ')},\n}` : '');

/** The lines that print a structure's frequencies and damping ratios, by the formulas of modes.ts. */
function modalLines({ request, values, modes }: Eigenpairs): string[] {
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

/** For Node. With a grid, it computes the pseudospectra too. */
export function scriptFor(solution: Solution, grid: Grid | undefined): string {
  const { kind, terms, call } = solution.request;
  const { solver, options } = call;
  const [problem, pencil] = argumentsOf(solution.request);
  const imported = [solver, ...(grid ? ['pseudospectrum'] : []), terms.length > 1 ? 'readMatrices' : 'readMatrix'];
  const printed = ['values', solver === 'svd' ? 'residuals' : 'errors'];
  if (kind !== 'singular' && !isDense(call)) printed.push('completeness');
  return [
    'import { readFile } from "node:fs/promises";',
    `import { ${imported.join(', ')} } from "ritzkit";`,
    '',
    ...readingLines(terms),
    `const result = await ${solver}(${problem}${asOptions([...pencil, ...fieldsOf(options)])});`,
    `console.log(${printed.map((name) => `result.${name}`).join(', ')});`,
    ...(options.region ? ['console.log({ count: result.values.length });'] : []),
    ...('modes' in solution ? modalLines(solution) : []),
    ...(grid
      ? [
          `const { sigmaMin } = await pseudospectrum(${problem}${asOptions([...pencil, ...fieldsOf(grid)])});`,
          'console.log({ sigmaMin });',
        ]
      : []),
  ].join('\n');
}
