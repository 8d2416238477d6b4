import { diff } from 'immutable-scopes/history';

/** Shows a title. The caret and the selection stay with their characters while somebody else types. */
export function showTitle(field: HTMLTextAreaElement, title: string): void {
  if (field.value === title) return;
  let { selectionStart: start, selectionEnd: end } = field;
  const { selectionDirection } = field;
  // Each change has the index that it has after the changes before it.
  for (const { op, path } of diff(field.value.split(''), title.split(''))) {
    const at = path[0] as number;
    const shift = { add: 1, remove: -1, replace: 0 }[op];
    // What is inserted just before a selection stays outside it.
    if (at < start || (at === start && op === 'add' && start < end)) start += shift;
    if (at < end) end += shift;
  }
  field.value = title;
  if (field === document.activeElement) field.setSelectionRange(start, end, selectionDirection);
}
