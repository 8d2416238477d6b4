import { COLUMNS } from './board';
import { find } from './dom';
import type { Dispatch } from './reducer';

/** In pixels: how far the pointer moves before a press is a drag, and how near an edge it scrolls. */
const [SLACK, EDGE] = [4, 48];

/**
 * Follows a pointer that was pressed on a card. The card really moves as the pointer does, and all
 * those moves are one group, which a drop ends and Escape cancels.
 */
export function drag(item: HTMLElement, press: PointerEvent, dispatch: Dispatch): void {
  const [board, scroller] = [find('#board'), find('#workspace')];
  const listening = new AbortController();
  const { signal } = listening;
  const ghost = ghostOf(item);
  let { clientX: x, clientY: y } = press;

  function follow(event: PointerEvent): void {
    ({ clientX: x, clientY: y } = event);
    const [across, down] = [x - press.clientX, y - press.clientY];
    if (!ghost.isConnected) {
      if (Math.hypot(across, down) < SLACK) return;
      document.body.append(ghost);
      item.classList.add('dragged');
      requestAnimationFrame(scrollAtEdges);
    }
    ghost.style.translate = `${across}px ${down}px`;
    place();
  }

  function place(): void {
    const sections = [...board.children];
    const at = sections.findIndex((section) => {
      const { left, right, top, bottom } = section.getBoundingClientRect();
      return left <= x && x <= right && top <= y && y <= bottom;
    });
    const column = COLUMNS[at];
    if (!column) return;
    const above = [...find('ul', sections[at]).children].filter((other) => {
      const { top, height } = other.getBoundingClientRect();
      return other !== item && top + height / 2 < y;
    });
    dispatch({ type: 'move', id: item.dataset.id!, column, index: above.length, group: 'drag' });
  }

  function scrollAtEdges(): void {
    if (signal.aborted) return;
    const { top, bottom } = scroller.getBoundingClientRect();
    const depth = Math.min(0, y - top - EDGE) + Math.max(0, y - bottom + EDGE);
    if (depth !== 0) {
      scroller.scrollTop += Math.max(-EDGE, Math.min(depth, EDGE)) / 4;
      place();
    }
    requestAnimationFrame(scrollAtEdges);
  }

  function finish(type: 'history/endGroup' | 'history/cancelGroup'): void {
    listening.abort();
    ghost.remove();
    item.classList.remove('dragged');
    dispatch({ type });
  }

  function on(type: `pointer${'move' | 'up' | 'cancel'}`, act: typeof follow): void {
    board.addEventListener(type, (event) => event.pointerId === press.pointerId && act(event), {
      signal,
    });
  }

  // The board takes the pointer, since a card would lose it on its way to another list.
  board.setPointerCapture(press.pointerId);
  on('pointermove', follow);
  on('pointerup', () => finish('history/endGroup'));
  on('pointercancel', () => finish('history/cancelGroup'));
  addEventListener('keydown', ({ key }) => key === 'Escape' && finish('history/cancelGroup'), {
    signal,
  });
}

/** A copy of a card, to float under the pointer. */
function ghostOf(item: HTMLElement): HTMLElement {
  const ghost = item.cloneNode(true) as HTMLElement;
  const { left, top, width } = item.getBoundingClientRect();
  ghost.classList.add('ghost');
  ghost.inert = true;
  ghost.style.cssText = `left: ${left}px; top: ${top}px; width: ${width}px`;
  return ghost;
}
