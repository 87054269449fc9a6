/** A fixed-size array laid out as in C: numbers or `@unmanaged` objects, one after another. */
@unmanaged
export class Table<T> {
  [key: number]: T;

  @operator("[]")
  private read(index: u32): T {
    const start = changetype<usize>(this);
    if (isReference<T>()) return changetype<T>(start + index * offsetof<T>());
    return load<T>(start + index * sizeof<T>());
  }

  @operator("[]=")
  private write(index: u32, value: T): void {
    if (isReference<T>()) ERROR("assign to the fields of a table's objects");
    store<T>(changetype<usize>(this) + index * sizeof<T>(), value);
  }
}
