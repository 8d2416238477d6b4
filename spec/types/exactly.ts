/** Compiles only if the value has exactly the type `T`. */
export declare function exactly<T>(): <U>(
  value: U,
  ...same: [T, U] extends [U, T] ? (0 extends 1 & U ? [never] : []) : [never]
) => void;
