// Formats the scalars that JSON, YAML and TOML write alike.

/** `text` in double quotes, for JSON, YAML and TOML. What YAML 1.1 takes for a line break is escaped too. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Whether `text` can be written on one line without escapes, as single quotes require. */
export function isPrintable(text: string): boolean {
  return !/[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/u.test(text);
}

/**
 * Formats a finite number. `1e21` is written as `1.0e+21`, since YAML 1.1 reads it as a string
 * without the point.
 */
export function numeral(number: number): string {
  if (Object.is(number, -0)) return '-0.0';
  // Beyond 2^53, plain digits would be read back as a bigint.
  const text = Math.abs(number) > Number.MAX_SAFE_INTEGER ? number.toExponential() : String(number);
  return text.replace(/^(-?\d)e/, '$1.0e');
}
