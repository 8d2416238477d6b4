import { Map } from 'immutable';
import {
  deserialize,
  History,
  merge3,
  Pipeline,
  Scope,
  type MergeStrategy,
  type TypedScope,
} from 'immutable-scopes';
import { z } from 'zod';
import { exactly } from './exactly.js';

type Loose = Scope<string, unknown>;

// Reads
export const session = Scope.typed({ user: 'ada', tries: 1 }, { name: 'session' });
exactly<string>()(session.get('user'));
exactly<number>()(session.getOrThrow('tries'));
exactly<number | undefined>()(session.get('tries', { levels: 0 }));
exactly<number>()(session.toObject().tries);
exactly<number | undefined>()(session.toObject({ levels: 0 }).tries);
exactly<boolean>()(session.has('anything'));
exactly<MergeStrategy>()(session.strategy);
exactly<Date>()(session.getAs('since', z.coerce.date()));
// @ts-expect-error There is no such key.
session.get('usr');
// @ts-expect-error Nor is there for this read.
session.getOrThrow('usr');

// set
export const grown = session.set('admin', true).set('tries', 'many');
exactly<boolean>()(grown.get('admin'));
exactly<string>()(grown.get('tries'));
exactly<string>()(grown.get('user'));
exactly<typeof session>()(session.set('tries', 2));
export const several = session.setAll({ tries: [1], more: null });
exactly<number[]>()(several.get('tries'));
// @ts-expect-error The old version has not gained the key.
session.get('admin');

interface Settings {
  mode: 'light' | 'dark';
  zoom?: number;
}
let settings = Scope.typed<Settings>({ mode: 'light' });
settings = settings.set('mode', 'dark').set('zoom', 2);
exactly<'light' | 'dark'>()(settings.get('mode'));
exactly<number | undefined>()(settings.get('zoom'));
settings = settings.setAll({ mode: 'dark' });
exactly<'light' | 'dark'>()(settings.extend({ mode: 'dark', more: 1 }).get('mode'));
const nested = Scope.typed({ tags: ['a'], user: { id: 1 } });
exactly<string[]>()(nested.extend({ tags: [] }).get('tags'));
exactly<string>()(nested.extend({ user: { id: 2, name: 'ada' } }).get('user').name);
export const assignOne = <K extends keyof Settings>(key: K, value: Settings[K]): typeof settings =>
  settings.assign(key, value);
export const setOne = <K extends keyof Settings>(key: K, value: Settings[K]): typeof settings =>
  settings.set(key, value);

// extend and exit
export const block = grown.extend({ user: 7, inner: [1] });
exactly<number>()(block.get('user'));
exactly<boolean>()(block.get('admin'));
exactly<typeof grown>()(block.exit());
exactly<typeof grown>()(block.set('late', 1).parent);
exactly<string>()(session.extend().set('user', 1).exit().get('user'));
exactly<string>()(session.extend(undefined, { local: true }).extend({}).exit().exit().get('user'));
exactly<undefined>()(session.parent);
// @ts-expect-error The key ended with its level.
block.exit().get('inner');
// @ts-expect-error There is nothing outside the root.
session.exit().get('user');

// delete
export const uncovered = block.delete('user');
exactly<string>()(uncovered.get('user'));
exactly<boolean>()(block.delete('admin').get('admin'));
// @ts-expect-error No level has it now.
block.delete('inner').get('inner');
// @ts-expect-error The same at the root.
session.delete('user').get('user');

// assign and update
exactly<typeof block>()(block.assign('admin', false).update('user', (n) => n + 1));
// @ts-expect-error An outer level would then hold what its type rules out.
block.assign('admin', 'yes');
// @ts-expect-error The same holds for what is computed.
block.update('admin', String);
// @ts-expect-error It is not bound.
block.assign('nobody', 1);

