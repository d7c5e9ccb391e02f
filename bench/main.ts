// `npm run bench` runs every bench/NAME.bench.ts, each in a process of its own; `npm run bench -- NAME…` runs those.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const folder = new URL('.', import.meta.url);
const available = readdirSync(folder).flatMap((file) => /^(.*)\.bench\.ts$/.exec(file)?.[1] ?? []);
const names = process.argv.length > 2 ? process.argv.slice(2) : available;

for (const name of names) {
  if (!available.includes(name)) {
    console.error(`There is no benchmark "${name}". Choose from: ${available.join(', ')}.`);
    process.exit(2);
  }
  const file = fileURLToPath(new URL(`${name}.bench.ts`, folder));
  const { status } = spawnSync(process.execPath, [...process.execArgv, file], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
