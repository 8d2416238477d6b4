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
