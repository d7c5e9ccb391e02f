// Two promises: programs written for the release still work, and a cluster job that it stored still opens.
// examples.test.ts runs the release's examples with those of today's manual.
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { programsOf, RELEASED_PAGE, textOf } from '../support/manual.js';
import { Project, ROOT } from '../support/project.js';
import { hasShared, sharedPath } from '../support/shared.js';

const EXPORTS = [...textOf(RELEASED_PAGE).matchAll(/^```typescript\n(.*?)^```/gms)].map(([, code]) => code);

let project: Project;
beforeAll(async () => {
  project = await new Project().install();
});
afterAll(() => project.remove());

test('every function and class of the release is exported', () => {
  expect(EXPORTS).toHaveLength(4);
  for (const code of EXPORTS) expect(project.runModule(code.slice(0, code.indexOf('export type')))).toBe('ran\n');
});

test("the release's names and examples type-check", () => {
  const programs = [...EXPORTS, ...programsOf([RELEASED_PAGE]).map(({ code }) => code)];
  expect(programs).toHaveLength(20);
  // The examples are JavaScript: their functions have no annotations, and a string in a variable must be kept literal.
  for (const [k, code] of programs.entries()) {
    project.write(`released/${k}.ts`, code.replace(/structure: '[\w-]+'/g, '$& as const'));
  }
  const compilerOptions = {
    noEmit: true,
    target: 'es2022',
    module: 'nodenext',
    types: [join(ROOT, 'node_modules/@webgpu/types')],
  };
  project.write('released/tsconfig.json', JSON.stringify({ compilerOptions }));
  expect(project.runShell(`"${join(ROOT, 'node_modules/.bin/tsc')}" -p released || echo failed`)).toBe('');
});

test.skipIf(!hasShared)('`ritzkit collect` opens a job that was stored in format 1', () => {
  const command = project.path('node_modules/.bin/ritzkit');
  const { values, residuals } = JSON.parse(project.run(command, 'collect', sharedPath('stored/job-1'), '--json'));
  expect(values).toHaveLength(3);
  expect(values[0].re).toBeCloseTo(11.262049570771, 11);
  expect(values[0].im).toBeCloseTo(-0.087026387396482, 11);
  expect(Math.max(...residuals)).toBeLessThan(1e-12);
});
