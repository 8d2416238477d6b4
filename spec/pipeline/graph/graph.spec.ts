import { inspect } from 'node:util';
import { List } from 'immutable';
import { deserialize, diff, History, merge3, patch, Pipeline, serialize } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';
import { describeFixture } from '../../support/versions-contract';
import { fanIn, invoice, ORDER, single } from '../samples';

const idle = () => undefined;

describe('building', () => {
  test('it lists its names, sources first', () => {
    expect([...invoice.step('aside', idle)]).toEqual(['price', 'tax', 'invoice', 'aside']);
    expect([invoice.size, invoice.isEmpty(), Pipeline.empty().isEmpty()]).toEqual([3, false, true]);
  });

  test('an edit that changes nothing returns the same pipeline', () => {
    const one = single(idle, { needs: ['a', 'b'] });
    expect(one.redefine('only', idle, { needs: ['b', 'a'] })).toBe(one);
    expect(one.connect('only', 'out').disconnect('out', 'only').withDefaultGoal('out')).toBe(one);
  });

  test('a cycle is refused and named', () => {
    const error = thrown(() => invoice.order('invoice', 'price'));
    expect(error).toMatchObject({ code: 'CYCLE', cycle: ['invoice', 'price', 'tax', 'invoice'] });
    expect(error.message).toContain('"invoice" → "price" → "tax" → "invoice"');
    expect(thrown(() => invoice.connect('tax', 'tax')).cycle).toEqual(['tax', 'tax']);
  });

  test('an unknown step, a duplicate name and a missing edge are named', () => {
    for (const method of ['connect', 'order', 'disconnect', 'remove', 'sourcesOf', 'targetsOf']) {
      const error = thrown(() => invoice[method]('tux', 'tax'));
      expect(error).toMatchObject({ code: 'UNKNOWN_STEP', step: 'tux' });
      expect(error.message).toContain('"tux"');
    }
    expect(thrown(() => invoice.goal('tax'))).toMatchObject({
      code: 'DUPLICATE_STEP',
      step: 'tax',
    });
    expect(thrown(() => invoice.inject('price', 'invoice', 'x', idle))).toMatchObject({
      code: 'UNKNOWN_EDGE',
      source: 'price',
      target: 'invoice',
    });
  });

  test('bad arguments are refused', () => {
    for (const call of [
      () => Pipeline.empty({ strategy: 'first' }),
      () => invoice.step(1, idle),
      () => invoice.step('x', {}),
      () => invoice.step('x', invoice.remove('invoice')),
      () => invoice.step('x', idle, { needs: 'qty' }),
      () => invoice.step('x', idle, { need: ['qty'] }),
      () => invoice.step('x', idle, { bindings: [[1, 2]] }),
      () => invoice.redefine('invoice', idle),
      () => invoice.withDefaultGoal('tax'),
      () => invoice.connect('price', 'tax', { to: 'x' }),
      () => invoice.connect('price', 'tax', { from: 'x', link: idle }),
      () => invoice.inject('price', 'tax', 'x', idle, true),
      () => invoice.toMermaid({}),
    ]) {
      expect(codeOf(call)).toBe('INVALID_ARGUMENT');
    }
  });

  test('any number of steps can be injected at either end of an edge', () => {
    const mark = (letter) => (s) => ({ text: s.get('text') + letter });
    const pipeline = Pipeline.from({ start: () => ({ text: '' }) })
      .goal('out')
      .connect('start', 'out', { link: mark('-') })
      .inject('start', 'out', 'b', mark('b'))
      .inject('start', 'out', 'c', mark('c'), 'after')
      .inject('start', 'out', 'a', mark('a'), 'before')
      .inject('start', 'out', 'd', mark('d'), 'after');
    expect(pipeline.run().outputs.out.text).toBe('ab-cd');
  });
});

describe('drawing', () => {
  const everything = Pipeline.empty()
    .step('a', idle, { needs: ['k'], bindings: { n: 1 } })
    .step('inner', single(idle))
    .goal('out')
    .goal('other')
    .order('a', 'inner')
    .connect('a', 'out', { from: 'x', to: 'y' })
    .connect('inner', 'out', { link: idle });

  test('console.log and JSON show steps and edges', () => {
    expect(inspect(everything).split('\n')).toEqual([
      'Pipeline',
      "├─ 'a'",
      "├─ 'inner' ← 'a' (order)",
      "├─ default goal 'out' ← 'a' ('x' as 'y'), 'inner' (link)",
      "└─ goal 'other'",
    ]);
    expect(inspect(fanIn(Array(12).fill({})))).toContain('… 2 more');
    expect(JSON.parse(JSON.stringify(everything))).toMatchObject({
      defaultGoal: 'out',
      steps: [
        { name: 'a', needs: ['k'], bindings: { n: 1 } },
        { name: 'inner', pipeline: { goals: ['out'] } },
        {
          inputs: [
            { from: 'x', to: 'y' },
            { source: 'inner', passes: 'link' },
          ],
        },
        { name: 'other', inputs: [] },
      ],
    });
  });

  test('toMermaid tells the kinds of node and edge apart', () => {
    expect(everything.toMermaid().split('\n  ')).toEqual([
      'flowchart LR',
      'n0["a"]',
      'n1[["inner"]]',
      'n2(["out"])',
      'n3(["other"])',
      'n0 -.-> n1',
      'n0 -->|"x as y"| n2',
      'n1 -->|"link"| n2',
    ]);
  });

  test('with a run, it marks what happened to each step', () => {
    const pipeline = fanIn([{}, (s) => ({ n: s.get('n') }), (s) => ({ m: s.getOrThrow('m') })]);
    const { run } = thrown(() => pipeline.run({ n: 2 }, { previous: pipeline.run({ m: 1 }) }));
    const marks = [
      ...pipeline
        .step('new', idle)
        .toMermaid(run)
        .matchAll(/:::(\w+)/g),
    ];
    expect(marks.map(([, mark]) => mark)).toEqual([
      'reused',
      'ran',
      'failed',
      'skipped',
      'skipped',
    ]);
  });

  test('names stay text', () => {
    const name = 'end"]\nclick n0 `<b>` %% #35; |';
    const lines = Pipeline.from([[name, idle]])
      .goal('out')
      .connect(name, 'out', { from: name })
      .toMermaid()
      .split('\n  ');
    const [, label] = /^n0\["((?:[\w ]|#\d+;)*)"\]$/.exec(lines[1]);
    expect(label.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code))).toBe(
      name.replace('\n', '\\u000a'),
    );
    expect(lines.slice(3)).toEqual([`n0 -->|"${label} as ${label}"| n1`]);
  });
});

