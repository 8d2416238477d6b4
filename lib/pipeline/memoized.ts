/** `compute`, called once for each different argument. Arguments compare by identity. */
export function memoized<A, B>(compute: (argument: A) => B): (argument: A) => B {
  const known = new Map<A, B>();
  return (argument) => {
    let result = known.get(argument);
    if (result === undefined && !known.has(argument))
      known.set(argument, (result = compute(argument)));
    return result as B;
  };
}
