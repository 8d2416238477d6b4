import { inspect } from 'node:util';
import fc from 'fast-check';
import { merge3, Phases } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { attempt, codeOf, thrown } from '../support/errors';
import { describeFixture, describeVersions } from '../support/versions-contract';
import { fanIn } from '../pipeline/samples';

const name = fc.constantFrom('check', 'Gen', 'BUILD', '_2', 'constructor', '__proto__', 'length');
const names = fc.uniqueArray(name, { minLength: 1 });

test('every version agrees with a list and an index', () => {
  const script = scriptOf(fc.option(fc.mixedCase(name), { freq: 2 }), 10);
  fc.assert(
    fc.property(names, script, (list, moves) => {
      const first = { phases: Phases.from(list), index: 0 };
      const versions = runVersions(first, moves, ({ phases, index }, to) => {
        const place =
          to === null
            ? Math.min(index + 1, list.length - 1)
            : list.findIndex((known) => known.toUpperCase() === to.toUpperCase());
        const { value, code } = attempt(() => (to === null ? phases.advance() : phases.at(to)));
        if (to !== null) expect(phases.has(to)).toBe(place >= 0);
        expect(code).toBe(place < 0 ? 'UNKNOWN_PHASE' : undefined);
        expect(value === phases).toBe(place === index);
        return place < 0 ? { phases, index } : { phases: value, index: place };
      });
      const choices = Object.fromEntries(list.map((known, at) => [known.toUpperCase(), at]));
      for (const { phases, index } of versions) {
        expect([phases.names, [...phases], phases.current]).toEqual([list, list, list[index]]);
        expect([phases.indexOf(), phases.on(choices)]).toEqual([index, index]);
        expect(phases.after()).toBe(list[index + 1]);
        expect(phases.isLast()).toBe(index === list.length - 1);
      }
    }),
  );
});

describeVersions('Phases', {
  start: names.map((list) => Phases.from(list)),
  edit: fc.oneof(
    fc.constant((phases) => phases.advance()),
    name.map((to) => (phases) => (phases.has(to) ? phases.at(to) : phases)),
    names.map((list) => () => Phases.from(list)),
  ),
  invariant: (phases) => expect(Phases.from(phases.names).at(phases.current)).toEqual(phases),
});

describeFixture('phases', () => [Phases.from(), Phases.from(['Lint', 'build', 'ship']).advance()]);

const phases = Phases.from();

test('moving to a phase that the other side dropped is a merge conflict', () => {
  const { value, conflicts } = merge3(phases, phases.advance(), Phases.from(['check']));
  expect([value, conflicts.length]).toEqual([phases.advance(), 1]);
});

test('the default is check and gen, and it prints', () => {
  expect(inspect(phases)).toBe('Phases [check] → gen');
  expect(JSON.stringify(phases.advance())).toBe('{"names":["check","gen"],"current":"gen"}');
});

test.each([[[]], [['1st']], [['a b']], [['é']], [['']], [['a', 'A']], [[1]], ['check'], [null]])(
  'the names %j are refused',
  (list) => expect(codeOf(() => Phases.from(list))).toBe('INVALID_ARGUMENT'),
);

test('an unknown name is an error that lists the phases', () => {
  for (const method of ['indexOf', 'isLast', 'after', 'at']) {
    const error = thrown(() => phases[method]('gne'));
    expect(error).toMatchObject({ code: 'UNKNOWN_PHASE', phase: 'gne' });
    expect(error.message).toContain('check, gen');
  }
  expect(phases.has('chec\u212A')).toBe(false);
});

test('on calls only the choice for this phase, and checks every name', () => {
  const gen = jest.fn(() => 2);
  expect([phases.on({ gen }), gen.mock.calls]).toEqual([undefined, []]);
  expect(phases.advance().on({ check: 1, gen })).toBe(2);
  expect(codeOf(() => phases.on({ check: 1, gne: 2 }))).toBe('UNKNOWN_PHASE');
  expect(codeOf(() => phases.on({ gen: 1, GEN: 2 }))).toBe('INVALID_ARGUMENT');
  expect(codeOf(() => phases.on('check'))).toBe('INVALID_ARGUMENT');
});

describe.each(['run', 'runAsync'])('%s, phase by phase', (method) => {
  const build = fanIn([
    (s) => ({ files: s.get('sources').length }),
    (s) =>
      s.get('phase').on({
        check: () => ({ compiler: s.get('cc') }),
        gen: () => ({ command: `${s.get('compiler')} ${s.getOrThrow('flags')}` }),
      }),
  ]);
  const context = { sources: ['a.c'], cc: 'gcc', flags: '-O2', compiler: 'shadowed' };
  const run = async (...args) => phases[method](...args);
  const ranIn = (runs) => Object.entries(runs).map(([phase, { ran }]) => [phase, ...ran].join(' '));

  test('each phase sees the outputs of the last, and repeats only what differs', async () => {
    const runs = await run(build, context);
    expect(runs.gen.outputs.out).toEqual({ files: 1, command: 'gcc -O2' });
    expect(ranIn(runs)).toEqual(['check s0 s1', 'gen s1']);
    const next = await run(build, { ...context, flags: '-g' }, { previous: runs });
    expect(ranIn(next)).toEqual(['check', 'gen s1']);
    expect(Object.keys(await phases.at('gen')[method](build, context))).toEqual(['gen']);
  });

  test('a failure carries its phase, and the runs to go on from', async () => {
    const { flags, ...lacking } = context;
    const error = await run(build, lacking).catch((error) => error);
    expect(error).toMatchObject({ code: 'STEP_FAILED', step: 's1', phase: 'gen' });
    expect(ranIn(await run(build, context, { previous: error.runs }))).toEqual(['check', 'gen s1']);
  });

  test('bad arguments are refused', async () => {
    const lone = build.run({ ...context, phase: phases });
    for (const args of [
      [{}],
      [build, context, { previous: lone }],
      [build, context, { previous: { gen: 1 } }],
      [build, context, { goal: 'out' }],
      [build, context, null],
    ]) {
      await expect(run(...args)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    }
  });
});
