// Many nodes of a snapshot may refer to one, so a small text can ask for an enormous amount of work.
// Code that a load runs therefore takes a meter as its last argument, and pays before each loop whose
// length the text decides. Every other caller leaves the meter out.

/** Counts the work of one load, and throws once that is more than is allowed. */
export interface Meter {
  /** Pays for visiting or copying so many entries. The `price` of each is 1, or one of {@link PRICE}. */
  spend(entries: number, price?: number): void;
  /**
   * Pays for one entry of an Immutable Map or Set. It pays more if `key` is slow to find there,
   * because the key is large or many others have its hash.
   */
  lookUp(collection: unknown, key: unknown, price?: number): void;
}

/**
 * The prices of common operations. A price of 1 stands for about 100 nanoseconds or 25 bytes of
 * memory, and an operation is priced by the greater of the two. `npm run bench:forgeries` shows
 * whether they are high enough.
 */
export const PRICE = {
  /** A key that is compared with another of the same hash. */
  compared: 0.3,
  /** An item that is copied from one array to another. */
  item: 0.4,
  /** An entry that is copied from one object, native Map or native Set to another. */
  property: 1.5,
  /** An entry that is looked up in an Immutable collection. */
  found: 3,
  /** An entry that is written to a small or native Map. */
  stored: 8,
  /** A record whose fields are checked, or an entry that is written to a large index in a batch. */
  checked: 20,
  /** An entry that is added to a large index by itself. */
  indexed: 60,
} as const;

/** The cost of copying or scanning a text of this length, as a number of entries for `spend`. */
export function entriesInText(length: number): number {
  return length >>> 4;
}
