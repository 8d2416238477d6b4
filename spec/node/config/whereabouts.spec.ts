import { loadConfigSync } from 'immutable-scopes/node';
import { runBuilt, temporaryFolder, writerIn } from '../../support/child';

const cwd = temporaryFolder();
const write = writerIn(cwd);

describe('the secret file of a variable is read wherever the variable is named', () => {
  const env = { TOKEN_FILE: write('token', 'hush\n') };
  const TEMPLATES = ['${env:TOKEN}', '${no:-${env:TOKEN}}', '${env:NO:-${no:-${env:TOKEN:-x}}}'];
  const PLACES = {
    'a file': (text) => [write('top.json', JSON.stringify({ a: text })), {}, 'a'],
    'an item': (text) => [write('deep.json', JSON.stringify({ a: [{ b: text }] })), {}, 'a.0.b'],
    'a .env file': (text) => [write('.env', `A=${text}`), { defaults: { a: '' } }, 'a'],
    'the defaults': (text) => [[], { defaults: { a: text } }, 'a'],
  };

  test.each(Object.entries(PLACES))('in %s', (_, placed) => {
    for (const text of TEMPLATES) {
      const [files, options, key] = placed(text);
      const config = loadConfigSync(files, { ...options, env, expand: true, secretFiles: true });
      expect([text, config.get(key)]).toEqual([text, 'hush']);
      expect(JSON.stringify(config)).not.toContain('hush');
    }
  });
});

test('relative paths keep their meaning after process.chdir', () => {
  for (const side of ['here', 'there']) {
    write(`${side}/app.json`, JSON.stringify({ file: side }));
    write(`${side}/config/default.json`, JSON.stringify({ folder: side }));
    write(`${side}/token`, side);
  }
  const found = runBuilt(`
    import { readdirSync } from 'node:fs';
    import { editConfigFile, loadConfig, saveSnapshot, watchConfig } from 'immutable-scopes/node';
    const go = (side) => process.chdir(${JSON.stringify(cwd)} + '/' + side);
    const whileAway = async (start) => {
      go('here');
      const result = start();
      go('there');
      return result;
    };
    const files = ['app.json', { dir: 'config' }];
    const options = { defaults: { token: '' }, env: { TOKEN_FILE: 'token' }, secretFiles: true };

    const loaded = await whileAway(() => loadConfig(files, options));
    const live = await whileAway(() => watchConfig(files, { ...options, journal: 'journal' }));
    await whileAway(() => editConfigFile('app.json', (file) => file.set('edited', true)));
    await whileAway(() => saveSnapshot('saved', 1));
    await live.reload();
    await live.close();
    console.log(JSON.stringify([
      loaded.toObject(),
      live.current.toObject(),
      ...['../here', '.'].map((folder) => readdirSync(folder).sort()),
    ]));`);
  const settings = { file: 'here', folder: 'here', token: 'here' };
  expect(found).toEqual([
    settings,
    { ...settings, edited: true },
    ['app.json', 'config', 'journal', 'saved', 'token'],
    ['app.json', 'config', 'token'],
  ]);
});
