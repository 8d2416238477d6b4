import { List, Map, OrderedMap, Record, Set, Stack } from 'immutable';
import {
  Config,
  Databoard,
  deleteIn,
  getIn,
  hasIn,
  History,
  LeveledMap,
  Scope,
  ScopeTree,
  setIn,
  updateIn,
} from 'immutable-scopes';
import * as light from 'immutable-scopes/history';
import { exactly } from './exactly.js';

interface Card {
  readonly title: string;
  readonly done: boolean;
  readonly note?: { text: string };
}
interface Outline {
  text: string;
  children: Outline[];
}
interface State {
  readonly user: { name: string; mode: 'light' | 'dark'; age: number; born: Date };
  readonly cards: readonly Card[];
  readonly byId: { [id: string]: Card };
  readonly point: [x: number, label: string];
  readonly selected: { id: number } | null;
  readonly shape: { kind: 'dot'; r: number } | { kind: 'line'; length: number };
  readonly outline: Outline;
  readonly extra: unknown;
}
declare const state: State;
declare const index: number;
declare const text: string;
declare const keys: string[];

// Plain data
exactly<State>()(getIn(state, []));
exactly<string>()(getIn(state, ['user', 'name']));
exactly<string>()(light.getIn(state, ['point', 1]));
exactly<string | undefined>()(getIn(state, ['cards', 0, 'title']));
exactly<string | undefined>()(getIn(state, ['cards', index, 'note', 'text']));
exactly<boolean | undefined>()(getIn(state, ['byId', text, 'done']));
exactly<number | undefined>()(getIn(state, ['selected', 'id']));
exactly<number | undefined>()(getIn(state, ['shape', 'r']));
exactly<string | undefined>()(getIn(state, ['outline', 'children', 0, 'children', 1, 'text']));
exactly<boolean>()(hasIn(state, ['anything', 1]));
// @ts-expect-error There is no such key.
getIn(state, ['user', 'nmae']);
// @ts-expect-error A string is no container.
getIn(state, ['user', 'name', 'length']);
// @ts-expect-error The length is no item.
getIn(state, ['cards', 'length']);
// @ts-expect-error A path is an array.
getIn(state, 'user.name');

exactly<State>()(setIn(state, ['user', 'mode'], 'dark'));
exactly<State>()(light.setIn(state, ['cards', index, 'done'], true));
exactly<State>()(setIn(state, ['byId', text], { title: '', done: false }));
exactly<State>()(setIn(state, ['selected'], null));
// @ts-expect-error It is no mode.
setIn(state, ['user', 'mode'], 'blue');
// @ts-expect-error A read may miss, but a write has to give a title.
setIn(state, ['cards', 0, 'title'], undefined);
// @ts-expect-error There is no such key.
setIn(state, ['user', 'nmae'], 'ada');
// @ts-expect-error A card needs more.
setIn(state, ['cards', 0], { title: '' });

declare const field: 'name' | 'age';
declare const word: 'name' | 'mode';
exactly<string | number>()(getIn(state, ['user', field]));
setIn(state, ['user', word], 'dark');
// @ts-expect-error It would not fit if the key is 'age'.
setIn(state, ['user', field], 'ada');

exactly<State>()(updateIn(state, ['user', 'age'], (age) => age + 1));
exactly<State>()(updateIn(state, ['cards'], (cards) => [...cards, { title: '', done: false }]));
updateIn(state, ['cards', index, 'title'], (title = '') => `${title}!`);
updateIn(state, ['user', 'mode'], (mode) => (mode === 'dark' ? 'light' : 'dark'));
updateIn(state, ['cards', index], (card) => card && { ...card, done: true });
// @ts-expect-error A name is always there.
updateIn(state, ['user', 'name'], () => undefined);
// @ts-expect-error The card may be missing.
updateIn(state, ['cards', index, 'title'], (title) => title.trim());
// @ts-expect-error The result has to fit.
updateIn(state, ['user', 'age'], String);

exactly<State>()(deleteIn(state, ['cards', 0]));
exactly<State>()(deleteIn(state, ['cards', 0, 'note']));
exactly<State>()(deleteIn(state, ['byId', 'a']));
exactly<State>()(deleteIn(state, ['byId', text]));
exactly<string>()(deleteIn(state, ['user', 'age']).user.name);
// @ts-expect-error It has been deleted.
void deleteIn(state, ['user', 'age']).user.age;
exactly<unknown>()(deleteIn(state, ['cards', 0, 'title']).cards);
exactly<unknown>()(deleteIn(state, ['point', 0]).point);

// What the compiler cannot follow
exactly<unknown>()(getIn(state, keys));
exactly<unknown>()(getIn(state, ['user', ...keys]));
exactly<unknown>()(getIn(state, ['user', text]));
exactly<unknown>()(getIn(state, ['cards', text]));
exactly<unknown>()(getIn(state, ['extra', 'a', 0]));
exactly<unknown>()(getIn(JSON.parse(''), ['a']));
exactly<State>()(setIn(state, keys, 1));
exactly<State>()(deleteIn(state, keys));
updateIn(state, keys, (old) => exactly<unknown>()(old));
setIn({}, ['a', 'b'], 1);

