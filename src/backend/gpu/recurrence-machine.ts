// Runs scalar recurrences on the device. Each program is uploaded once.
import { MAX_STACK_DEPTH, Op, type Recurrence } from '../recurrence.js';
import type { GpuBlock } from './block.js';
import type { CommandQueue } from './command-queue.js';
import type { Kernel, Operand } from './dispatch.js';
import { bytesIn } from './format.js';
import * as shaders from './generated/shaders.js';

const RECURRENCE: Kernel = { name: 'recurrence', sources: [shaders.overflow, shaders.recurrence] };

export class RecurrenceMachine {
  private readonly programs: Map<Recurrence, Operand> = new Map();
  private readonly constants: Record<string, number> = { STACK_DEPTH: MAX_STACK_DEPTH };

  constructor(private readonly queue: CommandQueue) {
    for (const [name, code] of Object.entries(Op)) this.constants[`OP_${name.toUpperCase()}`] = code;
  }

  evaluate(recurrence: Recurrence, registers: GpuBlock): void {
    const instructions = recurrence.code.length / 2;
    if (instructions === 0) return;
    let program = this.programs.get(recurrence);
    if (!program) {
      program = { buffer: this.queue.upload(recurrence.code.slice()), offset: 0, stride: 2, format: 'index' };
      this.programs.set(recurrence, program);
    }
    this.queue.dispatch({
      kernel: RECURRENCE,
      format: registers,
      constants: this.constants,
      reads: { Code: program },
      writes: { Registers: registers.operand },
      depth: instructions,
      groups: [1],
      work: instructions,
      bytes: recurrence.code.byteLength + bytesIn(registers),
    });
  }
}
