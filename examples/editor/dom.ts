export function find<E extends Element = HTMLElement>(
  selector: string,
  root: ParentNode = document,
): E {
  return root.querySelector<E>(selector)!;
}

/** A copy of the template with this id. */
export function stamp(id: string): HTMLElement {
  return find<HTMLTemplateElement>(`#${id}`).content.firstElementChild!.cloneNode(
    true,
  ) as HTMLElement;
}

/** Makes `items` the children of `list`, and leaves in place those that are in order already. */
export function setChildren(list: HTMLElement, items: readonly HTMLElement[]): void {
  const wanted = new Set<Element>(items);
  for (const child of [...list.children]) if (!wanted.has(child)) child.remove();
  items.forEach((item, n) => {
    if (list.children[n] !== item) list.insertBefore(item, list.children[n] ?? null);
  });
}

/**
 * Redraws a part of the page. An element loses the focus when it is moved, hidden or removed, so the
 * focus goes back to it, or else to the first of its `standIns` that is still shown.
 */
export function keepingFocus(
  part: HTMLElement,
  standIns: (focused: HTMLElement) => (HTMLElement | null | undefined)[],
  redraw: () => void,
): void {
  const focused = document.activeElement as HTMLElement;
  const candidates = part.contains(focused) ? [focused, ...standIns(focused)] : [];
  redraw();
  candidates.find((one) => one?.isConnected && !one.hidden)?.focus({ preventScroll: true });
}
