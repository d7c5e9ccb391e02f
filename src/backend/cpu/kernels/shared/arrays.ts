// Index notation for arrays in the heap. A value of these classes is the address of the first element.

@unmanaged
export class Ints {
  // @inline
  @operator('[]')
  get(i: i32): i32 {
    return load<i32>(changetype<usize>(this) + (i << 2));
  }

  // @inline
  @operator('[]=')
  set(i: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (i << 2), value);
  }

  /** The array that starts at element i. */
  // @inline
  from(i: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + (i << 2));
  }

  /** Sets the first `count` elements to 0 or to −1. */
  // @inline
  fill(value: i32, count: i32): void {
    memory.fill(changetype<usize>(this), <u8>value, count << 2);
  }

  // @inline
  copy(source: Ints, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), count << 2);
  }

  // @inline
  swap(i: i32, j: i32): void {
    const first = this[i];
    this[i] = this[j];
    this[j] = first;
  }
}

@unmanaged
export class Doubles {
  // @inline
  @operator('[]')
  get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + (i << 3));
  }

  // @inline
  @operator('[]=')
  set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (i << 3), value);
  }
}

// @inline
export function ints(address: usize): Ints {
  return changetype<Ints>(address);
}

// @inline
export function doubles(address: usize): Doubles {
  return changetype<Doubles>(address);
}
