import { Config } from 'immutable-scopes';

const start = Config.from({ host: 'a', url: 'pg://${host}', spare: 1 }, { expand: true })
  .push(Config.from({ copy: '${url}' }, { name: 'first' }), Config.from({}, { name: 'last' }))
  .set('extra', 1);

/** One call of each method that makes a version. None of them touches the references. */
const EDITS = {
  rename: (config) => config.rename('other'),
  setActive: (config) => config.setActive(false).setActive(true),
  push: (config) => config.push(Config.from({ more: 1 })),
  pushEnv: (config) => config.pushEnv({ SPARE: '2' }),
  pop: (config) => config.pop(),
  updateLayer: (config) => config.updateLayer('first', (layer) => layer.rename('other')),
  removeLayer: (config) => config.removeLayer('last'),
  set: (config) => config.set('spare', 2),
  update: (config) => config.update('spare', (n) => n + 1),
  delete: (config) => config.delete('spare'),
  reset: (config) => config.reset('extra'),
  setDefault: (config) => config.setDefault('spare', 2),
  deleteDefault: (config) => config.deleteDefault('spare'),
};

test.each(Object.entries(EDITS))('references stay live through %s', (_, edit) => {
  const read = (config) => [config.get('url'), config.get('copy')];
  expect(read(edit(start))).toEqual(['pg://a', 'pg://a']);
  for (const change of [(c) => c.set('host', 'b'), (c) => c.setDefault('host', 'b')]) {
    expect(read(change(edit(start)))).toEqual(['pg://b', 'pg://b']);
    expect(read(edit(change(start)))).toEqual(['pg://b', 'pg://b']);
  }
});
