// A page that uses the recipes of the undo guide. It is bundled beside them, and run in jsdom.
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { snapshot, subscribe } from 'valtio/vanilla';
import { createApp } from 'vue/dist/vue.esm-bundler.js';
import * as persisted from './persist';
import { Note } from './react';
import { note, store, todos } from './toolkit';
import * as ofValtio from './valtio';
import { useNote } from './vue';
import { Counter } from './zustand';

const settled = () => new Promise((resolve) => setTimeout(resolve, 20));

async function mount(render) {
  const root = document.body.appendChild(document.createElement('div'));
  render(root);
  while (!root.firstChild) await settled();
  const seen = () =>
    [...root.querySelectorAll('input, button')].map((one) => one.value || one.textContent);
  return {
    seen,
    async click(index) {
      root.querySelectorAll('button')[index].click();
      await settled();
      return seen();
    },
    async type(...texts) {
      const input = root.querySelector('input');
      for (const text of texts) {
        // React watches the element's own setter, and would take the event for no change.
        Reflect.set(HTMLInputElement.prototype, 'value', text, input);
        input.dispatchEvent(new Event('input', { bubbles: true }));
      }
      await settled();
      return seen();
    },
  };
}

const strictly = (Component) =>
  mount((root) =>
    createRoot(root).render(
      <StrictMode>
        <Component />
      </StrictMode>,
    ),
  );
const UNDO = { type: 'history/undo' };
const { added, received } = todos.actions;

window.visit = async () => {
  const form = await strictly(Note);
  const react = [await form.type('h', 'hi'), await form.click(0)];

  [added('mine'), received('theirs'), UNDO].forEach(store.dispatch);
  [note.actions.typed('a'), note.actions.typed('b'), note.actions.undone()].forEach(store.dispatch);
  const toolkit = [store.getState().todos.present, store.getState().note.text.present];

  while (!persisted.persistor.getState().bootstrapped) await settled();
  const after = (...actions) => (
    actions.forEach(persisted.store.dispatch),
    persisted.store.getState().todos.present
  );
  const persist = [after(), after(UNDO), after(added('a'), received('b'))];
  await persisted.persistor.flush();

  const counter = await strictly(Counter);
  const zustand = [
    counter.seen(),
    await counter.click(1),
    await counter.click(0),
    await counter.click(0),
  ];

  const template =
    '<input v-model="title" /> <button :disabled="!history.canUndo" @click="undo">Undo</button>';
  const app = await mount((root) => createApp({ setup: useNote, template }).mount(root));
  const vue = [await app.type('h', 'hi'), await app.click(0)];

  const valtio = [];
  subscribe(ofValtio.counter, () => valtio.push(snapshot(ofValtio.counter).history.present), true);
  ofValtio.move((history) => history.push(1));
  ofValtio.move((history) => history.undo());
  return JSON.stringify({ react, toolkit, persist, zustand, valtio, vue });
};
