import { List } from 'immutable';
import { deserialize, diff, History, patch, serialize, type HistoryStep } from 'immutable-scopes';

type Lines = List<string>;

const STORE = 'immutable-scopes-editor';
const text = document.querySelector('textarea')!;
const undo = document.querySelector<HTMLButtonElement>('#undo')!;
const redo = document.querySelector<HTMLButtonElement>('#redo')!;

const saved = localStorage.getItem(STORE);
let history = saved ? deserialize<History<Lines>>(saved) : History.of(List(['']), { limit: 200 });

function show(next: History<Lines>): void {
  history = next;
  const content = history.present.join('\n');
  if (text.value !== content) text.value = content;
  undo.disabled = !history.canUndo;
  redo.disabled = !history.canRedo;
  const { steps } = history;
  const roots = steps.filter(({ parent }) => parent === undefined);
  document.querySelector('#tree')!.replaceChildren(...roots.map((root) => branch(root, steps)));
  localStorage.setItem(STORE, serialize(history));
}

/** The steps from `first` to its newest descendant, each with its other branches under it. */
function branch(first: HistoryStep, steps: HistoryStep[]): HTMLElement {
  const list = document.createElement('ul');
  for (let step: HistoryStep | undefined = first; step;) {
    const { id, label = 'Start' }: HistoryStep = step;
    const item = list.appendChild(document.createElement('li'));
    const button = item.appendChild(document.createElement('button'));
    button.textContent = label;
    button.ariaCurrent = String(id === history.id);
    button.onclick = () => show(history.goto(id));
    const children: HistoryStep[] = steps.filter(({ parent }) => parent === id);
    step = children.pop();
    item.append(...children.map((child) => branch(child, steps)));
  }
  return list;
}

text.oninput = (event) => {
  // Patching the old lines, rather than keeping the new ones, shares those that did not change.
  const lines = patch(history.present, diff(history.present, List(text.value.split('\n'))));
  // Keystrokes of one kind in one word are one step.
  const words = text.value.slice(0, text.selectionStart).trimEnd().split(/\s+/);
  const deleting = (event as InputEvent).inputType.startsWith('delete');
  const label = deleting ? 'Delete' : `Type “${words.at(-1)}”`;
  show(history.push(lines, { label, group: deleting ? 'delete' : words.length }));
};
text.onkeydown = (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== 'z') return;
  event.preventDefault();
  show(event.shiftKey ? history.redo() : history.undo());
};
undo.onclick = () => show(history.undo());
redo.onclick = () => show(history.redo());
show(history);