describe('versions', () => {
  test('pipelines are equal if they have the same functions and edges', () => {
    const rebuilt = invoice.disconnect('price', 'tax').connect('price', 'tax');
    expect([rebuilt, rebuilt.hashCode()]).toEqual([invoice, invoice.hashCode()]);
    expect(invoice.redefine('tax', idle)).not.toEqual(invoice);
  });

  test('a History keeps pipelines, and an undone one still spares its steps', () => {
    const history = History.of(invoice)
      .update((p) => p.step('log', idle).order('log', 'invoice'))
      .update((p) => p.goal('quote'));
    const previous = history.present.run(ORDER);
    expect(history.undo(2).present).toBe(invoice);
    expect(history.undo(2).present.run(ORDER, { previous }).ran).toEqual([]);
    expect(history.revert(history.undo().id).present).toEqual(invoice.goal('quote'));
  });

  test('a History keeps runs, and one with the same results adds no step', () => {
    const at = (rate) => (run) => invoice.run(run.context.set('rate', rate), { previous: run });
    const history = History.of(invoice.run(ORDER)).update(at(0)).update(at(0));
    expect(history.present.outputs.invoice.gross).toBe(10);
    expect(history.undo().canUndo).toBe(false);
    expect(history.undo().update(at(1)).present.toJSON()).toMatchObject({
      ran: ['tax'],
      outputs: { invoice: { gross: 20 } },
    });
    const [before, after] = [history.undo().present, history.present];
    expect(before).not.toEqual(after);
    expect(patch(before, diff(before, after))).toBe(after);
  });

  test('edits that are sound alone but not together are merge conflicts', () => {
    const base = invoice.step('a', idle).step('b', idle);
    for (const [ours, theirs] of [
      [base.connect('a', 'b'), base.connect('b', 'a')],
      [base.remove('a'), base.connect('a', 'tax')],
      [base.connect('a', 'tax'), base.remove('a')],
    ]) {
      const { value, conflicts } = merge3(base, ours, theirs.step('c', idle));
      expect([value, conflicts.length]).toEqual([ours.step('c', idle), 1]);
    }
  });

  test.each([
    [['steps', 1], { action: idle }],
    [['steps', 'x'], { action: 5 }],
    [['steps', 'invoice', 'needs', 0], 'key'],
    [['inputs', 'price'], []],
    [['inputs', 'price'], List([{ source: 'nobody', passes: 'all' }])],
    [['inputs', 'tax', 1], { source: 'price', passes: 'all' }],
    [['inputs', 'tax', 1], { source: 'price', passes: 'one' }],
    [['goals', 1], 'invoice'],
    [['goals', 1], 'tax'],
  ])('a patch that adds at %j what cannot be is refused', (path, after) => {
    expect(codeOf(() => patch(invoice, [{ op: 'add', path, after }]))).toBe('PATCH_CONFLICT');
  });

  const functions = {
    double: (s) => ({ n: s.get('n') * s.get('by') }),
    pass: (s) => s.toObject({ levels: 'local' }),
  };
  const codec = {
    name: 'function',
    test: (value) => typeof value === 'function',
    encode: ({ name }) => name,
    decode: (name) => functions[name],
  };
  const saved = () =>
    Pipeline.empty({ strategy: 'replace' })
      .step('double', functions.double, { needs: ['n'], bindings: { by: 2 } })
      .step('inner', single(functions.pass))
      .goal('out')
      .order('inner', 'double')
      .connect('double', 'out', { link: functions.pass })
      .connect('double', 'out', { from: 'n', to: 'twice' })
      .inject('double', 'out', 'tap', functions.pass);

  describeFixture('pipeline', saved, { codecs: [codec] });

  test('a snapshot needs a codec for the functions, and never holds a run', () => {
    const options = { codecs: [codec] };
    const run = deserialize(serialize(saved(), options), options).run({ n: 2 });
    expect(run.outputs.out).toEqual({ n: 4, twice: 4 });
    expect(codeOf(() => serialize(saved()))).toBe('NOT_SERIALIZABLE');
    expect(codeOf(() => serialize(run, options))).toBe('NOT_SERIALIZABLE');
  });
});
