import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { Project, ROOT } from '../support/project.js';

test('installed from a git URL, the package builds itself and runs', async () => {
  const project = await new Project().install(`git+${pathToFileURL(ROOT)}`);
  onTestFinished(() => project.remove());
  project.write('main.js', "import { eigSync } from 'ritzkit'; console.log(eigSync([[2, 1], [1, 2]]).values[1].re);");
  expect(Number(project.run(process.execPath, 'main.js'))).toBeCloseTo(3, 14);
}, 600_000);
