// The assignment problem, by shortest augmenting paths with dual variables (Kuhn 1955; Jonker and Volgenant 1987).

/** A column for each row, none twice, of least total cost. The costs are finite, and there are no fewer columns than rows. */
export function assign(costs: readonly (readonly number[])[]): number[] {
  const cols = costs[0]?.length ?? 0;
  const [rowDual, colDual] = [costs.map(() => 0), new Float64Array(cols)];
  const [rowOf, columnOf] = [new Int32Array(cols).fill(-1), costs.map(() => -1)];
  for (const start of costs.keys()) {
    // Dijkstra's search in the reduced costs, from the new row to a free column.
    const [distance, from, isDone] = [
      new Float64Array(cols).fill(Infinity),
      new Int32Array(cols),
      new Uint8Array(cols),
    ];
    let [row, column, length] = [start, -1, 0];
    while (row >= 0) {
      column = -1;
      for (let j = 0; j < cols; j++) {
        if (isDone[j]) continue;
        const through = length + costs[row][j] - rowDual[row] - colDual[j];
        if (through < distance[j]) [distance[j], from[j]] = [through, row];
        if (column < 0 || distance[j] < distance[column]) column = j;
      }
      [isDone[column], length, row] = [1, distance[column], rowOf[column]];
    }
    rowDual[start] += length;
    for (let j = 0; j < cols; j++) {
      if (!isDone[j] || j === column) continue;
      rowDual[rowOf[j]] += length - distance[j];
      colDual[j] -= length - distance[j];
    }
    while (column >= 0) {
      row = rowOf[column] = from[column];
      [columnOf[row], column] = [column, columnOf[row]];
    }
  }
  return columnOf;
}
