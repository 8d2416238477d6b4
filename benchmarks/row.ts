/** Does a batch of work. What it returns is compared with the other sides' result. */
export type Task = () => unknown;

/** Builds whatever a side needs from the input that all sides share. This is not timed. */
export type Side<Input> = (input: Input) => Task | Promise<Task>;

/** At least so many times better than the rival, or at most so many times worse. */
export type Target = { readonly better: number } | { readonly worse: number };

export interface Rival<Input> {
  readonly name: string;
  /** Whether it is another library for the same job. Only those count as won or lost. */
  readonly isLibrary?: boolean;
  /** Other code on the same input; or our own at another size; or a fixed figure. */
  readonly is: Side<Input> | { readonly size: number } | { readonly figure: number };
  readonly target?: Target;
}

export interface Row<Input = unknown> {
  /** Its number, and a letter if several share one. */
  readonly id: string;
  readonly work: string;
  readonly size: number;
  input(size: number): Input;
  /** How many operations a task stands for. Figures are for one. */
  readonly operations: number;
  /** Time, unless it is the heap that a result keeps alive, its length, or the nanoseconds that it reports. */
  readonly metric?: 'heap' | 'length' | 'reported';
  readonly ours: Side<Input>;
  readonly rivals: readonly Rival<Input>[];
  /** The part of a result that all sides have to agree on. Defaults to all of it. */
  essence?(result: unknown): unknown;
  /** The smaller size for the scaling row, where ten times `size` would not fit in memory. */
  readonly scaleFrom?: number;
}

/** One line of the report. Figures are nanoseconds or bytes. */
export interface Finding {
  readonly id: string;
  readonly work: string;
  readonly against: string;
  readonly isLibrary?: boolean | undefined;
  readonly unit: 'ns' | 'B';
  readonly ours: number;
  readonly theirs: number;
  readonly target?: Target | undefined;
}

/** Checks a row against its own input type, and forgets that type. */
export function row<Input>(definition: Row<Input>): Row {
  return definition as unknown as Row;
}
