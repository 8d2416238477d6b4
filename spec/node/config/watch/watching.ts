import { EventEmitter, on } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { watchConfig } from 'immutable-scopes/node';
import { temporaryFolder, writerIn } from '../../../support/child';

const root = temporaryFolder();
const open = [];
afterEach(() => Promise.all(open.splice(0).map((live) => live.close())));

/** A new folder with these files, and a way to watch in it. `next()` waits for what a listener is told. */
export function site(files) {
  const cwd = mkdtempSync(join(root, 'site-'));
  const write = writerIn(cwd);
  for (const [name, text] of Object.entries(files)) write(name, text);
  async function watch(entries, options?) {
    const emitter = new EventEmitter();
    const [events, told] = [on(emitter, 'told'), []];
    const tell = (what) => (told.push(what), emitter.emit('told', what));
    const listeners = {
      onChange: (config) => tell(config.toObject()),
      onError: (error) => tell(error.code ?? error.message),
    };
    const live = await watchConfig(entries, { cwd, settle: 15, ...listeners, ...options });
    open.push(live);
    return { live, told, next: async () => (await events.next()).value[0] };
  }
  return { cwd, write, watch, path: (name) => join(cwd, name) };
}

export const labelsOf = ({ history }) => history.log().map(({ label }) => label);

/** A service with a journal, which has started. `restart` takes options in place of those that it had. */
export async function service(files, entries, options?) {
  const { watch, ...rest } = site(files);
  const usual = { journal: 'journal', secrets: ['**.password'], settle: 60_000, ...options };
  const app = {
    ...rest,
    live: undefined,
    told: [],
    settings: () => app.live.current.toObject(),
    deploy: (text, name = 'app.yaml') => (rest.write(name, text), app.live.reload()),
    async restart(more?, others = entries) {
      await app.live?.close();
      return Object.assign(app, await watch(others, { ...usual, ...more }));
    },
  };
  return app.restart();
}
