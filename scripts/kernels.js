// Compiles each src/backend/cpu/kernels/NAME/index.ts (AssemblyScript) into generated/NAME.ts: the WebAssembly as
// text, and the types of its exports. docs/architecture.md gives the rules that a kernel module follows.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { kernelText } from './kernel-text.js';
import { camelCase } from './shaders.js';

const SOURCE = fileURLToPath(new URL('../src/backend/cpu/kernels/', import.meta.url));
const OUTPUT = fileURLToPath(new URL('../src/backend/cpu/generated/', import.meta.url));
const FLAGS = [
  ...['-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort=', '--bindings', 'raw'],
  ...['--importMemory', '--noExportMemory', '--sharedMemory', '--initialMemory', '1', '--maximumMemory', '65536'],
  ...['--enable', 'simd,threads'],
];
const DATA_SECTION = 11;

/** A hash of these scripts and of a module's sources, found by following its imports. */
function fingerprint(entry) {
  const files = new Set([entry]);
  const hash = createHash('sha256').update(readFileSync(fileURLToPath(import.meta.url)) + kernelText);
  let asksForRelaxed = false;
  for (const file of files) {
    const text = readFileSync(file, 'utf8');
    if (text.includes('atomic.wait')) throw new Error(`${file} uses atomic.wait. See sleep in kernels/shared/env.ts.`);
    hash.update(text);
    asksForRelaxed ||= text.includes('ASC_FEATURE_RELAXED_SIMD');
    for (const [, path] of text.matchAll(/from '(\.[^']*)'/g)) files.add(join(file, '..', `${path}.ts`));
  }
  return { stamp: `// ${hash.digest('hex')}\n`, asksForRelaxed };
}

function sectionIds(binary) {
  const ids = [];
  for (let at = 8; at < binary.length; ) {
    ids.push(binary[at++]);
    let size = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      size |= (binary[at] & 127) << shift;
      more = binary[at++] > 127;
    }
    at += size;
  }
  return ids;
}

async function compile(name, extraFlags) {
  const { default: asc } = await import('assemblyscript/asc');
  const outputs = {};
  const { error, stderr } = await asc.main(
    [`${name}/index.ts`, '--baseDir', SOURCE, '-o', 'out.wasm', ...FLAGS, ...extraFlags],
    {
      // A decorator on a function is not TypeScript, so the linter could not read it: sources write it as a comment.
      readFile(file, base) {
        const path = join(base, file);
        return existsSync(path) ? readFileSync(path, 'utf8').replaceAll('// @inline', '@inline') : null;
      },
      writeFile(file, contents) {
        outputs[file] = contents;
      },
    },
  );
  if (error) throw new Error(`Kernel module ${name}: ${error.message}\n${stderr}`);
  const binary = outputs['out.wasm'];
  if (sectionIds(binary).includes(DATA_SECTION)) {
    throw new Error(`Kernel module ${name} has static data, which would overwrite the memory that all modules share.`);
  }
  return { binary, declarations: outputs['out.d.ts'] };
}

async function generate(name) {
  const output = join(OUTPUT, `${name}.ts`);
  const { stamp, asksForRelaxed } = fingerprint(join(SOURCE, name, 'index.ts'));
  if (existsSync(output) && readFileSync(output, 'utf8').startsWith(stamp)) return;

  const { binary, declarations } = await compile(name, []);
  const relaxed = asksForRelaxed ? await compile(name, ['--enable', 'relaxed-simd']) : undefined;
  const imports = WebAssembly.Module.imports(new WebAssembly.Module(binary));
  const needs = [...new Set(imports.map((entry) => entry.module))].filter((module) => module !== 'env');
  const signatures = [...declarations.matchAll(/export function (.*)/g)].map((match) => `  ${match[1]}`);
  const literal = (bytes) => JSON.stringify(kernelText(bytes));
  const lines = [
    `import type { KernelModule } from '../kernel-module.js';`,
    ...needs.map((module) => `import { ${camelCase(module)}Module } from './${module}.js';`),
    `export interface Kernels {\n${signatures.join('\n')}\n}`,
    `export const ${camelCase(name)}Module: KernelModule<Kernels> = {`,
    `  name: '${name}',`,
    `  needs: [${needs.map((module) => `${camelCase(module)}Module`).join(', ')}],`,
    `  code: ${literal(binary)},`,
    ...(relaxed ? [`  relaxedCode: ${literal(relaxed.binary)},`] : []),
    '};\n',
  ];
  writeFileSync(output, stamp + lines.join('\n'));
}

export async function generateKernels(wanted) {
  mkdirSync(OUTPUT, { recursive: true });
  for (const name of readdirSync(SOURCE)) {
    if (wanted(name) && existsSync(join(SOURCE, name, 'index.ts'))) await generate(name);
  }
}
