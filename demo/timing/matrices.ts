// Two real symmetric matrices whose lowest levels are timed.
import { SparseMatrix } from 'ritzkit';

/** `fill` gives each of a row's entries, at most `width`, to `put`. */
function byRows(
  size: number,
  width: number,
  fill: (i: number, put: (j: number, value: number) => void) => void,
): SparseMatrix {
  const [row, col, re] = [new Int32Array(size * width), new Int32Array(size * width), new Float64Array(size * width)];
  let count = 0;
  for (let i = 0; i < size; i++) {
    fill(i, (j, value) => {
      row[count] = i;
      col[count] = j;
      re[count++] = value;
    });
  }
  return SparseMatrix.fromTriplets(size, size, {
    row: row.subarray(0, count),
    col: col.subarray(0, count),
    re: re.subarray(0, count),
  });
}

/** −∇·(c∇u) in the unit cube, with inclusions that conduct a hundred times better. c is taken at the middle of an edge. */
export function composite(points: number): SparseMatrix {
  const waves = [3, 4, 5].map((periods) =>
    Float64Array.from({ length: 2 * points + 2 }, (_, half) => Math.sin((periods * Math.PI * half) / (2 * points + 2))),
  );
  const strides = [1, points, points ** 2];
  return byRows(points ** 3, 7, (i, put) => {
    const halves = strides.map((stride) => 2 * (Math.floor(i / stride) % points) + 2);
    let sum = 0;
    for (const [axis, stride] of strides.entries()) {
      for (const step of [-1, 1]) {
        const wave = halves.reduce((all, half, a) => all * waves[a][a === axis ? half + step : half], 1);
        const weight = (wave > 0.3 ? 100 : 1) * (points + 1) ** 2;
        if (halves[axis] !== (step < 0 ? 2 : 2 * points)) put(i + step * stride, -weight);
        sum += weight;
      }
    }
    put(i, sum);
  });
}

/** Heisenberg's open chain of an even number of spins ½, with as many up as down. A state's bits are its spins. */
export function spinChain(spins: number): SparseMatrix {
  const [ups, numbers, states] = [new Uint8Array(2 ** spins), new Int32Array(2 ** spins), [] as number[]];
  for (let bits = 1; bits < ups.length; bits++) {
    ups[bits] = ups[bits >> 1] + (bits & 1);
    if (ups[bits] === spins / 2) numbers[bits] = states.push(bits) - 1;
  }
  return byRows(states.length, spins, (i, put) => {
    let flips = 0;
    for (let pair = 3; pair < ups.length; pair *= 2) {
      if (ups[states[i] & pair] !== 1) continue;
      put(numbers[states[i] ^ pair], 0.5);
      flips++;
    }
    put(i, (spins - 1 - 2 * flips) / 4);
  });
}
