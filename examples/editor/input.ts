export type Direction = 'undo' | 'redo';

/** Calls `move` for the keys of undo and redo, and for those commands of the browser's menus. */
export function onUndoAndRedo(move: (direction: Direction) => void): void {
  document.addEventListener('keydown', (event) => {
    const letter = letterOf(event);
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !['z', 'y'].includes(letter)) return;
    event.preventDefault();
    move(letter === 'y' || event.shiftKey ? 'redo' : 'undo');
  });
  document.addEventListener('beforeinput', (event) => {
    if (!event.inputType.startsWith('history')) return;
    event.preventDefault();
    move(event.inputType === 'historyUndo' ? 'undo' : 'redo');
  });
}

/**
 * A Latin layout may have its Z anywhere, so its keys go by what they type. Other scripts have no Z,
 * so their keys go by their place: “я” is where a US keyboard has its Z.
 */
function letterOf({ key = '', code }: KeyboardEvent): string {
  const isOtherScript = /^[\p{L}\p{M}]+$/u.test(key) && !/\p{Script=Latin}/u.test(key);
  return (isOtherScript ? code.replace('Key', '') : key).toLowerCase();
}

/**
 * The first click of a double click may bring another control under the pointer, such as the × of
 * the next card. This keeps the second click from reaching that one.
 */
export function ignoreStrayClicks(): void {
  let first: Element | null = null;
  const guard = (event: MouseEvent): void => {
    const control = (event.target as Element).closest('button, textarea');
    if (event.detail <= 1) first = control;
    if (control === first) return;
    event.preventDefault();
    event.stopPropagation();
  };
  document.addEventListener('mousedown', guard, { capture: true });
  document.addEventListener('click', guard, { capture: true });
}
