import { find } from './dom';

/** In pixels, between the notice and its control or the edge of the window. */
const GAP = 8;

const notice = find('#notice');
let timer: ReturnType<typeof setTimeout> | undefined;

/** Shows a line beside a control for a while, in place of the last one. Without a line, shows none. */
export function say(line: string | undefined, control: Element, milliseconds = 5000): void {
  notice.textContent = line ?? '';
  const { top, right, bottom } = control.getBoundingClientRect();
  const { offsetWidth: width, offsetHeight: height } = notice;
  const y = bottom + height + 2 * GAP < innerHeight ? bottom + GAP : top - height - GAP;
  notice.style.translate = `${Math.max(GAP, right - width)}px ${y}px`;
  clearTimeout(timer);
  timer = setTimeout(() => (notice.textContent = ''), milliseconds);
}
