import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { deflateExtent } from '../../src/io/deflate-extent.js';
import { listVariables, readMatrix } from '../../src/io/read-matrix.js';
import { finish } from '../../src/run/pacer.js';
import { Random } from '../../src/run/random.js';
import { eigenError, rowsOf } from '../matrix/support.js';
import { array, element, mat, npy, words } from './support.js';

test("a stream's length and size are zlib's, for every kind of block and code", () => {
  const random = new Random();
  const draw = (limit) => Math.floor(limit * Math.abs(random.next()));
  // Rare bytes get codes of 15 bits; the copies have every length, at every distance.
  const data = Buffer.from(Uint8Array.from({ length: 200_000 }, () => -3 * Math.log2(Math.abs(random.next()))));
  for (let at = 40_000; at < 150_000; at += draw(400)) {
    const from = at - Math.ceil(2 ** (draw(1500) / 100));
    data.copyWithin(at, from, from + draw(300));
  }
  const { Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE } = constants;
  const settings = [
    { level: 0 },
    { level: 1 },
    { level: 9 },
    ...[Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE].map((strategy) => ({ strategy })),
  ];
  for (const options of settings) {
    for (const size of [0, 1, 300, data.length]) {
      const stream = deflateRawSync(data.subarray(0, size), options);
      expect(finish(deflateExtent(Buffer.concat([stream, data]), Infinity))).toEqual({ length: stream.length, size });
      expect(finish(deflateExtent(stream.subarray(0, -1), Infinity))).toBe('cut short');
    }
  }
});

test('the optional fields of a gzip header are passed over', async () => {
  const header = Buffer.from('\x1f\x8b\x08\x1e\0\0\0\0\0\x03' + '\x02\0\0\0' + 'A.csv\0' + 'note\0' + '..', 'latin1');
  expect(rowsOf(await readMatrix(Buffer.concat([header, gzipSync('1,2\n').subarray(10)])))).toEqual([[1, 2]]);
});

describe('a few megabytes that inflate to gigabytes allocate nothing', () => {
  const open = (bytes) => deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH });
  const zeros = open(Buffer.alloc(1e7));
  /** One stream of `head` and then `size` zeros. */
  const bomb = (size, head = Buffer.alloc(0)) =>
    Buffer.concat([open(head), ...Array(size / 1e7).fill(zeros), deflateRawSync('')]);
  const gzip = (stream, claim) => Buffer.concat([gzipSync('').subarray(0, 10), stream, words(0, claim)]);

  /** Each member is a stream and the size that is claimed for it. */
  function zip(members) {
    const bytes = Buffer.from(
      zipSync(
        Object.fromEntries(
          members.map(([stream], k) => [`${['format', 'shape'][members.length > 1 ? k : 1]}.npy`, stream]),
        ),
        { level: 0 },
      ),
    );
    let at = bytes.readUInt32LE(bytes.length - 6);
    for (const [, claim] of members) {
      at = bytes.indexOf('PK\x01\x02', at);
      bytes.writeUInt16LE(8, at + 10);
      at = bytes.writeUInt32LE(claim, at + 24);
    }
    return bytes;
  }
  const npyOf = (type, count) => npy(`'descr': '${type}', 'shape': (${count}, 10)`);

  function compressed(kind, shape, size, claim = size) {
    const head = array(kind, shape);
    head.writeUInt32LE(head.length - 8 + claim, 4);
    return element(15, Buffer.of(0x78, 0x9c), bomb(size, head), words(0));
  }

  test.each([
    ['gzip with a true trailer', 'too-large', () => gzip(bomb(3e9), 3e9)],
    ['gzip with a trailer that claims less', 'too-large', () => gzip(bomb(3e9), 100)],
    ['gzip with a trailer that claims more', 'parse', () => gzip(bomb(1e9), 2e9)],
    ['gzip in many members', 'too-large', () => Buffer.concat(Array(300).fill(gzip(bomb(1e7), 1e7)))],
    ['gzip inside gzip', 'too-large', () => gzipSync(gzip(bomb(3e9), 100))],
    ['zip that claims less', 'parse', () => zip([[bomb(3e9, npyOf('<f8', 2e7)), 2e9]])],
    ['zip that claims more', 'parse', () => zip([[bomb(1e9, npyOf('<f8', 1e7)), 1.01e9]])],
    [
      'zip with too many entries',
      'too-large',
      () => zip([[bomb(5e8, npyOf('|i1', 5e7)), 5e8 + npyOf('|i1', 5e7).length]]),
    ],
    ['zip whose members add up', 'too-large', () => zip(Array(2).fill([bomb(16e8, npyOf('<f8', 2e7)), 16e8]))],
    ['MAT that claims less', 'parse', () => mat(compressed(6, [1e4, 1e4], 3e9, 2e9))],
    ['MAT that claims more', 'parse', () => mat(compressed(6, [1e4, 1e4], 8e8, 81e7))],
    ['MAT with too many entries', 'too-large', () => mat(compressed(8, [2e4, 2e4], 4e8))],
    ['MAT whose cell arrays add up', 'too-large', () => mat(...Array(3).fill(compressed(1, [1, 1], 1e9)))],
  ])('%s', async (_, code, make) => {
    const bytes = make();
    const used = () => process.memoryUsage().arrayBuffers;
    const before = used();
    let peak = before;
    const sampler = setInterval(() => {
      peak = Math.max(peak, used());
    });
    const outcome = await readMatrix(bytes).catch((error) => error);
    clearInterval(sampler);
    expect(outcome).toEqual(eigenError(code, code === 'parse' ? /damaged/ : /limit/));
    // The inner layer of gzip is 3 MB, and the first bytes of a stream are inflated to find its header.
    expect(Math.max(peak, used()) - before).toBeLessThan(2e7);
  });

  test('nor are they inflated to be listed', async () => {
    const { variables } = await listVariables(mat(compressed(6, [2e4, 2e4], 32e8)));
    expect(variables).toEqual([{ name: 'x', shape: [2e4, 2e4] }]);
  });
});
