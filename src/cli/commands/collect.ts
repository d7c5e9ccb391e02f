import { readSlepcResult } from '../../node/index.js';
import type { Command } from '../command.js';
import { outputFlags } from '../flags.js';
import { report } from '../report.js';

export const collectCommand: Command<typeof outputFlags> = {
  name: 'collect',
  summary: 'Check and print the result of a SLEPc job that --export wrote',
  files: ['DIR'],
  flags: outputFlags,
  run: ([folder], { json, vectors }) => report(() => readSlepcResult(folder), json, vectors),
};
