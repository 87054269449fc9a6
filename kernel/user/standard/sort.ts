// Replaces the standard library's util/sort.ts, which has three faults. It keeps items where the
// collector does not look, so a comparator that allocates can free them. It is not stable above 48
// items. Its comparison of i32 values overflows. Upstream: no report found.

/**
 * The default comparator. Numbers sort by value, with -0 before 0 and NaN last, as in JavaScript's
 * typed arrays.
 */
export function COMPARATOR<T>(): (a: T, b: T) => i32 {
  return (a: T, b: T): i32 => {
    if (isFloat<T>()) {
      if (isNaN(a) || isNaN(b)) return i32(isNaN(a)) - i32(isNaN(b));
      if (a == b) return i32(1 / <f64>a > 1 / <f64>b) - i32(1 / <f64>a < 1 / <f64>b);
    }
    if (isString<T>()) {
      if (!changetype<usize>(a) || !changetype<usize>(b))
        return i32(!changetype<usize>(a)) - i32(!changetype<usize>(b));
      return changetype<string>(a).localeCompare(changetype<string>(b));
    } else return i32(a > b) - i32(a < b);
  };
}

/**
 * True if `later` sorts before `earlier`. The second comparison supports comparators that return
 * only 0 or 1.
 */
function sortsBefore<T>(later: T, earlier: T, compare: (a: T, b: T) => i32): bool {
  const order = compare(later, earlier);
  return order < 0 || (order == 0 && compare(earlier, later) > 0);
}

/**
 * A stable merge sort of the `count` items at `items`, into a new array. Each pass copies from one
 * array to another, so the collector can always reach every item, whatever `compare` does.
 */
export function sorted<T>(items: usize, count: i32, compare: (a: T, b: T) => i32): StaticArray<T> {
  let from = new StaticArray<T>(count);
  let to = new StaticArray<T>(count);
  for (let at = 0; at < count; at++) from[at] = load<T>(items + at * sizeof<T>());
  for (let width = 1; width < count; width *= 2) {
    for (let at = 0; at < count;) {
      const middle = min(at + width, count);
      const end = min(middle + width, count);
      for (let left = at, right = middle; at < end; at++) {
        const isRight =
          left == middle ||
          (right < end && sortsBefore<T>(unchecked(from[right]), unchecked(from[left]), compare));
        to[at] = unchecked(from[isRight ? right++ : left++]);
      }
    }
    const filled = to;
    to = from;
    from = filled;
  }
  return from;
}

/** For typed arrays, which hold no objects and never move. */
export function SORT<T>(items: usize, count: i32, compare: (a: T, b: T) => i32): void {
  memory.copy(items, changetype<usize>(sorted<T>(items, count, compare)), count * sizeof<T>());
}
