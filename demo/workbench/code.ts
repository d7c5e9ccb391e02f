// The program, or the command, that repeats a run.
import type { Complex } from 'ritzkit';
import { type Call, printTarget, type Source } from './request.js';

const isComplex = (value: unknown): value is Complex => typeof value === 'object';

function literal(value: unknown): string {
  if (!isComplex(value)) return JSON.stringify(value);
  return value.im === 0 ? `${value.re}` : `{ re: ${value.re}, im: ${value.im} }`;
}

/** For Node. */
export function scriptFor({ solver, options }: Call, sources: Source[]): string {
  const names = sources.map((_, i) => (sources.length > 2 ? `A${i}` : 'AB'[i]));
  const reads = sources.map(({ file, variable }, i) => {
    const which = variable ? `, { variable: ${literal(variable)} }` : '';
    return `const ${names[i]} = await readMatrix(await readFile(${literal(file.name)})${which});`;
  });
  const settings = Object.entries(options).map(([name, value]) => `${name}: ${literal(value)}`);
  if (sources.length === 2) settings.unshift('B');
  const problem = sources.length > 2 ? `[${names.join(', ')}]` : 'A';
  const given = settings.length > 0 ? `, {\n  ${settings.join(', ')},\n}` : '';
  return [
    'import { readFile } from "node:fs/promises";',
    `import { ${solver}, readMatrix } from "ritzkit";`,
    '',
    ...reads,
    `const result = await ${solver}(${problem}${given});`,
    'console.log(result.values);',
  ].join('\n');
}

/** As one word of a POSIX shell, which the command will not take for a flag. */
function quoted(name: string): string {
  const path = name.startsWith('-') ? `./${name}` : name;
  return /^[\w./:+-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
}

/** The command line has no `polyeig`, so there `polyeigs` is asked for all `count` eigenvalues. */
export function commandFor(call: Call, sources: Source[], count: number): string {
  const { solver, options }: Call =
    call.solver === 'polyeig' ? { solver: 'polyeigs', options: { k: count, target: { re: 0, im: 0 } } } : call;
  const files = sources.map(({ file, variable }) => quoted(variable ? `${file.name}:${variable}` : file.name));
  if (files.length === 2) files[1] = `--B ${files[1]}`;
  // The command line always runs on the CPU.
  const { k, backend, ...others } = options;
  const flags = Object.entries(others).map(
    ([name, value]) => `--${name}=${isComplex(value) ? printTarget(value) : value}`,
  );
  return `npx ritzkit ${solver} ${files.join(' ')}${k ? ` \\\n  -k ${k} ${flags.join(' ')}` : ''}`;
}
