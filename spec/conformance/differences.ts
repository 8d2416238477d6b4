/** Where this library differs from an original on purpose. Such cases are counted, not replayed. */
export const differences: {
  file: string;
  rule: string;
  reason: string;
  applies: (recorded) => boolean;
}[] = [];
