import { readSlepcResult } from '../../node/index.js';
import type { Command } from '../command.js';
import { json, vectors } from '../flags.js';
import { report } from '../report.js';

const flags = { vectors, json };

export const collectCommand: Command<typeof flags> = {
  name: 'collect',
  summary: 'Check and print the result of a SLEPc job that --export wrote',
  files: ['DIR'],
  flags,
  run: ([folder], { json, vectors }) => report(() => readSlepcResult(folder), json, vectors),
};
