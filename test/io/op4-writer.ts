// Writes OUTPUT4 files for the tests. A matrix is { name, rows, form? }, with its entries as `rowsOf` gives them.

const partsOf = (entry, isComplex) => [...[entry].flat(), 0].slice(0, isComplex ? 2 : 1);

/** The runs of a column that are not zero, each as [first row, entries]. A dense column is one run. */
function runsOf(column, layout) {
  const runs = [];
  for (const [i, entry] of column.entries()) {
    if (entry === 0) continue;
    const last = runs.at(-1);
    if (last && (layout === 'dense' || last[0] + last[1].length === i + 1)) last[1] = column.slice(last[0] - 1, i + 1);
    else runs.push([i + 1, [entry]]);
  }
  return runs;
}

/** Each record as a list of lines, each of which is { integers } or { values }. `words` is how many a number takes. */
function recordsOf({ rows }, { layout, type, words }) {
  const cols = rows[0].length;
  const records = [];
  for (let j = 0; j < cols; j++) {
    const strings = runsOf(
      rows.map((row) => row[j]),
      layout,
    ).map(([row, entries]) => {
      const values = entries.flatMap((entry) => partsOf(entry, type > 2));
      const length = values.length * words;
      const integers = { dense: [], sparse: [row + 65536 * (length + 1)], bigmat: [length + 1, row] }[layout];
      return { row, length: length + integers.length, lines: [{ integers }, { values }] };
    });
    if (strings.length === 0) continue;
    const total = strings.reduce((sum, { length }) => sum + length, 0);
    const integers = [j + 1, layout === 'dense' ? strings[0].row : 0, total];
    records.push([{ integers }, ...strings.flatMap(({ lines }) => lines)]);
  }
  return [...records, [{ integers: [cols + 1, 1, 1] }, { values: [1] }]];
}

const headerOf = ({ rows, form = 2 }, { layout, type }) => [
  rows[0].length,
  rows.length * (layout === 'bigmat' ? -1 : 1),
  form,
  type,
];

/** As Nastran does, it counts a double as one word in a dense column, and as two in a string. */
export function textOp4(matrices, { layout, type, words = layout !== 'dense' && type % 2 === 0 ? 2 : 1 }) {
  const whole = (integers) => integers.map((integer) => String(integer).padStart(8)).join('');
  const real = (value) =>
    value
      .toExponential(9)
      .replace(/e(.)(\d)$/, 'e$10$2')
      .toUpperCase()
      .padStart(16);
  const spell = ({ integers, values }) =>
    (integers ? whole(integers) : values.map(real).join('')).match(/.{1,80}/g) ?? [];
  return matrices
    .flatMap((matrix) => [
      `${whole(headerOf(matrix, { layout, type }))}${matrix.name.padEnd(8)}1P,5E16.9`,
      ...recordsOf(matrix, { layout, type, words }).flat().flatMap(spell),
    ])
    .map((line) => `${line}\n`)
    .join('');
}

export function binaryOp4(matrices, { layout, type, littleEndian = true, wordBytes = 4 }) {
  const realBytes = type % 2 ? wordBytes : 8;
  const pack = (Type, numbers) => {
    const bytes = Buffer.from(Type.from(numbers).buffer);
    return littleEndian ? bytes : bytes[`swap${8 * Type.BYTES_PER_ELEMENT}`]();
  };
  const whole = (integers) =>
    wordBytes === 4 ? pack(Int32Array, integers) : pack(BigInt64Array, integers.map(BigInt));
  const line = ({ integers, values }) =>
    integers ? whole(integers) : pack(realBytes === 4 ? Float32Array : Float64Array, values);
  const record = (parts) => {
    const marker = pack(Int32Array, [Buffer.concat(parts).length]);
    return Buffer.concat([marker, ...parts, marker]);
  };
  return Buffer.concat(
    matrices.flatMap((matrix) => [
      record([whole(headerOf(matrix, { layout, type })), Buffer.from(matrix.name.padEnd(2 * wordBytes))]),
      ...recordsOf(matrix, { layout, type, words: realBytes / wordBytes }).map((lines) => record(lines.map(line))),
    ]),
  );
}
