// Turns shaders/*.wgsl into string constants, without comments or indentation: `fused-steps.wgsl` becomes `fusedSteps`.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const SOURCE = new URL('../shaders/', import.meta.url);
const OUTPUT = new URL('../src/backend/gpu/generated/', import.meta.url);

export const camelCase = (name) => name.replace(/-(\w)/g, (_, letter) => letter.toUpperCase());

function compact(text) {
  const lines = text.split('\n').map((line) => line.replace(/\/\/.*/, '').trim());
  return `${lines.filter(Boolean).join('\n')}\n`;
}

export function generateShaders() {
  const constants = readdirSync(SOURCE)
    .filter((file) => file.endsWith('.wgsl'))
    .map((file) => {
      const text = compact(readFileSync(new URL(file, SOURCE), 'utf8'));
      return `export const ${camelCase(file.slice(0, -5))}: string = ${JSON.stringify(text)};\n`;
    });
  mkdirSync(OUTPUT, { recursive: true });
  writeFileSync(new URL('shaders.ts', OUTPUT), constants.join(''));
}
