// How single values are spelt, where the formats agree.

/** `text` in double quotes, for JSON, YAML and TOML. What YAML 1.1 takes for a line break is escaped too. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(
    /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Whether `text` can stand between single quotes on one line, where nothing is escaped. */
export function isPrintable(text: string): boolean {
  return !/[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/u.test(text);
}

/** A finite number. An exponent gets a point before it, without which YAML 1.1 would read text. */
export function numeral(number: number): string {
  if (Object.is(number, -0)) return '-0.0';
  // As digits alone, so large a number would be read back as a bigint.
  const text = Math.abs(number) > Number.MAX_SAFE_INTEGER ? number.toExponential() : String(number);
  return text.replace(/^(-?\d)e/, '$1.0e');
}
