// Converts a value to text for `console.log`. It follows Node's format as far as AssemblyScript's
// types allow.

export function show<T>(value: T): string {
  if (isReference<T>()) {
    if (changetype<usize>(value) == 0) return "null";
    return showObject<NonNullable<T>>(changetype<NonNullable<T>>(changetype<usize>(value)));
  } else {
    const text = value.toString();
    return isFloat<T>() && text.endsWith(".0") ? text.slice(0, -2) : text;
  }
}

function showObject<T>(value: T): string {
  if (isString<T>()) return changetype<string>(value);
  else if (isFunction<T>()) return "[Function]";
  else if (isArrayLike<T>()) return bracketed("[", showEach(value), "]");
  else if (value instanceof Set)
    return `Set(${value.size}) ${bracketed("{", showEach(value.values()), "}")}`;
  else if (value instanceof Map) return showMap(showEach(value.keys()), showEach(value.values()));
  else if (isDefined(value.toString)) {
    const text = value.toString();
    return text == "[object Object]" ? `[object ${nameof<T>()}]` : text;
  } else return `[object ${nameof<T>()}]`;
}

function showEach<T>(list: T): string[] {
  const texts = new Array<string>();
  for (let index = 0; index < list.length; index++) texts.push(showItem(list[index]));
  return texts;
}

/** A string inside a collection is shown in quotes. */
function showItem<T>(item: T): string {
  if (isString<T>()) if (changetype<usize>(item) != 0) return `'${show(item)}'`;
  return show(item);
}

function showMap(keys: string[], values: string[]): string {
  for (let index = 0; index < keys.length; index++) keys[index] += ` => ${values[index]}`;
  return `Map(${keys.length}) ${bracketed("{", keys, "}")}`;
}

function bracketed(open: string, items: string[], close: string): string {
  return items.length == 0 ? open + close : `${open} ${items.join(", ")} ${close}`;
}
