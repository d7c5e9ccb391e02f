// The structure of the factor of a graph whose vertex order[j] is eliminated at step j = position[vertex]. A function
// with `from` and `to` is called on consecutive ranges of steps.
import { ints } from '../shared/arrays';
import { Graph } from './graph';

/** The elimination tree (Liu 1990). A root's parent is the size. `ancestor` is scratch. */
export function growTree(
  graphAt: usize,
  orderAt: usize,
  positionAt: usize,
  parentAt: usize,
  ancestorAt: usize,
  from: i32,
  to: i32,
): void {
  const graph = changetype<Graph>(graphAt);
  const ancestor = ints(ancestorAt);
  const size = graph.size;
  const adjacent = graph.adjacent;
  for (let j = from; j < to; j++) {
    const v = ints(orderAt)[j];
    ints(parentAt)[j] = size;
    ancestor[j] = size;
    for (let p = graph.start[v], end = graph.start[v + 1]; p < end; p++) {
      for (let i = ints(positionAt)[adjacent[p]]; i < j; ) {
        const above = ancestor[i];
        ancestor[i] = j;
        if (above === size) ints(parentAt)[i] = j;
        i = above;
      }
    }
  }
}

export function invert(size: i32, order: usize, position: usize): void {
  for (let j = 0; j < size; j++) ints(position)[ints(order)[j]] = j;
}

/** Renumbers the steps so that each subtree is a range that ends at its root. Both scratch arrays hold size + 1. */
export function postorder(size: i32, order: usize, position: usize, parentAt: usize, a: usize, b: usize): void {
  const parent = ints(parentAt);
  const renamed = ints(a);
  const room = ints(b);
  // `renamed` counts a step's descendants until it gets its number. Its children then fill the room below it.
  renamed.fill(0, size + 1);
  for (let j = 0; j < size; j++) renamed[parent[j]] += renamed[j] + 1;
  room[size] = size;
  for (let j = size - 1; j >= 0; j--) {
    const number = room[parent[j]] - 1;
    room[parent[j]] = number - renamed[j];
    renamed[j] = number;
    room[j] = number;
  }
  for (let j = 0; j < size; j++) {
    room[renamed[j]] = renamed[parent[j]];
    ints(position)[ints(order)[j]] = renamed[j];
  }
  parent.copy(room, size);
  invert(size, position, order);
}

/**
 * The entries below the diagonal in each column of the factor, for a postordered tree (after Gilbert, Ng and Peyton
 * 1994). Row i of the factor is a union of paths up to i, so it adds its weight where a path starts, and takes it off
 * where two consecutive paths meet and at i itself; a count is then the sum over a subtree. All three arrays start as
 * zeros: `latest` is 1 + the start of a row's latest path, and `link` leads from a finished step towards its root.
 */
export function countColumns(
  graphAt: usize,
  order: usize,
  position: usize,
  parent: usize,
  countAt: usize,
  latestAt: usize,
  linkAt: usize,
  from: i32,
  to: i32,
): void {
  const graph = changetype<Graph>(graphAt);
  const count = ints(countAt);
  const latest = ints(latestAt);
  const link = ints(linkAt);
  const adjacent = graph.adjacent;
  for (let j = from; j < to; j++) {
    const v = ints(order)[j];
    let paths = 0;
    for (let p = graph.start[v], end = graph.start[v + 1]; p < end; p++) {
      const i = ints(position)[adjacent[p]];
      if (i < j) continue;
      let meeting = latest[i] === 0 ? i : latest[i] - 1;
      while (link[meeting] !== 0) {
        const above = link[meeting];
        if (link[above] !== 0) link[meeting] = link[above];
        meeting = link[meeting];
      }
      const weight = graph.weightOf(adjacent[p]);
      count[meeting] -= weight;
      latest[i] = j + 1;
      paths += weight;
    }
    count[j] += paths;
    link[j] = ints(parent)[j];
    count[link[j]] += count[j];
  }
}

/**
 * Appends each step i to the border of every front whose columns have an entry in row i, which leaves the borders
 * sorted. `cursor` is where each border goes on, and `latest` starts as zeros.
 */
export function listBorders(
  graphAt: usize,
  order: usize,
  position: usize,
  frontOf: usize,
  parent: usize,
  cursorAt: usize,
  latestAt: usize,
  border: usize,
  from: i32,
  to: i32,
): void {
  const graph = changetype<Graph>(graphAt);
  const cursor = ints(cursorAt);
  const latest = ints(latestAt);
  for (let i = from; i < to; i++) {
    const v = ints(order)[i];
    const own = ints(frontOf)[i];
    for (let p = graph.start[v], end = graph.start[v + 1]; p < end; p++) {
      let front = ints(frontOf)[ints(position)[graph.adjacent[p]]];
      for (; front < own && latest[front] !== i; front = ints(parent)[front]) {
        latest[front] = i;
        ints(border)[cursor[front]] = i;
        cursor[front]++;
      }
    }
  }
}

export function sumOf(array: usize, count: i32, squared: bool): f64 {
  let sum: f64 = 0;
  for (let k = 0; k < count; k++) sum += <f64>ints(array)[k] * (squared ? ints(array)[k] : 1);
  return sum;
}
