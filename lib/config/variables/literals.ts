// JavaScript reads some numbers and dates as others, without a word. Every reader of text asks here.

/** Whether `value` is infinite or zero only because the decimal `text` is beyond a number's range. */
export function isOutOfRange(text: string, value: number): boolean {
  if (value === 0) return /^[+-]?[0._]*[1-9][\d._]*(?:e|$)/i.test(text);
  return Math.abs(value) === Infinity && /\d/.test(text);
}

/** Whether the calendar has the day that `text` starts with. `Date` rolls 30 February into March. */
export function isRealDay(text: string): boolean {
  const [year, month, day] = text.split(/\D/, 3).map(Number) as [number, number, number];
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}
