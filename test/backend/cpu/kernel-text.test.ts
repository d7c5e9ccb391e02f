import fc from 'fast-check';
import { expect, test } from 'vitest';
import { kernelText } from '../../../scripts/kernel-text.js';
import { fromKernelText } from '../../../src/backend/cpu/kernel-module.js';

test('any bytes come back from their text, which is ASCII and so survives any declared charset', () => {
  const byte = fc.oneof(fc.integer({ min: 0, max: 255 }), fc.integer({ min: 0x1f, max: 0x23 }));
  const examples = [[[]], [[0x20]], [Array.from({ length: 256 }, (_, i) => i)]];
  const roundTrip = (bytes) => {
    expect(kernelText(bytes)).toMatch(/^[ -~]*$/);
    expect([...fromKernelText(kernelText(bytes))]).toEqual(bytes);
  };
  fc.assert(fc.property(fc.array(byte, { maxLength: 60 }), roundTrip), { seed: 1, examples });
});