export function helper<T>(value: T, path: readonly unknown[]): T {
  const copied = setIn(value, path, getIn(value, path));
  return deleteIn(updateIn(copied, keys, String), keys);
}

// Collections
const Point = Record({ x: 0, tags: List<string>() });
const held = {
  map: Map<string, List<Card>>(),
  ordered: OrderedMap<number, string>(),
  fields: Map({ n: 1, s: '' }),
  set: Set<string>(),
  stack: Stack<number>(),
  point: Point(),
  native: new globalThis.Map<number, Card>(),
  members: new globalThis.Set<number>(),
};
exactly<string | undefined>()(getIn(held, ['map', 'todo', 0, 'title']));
exactly<string | undefined>()(getIn(held, ['ordered', 1]));
exactly<number>()(getIn(held, ['fields', 'n']));
exactly<string | undefined>()(getIn(held, ['set', 'a']));
exactly<number | undefined>()(getIn(held, ['stack', 0]));
exactly<number>()(getIn(held, ['point', 'x']));
exactly<string | undefined>()(getIn(held, ['point', 'tags', 0]));
exactly<boolean | undefined>()(getIn(held, ['native', 1, 'done']));
exactly<number | undefined>()(getIn(held, ['members', 1]));
exactly<typeof held>()(deleteIn(held, ['map', 'size']));
exactly<typeof held>()(deleteIn(held, ['point', 'x']));
exactly<unknown>()(deleteIn(held, ['fields', 'n']).fields);
// @ts-expect-error The keys are numbers.
getIn(held, ['native', 'size']);
// @ts-expect-error That field is a number.
setIn(held, ['fields', 'n'], '');
// @ts-expect-error A Record has no other fields.
setIn(held, ['point', 'y'], 0);
// @ts-expect-error A title is text.
setIn(held, ['map', 'todo', 0, 'title'], 1);

// Structures
const ours = {
  scope: Scope.empty<string, Card>(),
  typed: Scope.typed({ user: { id: 7 }, tries: 1 }).extend({ admin: true }),
  tree: ScopeTree.empty<symbol, number[]>(),
  board: Databoard.empty(),
  menu: LeveledMap.empty<string, Card>(),
  config: Config.from({ db: { port: 1, hosts: ['a'] } }),
  loose: Config.empty(),
  history: History.of({ n: 1 }),
};
exactly<string | undefined>()(getIn(ours, ['scope', 'size', 'title']));
exactly<number>()(getIn(ours, ['typed', 'user', 'id']));
exactly<number | undefined>()(getIn(ours, ['tree', Symbol.iterator, 0]));
exactly<unknown>()(getIn(ours, ['board', 'a', 'b']));
exactly<string | undefined>()(getIn(ours, ['menu', ['food', 'tea'], 'title']));
exactly<number>()(getIn(ours, ['config', 'db', 'port']));
exactly<readonly string[]>()(getIn(ours, ['config', 'db', 'hosts']));
exactly<unknown>()(getIn(ours, ['loose', 'db', 'port']));
exactly<typeof ours>()(setIn(ours, ['typed', 'admin'], false));
exactly<typeof ours>()(deleteIn(ours, ['scope', 'size']));
exactly<typeof ours>()(deleteIn(ours, ['config', 'db', 'port']));
exactly<unknown>()(deleteIn(ours.typed, ['tries']));
// @ts-expect-error A port is a number.
setIn(ours, ['config', 'db', 'port'], '80');
// @ts-expect-error So is an id.
setIn(ours, ['typed', 'user', 'id'], '7');
// @ts-expect-error The key of a leveled map is a chain.
getIn(ours, ['menu', 'food']);
// @ts-expect-error A history is no container.
getIn(ours, ['history', 'present']);

// The structures as collections
const mixed = Scope.from<string | number>({});
exactly<Scope<string, boolean>>()(mixed.map((value, key) => value === key));
exactly<Scope<string, number>>()(mixed.filter((v): v is number => typeof v === 'number'));
exactly<LeveledMap<string, number>>()(ours.menu.map((_, chain) => chain.length));
exactly<number>()(ours.scope.toSeq().reduce((sum, { title }) => sum + title.length, 0));
exactly<typeof ours.menu>()(LeveledMap.fromNested(ours.menu.toNested()));

type Row = { id: number; boss: number | null; name: string };
declare const rows: Row[];
exactly<LeveledMap<number, Row>>()(LeveledMap.fromRows(rows, { key: 'id', parent: 'boss' }));
exactly<LeveledMap<string, Row>>()(
  LeveledMap.fromRows(rows, { key: (row) => `#${row.id}`, parent: (row) => row.boss }),
);
// @ts-expect-error There is no such field.
LeveledMap.fromRows(rows, { key: 'id', parent: 'parent' });

// A library can publish what it infers.
export const nested = ours.menu.toNested();
export const smaller = deleteIn(state, ['user', 'age']);
export const rename = (old: State, name: string) => setIn(old, ['user', 'name'], name);
