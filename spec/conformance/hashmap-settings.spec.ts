import { Config } from 'immutable-scopes';
import { outcome, recordedOutcome, replay } from './replay';

const LABELS = {
  LAYER_NOT_FOUND: 'not_found',
  KEY_NOT_FOUND: 'no_value',
  WRONG_TYPE: 'wrong_type',
};
const GUARDS = { int: Number.isInteger, string: (value) => typeof value === 'string' };

const build = ({ name, active, settings = {}, children = [] }) =>
  Config.from(settings, { name, active }).push(...children.map(build));

const dump = (config) => ({
  name: config.name,
  ...(!config.isActive && { active: false }),
  ...([...config].length > 0 && { settings: config.toObject() }),
  ...(config.layers.size > 0 && { children: config.layers.toArray().map(dump) }),
});

/** For each operation, its result and, if it writes, the next version of its target. */
const OPERATIONS = {
  get: (config, { key }) => [config.get(key)],
  contains_key: (config, { key }) => [config.has(key)],
  get_as: (config, { key, type }) => [config.getAs(key, GUARDS[type])],
  settings: (config) => [config.toObject()],
  child_names: (config) => [config.layers.toArray().map((layer) => layer.name)],
  active: (config) => [config.isActive],
  dump: (config) => [dump(config)],
  insert: (config, { key, value }, reshapes) => [
    config.get(key),
    config[reshapes('own-values') ? 'setDefault' : 'set'](key, value),
  ],
  remove: (config, { key }, reshapes) => [
    config.get(key),
    config[reshapes('own-values') ? 'deleteDefault' : 'delete'](key),
  ],
  set_active: (config, { active }) => [
    config.setActive(active) !== config,
    config.setActive(active),
  ],
  rename: (config, { name }) => [config.name, config.rename(name)],
  push: (config, { account }) => [null, config.push(build(account))],
  pop: (config) => [config.layers.isEmpty() ? null : dump(config.layers.last()), config.pop()],
};

replay('hashmap-settings', ({ steps }, reshapes) => {
  const handles = [];
  function run(step) {
    const { op, h, id, path = [] } = step;
    if (op === 'new') return void (handles[id] = build(step.account));
    const target = path.length > 0 ? handles[h].layer(...path) : handles[h];
    if (op === 'clone') return void (handles[id] = target);
    const [result, next] = OPERATIONS[op.replace(/^deep_/, '')](target, step, reshapes);
    if (!next) return result;
    handles[h] = path.length > 0 ? handles[h].updateLayer(path, () => next) : next;
    return reshapes('write-result') ? result : null;
  }
  for (const step of steps) {
    expect({ step, ...outcome(() => run(step), LABELS) }).toEqual({
      step,
      ...recordedOutcome(step),
    });
  }
});
