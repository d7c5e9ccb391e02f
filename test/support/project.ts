// An empty project with the package installed in it, as a user would have it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));

export class Project {
  folder = mkdtempSync(join(tmpdir(), 'ritzkit-project-'));

  /** From `source`, or else from a tarball of what is built. */
  constructor(source) {
    this.write('package.json', '{ "name": "project", "private": true, "type": "module" }');
    const pack = () => this.run('npm', 'pack', ROOT, '--ignore-scripts', '--silent').trim().split('\n').at(-1);
    this.run('npm', 'install', '--no-audit', '--no-fund', '--silent', source ?? `./${pack()}`);
  }

  path(name) {
    return join(this.folder, name);
  }

  write(name, content) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  run(command, ...args) {
    return execFileSync(command, args, { cwd: this.folder, encoding: 'utf8' });
  }

  remove() {
    rmSync(this.folder, { recursive: true });
  }
}