// What may or may not be written has either type.
declare const perhaps: { user?: number; extra?: boolean };
export const unsure = session.extend(perhaps);
exactly<string | number | undefined>()(unsure.get('user'));
exactly<boolean | undefined>()(unsure.get('extra'));
declare const either: { user: number } | { tries: string };
exactly<string | number>()(session.extend(either).get('user'));
declare const oneOfTwo: 'user' | 'other';
exactly<string | boolean>()(session.set(oneOfTwo, true).get('user'));
exactly<boolean | undefined>()(session.set(oneOfTwo, true).get('other'));
declare const oldKey: 'user' | 'tries';
exactly<string | number>()(session.set(oldKey, 1).get('user'));
exactly<Loose>()(session.assign(oldKey, 1));
exactly<Loose>()(session.update(oldKey, () => 1));
let tally = Scope.typed({ a: 1, b: 2 });
for (const key of ['a', 'b'] as const) {
  tally = tally
    .set(key, 0)
    .assign(key, 1)
    .update(key, (n) => n + 1);
}
declare const overrides: Partial<Settings>;
exactly<'light' | 'dark' | undefined>()(settings.extend(overrides).get('mode'));
exactly<string | number>()(session.extend(text ? { user: 1 } : undefined).get('user'));

// What the compiler cannot follow gives values of unknown type.
declare const text: string;
declare const pattern: `u${string}`;
declare const counts: Record<string, number>;
exactly<Loose>()(session.set(text, 1));
exactly<Loose>()(session.set(pattern, 1));
exactly<Loose>()(session.set('user', 1, { namespace: 'types' }));
exactly<Loose>()(session.extend(counts));
exactly<Loose>()(session.extend(counts as object));
exactly<Loose>()(session.extend(Map({ user: 1 })));
exactly<Loose>()(session.extend([['user', 1]]));
exactly<Loose>()(session.setAll(counts));
exactly<Loose>()(session.delete(text));
exactly<Loose>()(session.merge({ user: 'bob' }));
exactly<Loose>()(session.withEntries({}));
exactly<Loose>()(block.withParent(undefined));
exactly<number | undefined>()(Scope.typed(counts).get('a'));
exactly<string | undefined>()(Scope.typed(process.env).get('HOME'));
// @ts-expect-error The keys of a Map are not in its type. `from` takes one.
Scope.typed(new globalThis.Map([['a', 1]]));

// A function asks only for the keys that it needs.
const greet = (scope: TypedScope<{ user: string }>): string => scope.get('user');
[greet(session), greet(grown), greet(grown.extend({ more: 1 })), greet(uncovered)].join();
// @ts-expect-error Here it is a number.
greet(block);
// @ts-expect-error Here it is missing.
greet(Scope.typed({ tries: 1 }));
// @ts-expect-error Here nothing is known.
greet(Scope.from({ user: 'ada' }));
export const nameIn = <V extends { user: string }>(scope: TypedScope<V>): string =>
  scope.get('user');
export const counted = <V>(scope: TypedScope<V>) => scope.extend({ count: 0 });
exactly<number>()(counted(session).get('count'));
export const make = <V extends object>(values: V): TypedScope<V> => Scope.typed(values);

let deep: TypedScope<{ tries: number }> = session;
for (const n of [1, 2]) deep = deep.extend({ tries: n });
exactly<Loose>()(deep.exit());

// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- Only an interface can name itself here.
interface Level extends TypedScope<{ tries: number }, Level | undefined> {}
let level: Level = session;
level = level.extend({ tries: 2 });
level = level.exit();
for (let outer: Level | undefined = level; outer; outer = outer.parent) outer.get('tries');

// It is a scope to the rest of the library.
export const loose: Loose = block;
block.changesSince(session);
Scope.from<unknown>({}).withParent(session);
exactly<string>()(block.pipe((scope) => scope.exit()).get('user'));
export const history = History.of(session).update((scope) => scope.update('tries', (n) => n + 1));
exactly<number>()(history.present.get('tries'));
exactly<string>()(merge3(session, session, deserialize<typeof session>('')).value.get('user'));
Pipeline.strict<{ user: string }>().run(session);
