// An empty project with the package installed in it, as a user would have it.
import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));

export class Project {
  folder = mkdtempSync(join(tmpdir(), 'ritzkit-project-'));

  constructor() {
    this.write('package.json', '{ "name": "project", "private": true, "type": "module" }');
  }

  /** From `source`, or else from a tarball of what is built. It does not block, since a build from git is long. */
  async install(source) {
    const pack = () => this.run('npm', 'pack', ROOT, '--ignore-scripts', '--silent').trim().split('\n').at(-1);
    const args = ['install', '--no-audit', '--no-fund', '--silent', source ?? `./${pack()}`];
    await promisify(execFile)('npm', args, { cwd: this.folder });
    return this;
  }

  path(name) {
    return join(this.folder, name);
  }

  write(name, content, options) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content, options);
  }

  run(command, ...args) {
    return execFileSync(command, args, { cwd: this.folder, encoding: 'utf8' });
  }

  /** Runs a module to its end, which an unsettled `await` would not reach. */
  runModule(code) {
    this.write('example.js', `${code}\nconsole.log('ran');`);
    return this.run(process.execPath, 'example.js');
  }

  /** Runs lines of shell, with the project's commands on the path. The first that fails throws. */
  runShell(lines) {
    const env = { ...process.env, PATH: [this.path('node_modules/.bin'), process.env.PATH].join(delimiter) };
    return execFileSync('sh', ['-ec', lines], { cwd: this.folder, encoding: 'utf8', env });
  }

  remove() {
    rmSync(this.folder, { recursive: true });
  }
}
