// Turns shaders/*.wgsl into string constants, without comments or spare spaces: `fused-steps.wgsl` becomes `fusedSteps`.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const SOURCE = new URL('../shaders/', import.meta.url);
const OUTPUT = new URL('../src/backend/gpu/generated/', import.meta.url);

export const camelCase = (name) => name.replace(/-(\w)/g, (_, letter) => letter.toUpperCase());

/** A space stays only between two words, or between two operators, which might otherwise become one. */
function compact(text) {
  const kindOf = (character = '') => [/\w/, /[-+*/%&|^<>=!~]/].findIndex((kind) => kind.test(character));
  const code = text.replace(/\/\/.*/g, '').replace(/\s+/g, ' ');
  return code.replace(/ /g, (_, at) =>
    kindOf(code[at - 1]) >= 0 && kindOf(code[at - 1]) === kindOf(code[at + 1]) ? ' ' : '',
  );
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
