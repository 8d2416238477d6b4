/** A number, a name, or a list in parentheses. */
export type Form = number | string | Form[];

/** The forms of a Lisp-like text. A comment runs from `;` to the end of its line. */
export function read(source: string): Form[] {
  const open: Form[][] = [[]];
  for (const [token] of source.replace(/;.*/g, '').matchAll(/[()]|[^\s()]+/g)) {
    if (token === '(') {
      open.push([]);
      continue;
    }
    const form = token === ')' ? open.pop()! : /^-?\d/.test(token) ? Number(token) : token;
    if (open.length === 0) throw new SyntaxError('A ")" closes nothing.');
    open.at(-1)!.push(form);
  }
  if (open.length > 1) throw new SyntaxError('A "(" is never closed.');
  return open[0]!;
}
