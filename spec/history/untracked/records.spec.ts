import fc from 'fast-check';
import { deserialize, History, serialize } from 'immutable-scopes';
import { differIn, edits, Grove, mergeForests, seeds, styles } from '../../support/forests';
import { runs } from '../../support/runs';

// Two people edit one forest, and I undo and redo. Their edits are untracked.

const actions = (...names) =>
  fc.array(fc.tuple(fc.constantFrom(...names), edits), {
    minLength: 3,
    maxLength: 12,
    size: 'max',
  });

/** A line of steps over flat forests. To cross a step is to merge it into the present, which stands. */
class Model {
  past = [];
  future = [];
  /** The lists that they have had a say in, and the records that they have removed, in order. */
  theirLists = new Set();
  removed = [];
  myHops = new Set();
  /** False once the flat merge has had no answer. */
  isSure = true;

  constructor(public present) {}

  mine(next) {
    for (const [id, { hop }] of next) if (hop !== this.present.get(id)?.hop) this.myHops.add(hop);
    this.past.push({ from: next, to: this.present, seen: this.removed.length });
    [this.present, this.future] = [next, []];
  }

  theirs(next) {
    for (const [id, { parent }] of [...this.present, ...next]) {
      if (differIn(parent, this.present, next)) this.theirLists.add(parent);
      if (!next.has(id)) this.removed.push(id);
    }
    this.present = next;
  }

  undo() {
    if (this.past.length > 0) this.future.push(this.#cross(this.past.pop()));
  }

  redo() {
    if (this.future.length > 0) this.past.push(this.#cross(this.future.pop()));
  }

  /** Gives the way back. */
  #cross({ from, to, seen }) {
    const left = this.present;
    const isRevived = (id) => !from.has(id) && this.removed.includes(id, seen);
    const wanted = new Map([...to].filter(([id]) => !isRevived(id)));
    // If my paste stays because they edited the record, undoing my cut takes it back from there.
    const isStranded = (id) => !from.has(id) && this.myHops.has(left.get(id)?.hop);
    const base = new Map(from);
    for (const [id, { title, n }] of to)
      if (isStranded(id)) base.set(id, { ...left.get(id), title, n });
    // A record that they took away and brought back is where they put it, so it is known by its hop.
    const { forest, disputed, isTangled } = mergeForests(base, left, wanted, ({ hop }) => hop);
    for (const id of disputed) this.theirLists.add(left.get(id)?.parent);
    // A record that they put back themselves keeps just the children that they gave it.
    const isPutBack = (id) => !from.has(id) && to.has(id) && left.has(id);
    this.isSure &&=
      !isTangled &&
      ![...to].some(([id, { parent }]) => isPutBack(parent) && left.get(id)?.parent !== parent);
    this.present = forest;
    return { from: forest, to: left, seen: this.removed.length };
  }
}

test.each([false, true])(
  'undo and redo take back and repeat what I did to each record, and leave what they did (compact: %s)',
  (compact) => {
    const moves = actions(
      'mine',
      'mine',
      'mine',
      'theirs',
      'theirs',
      'undo',
      'undo',
      'redo',
      'save',
    );
    fc.assert(
      fc.property(styles, seeds, moves, (style, seed, chosen) => {
        const grove = new Grove(style);
        const model = new Model(grove.plant(seed));
        let history = History.of(grove.write(model.present), { ...grove.options, compact });
        const toStart = chosen.filter(([name]) => name === 'mine').map(() => ['undo']);
        for (const [name, edit] of [...chosen, ...toStart]) {
          if (name === 'save') {
            history = deserialize(serialize(history));
          } else if (name === 'undo' || name === 'redo') {
            history = history[name]();
            model[name]();
          } else {
            const next = grove.edit(model.present, edit);
            if (next === model.present) continue;
            history = history.push(grove.write(next), { track: name === 'mine' });
            model[name](next);
          }
          if (!model.isSure) return void grove.read(history.present);
          const isExact = grove.check(history.present, model.present, (list) =>
            model.theirLists.has(list),
          );
          // The next edit is made in the model, and would put the list in its order.
          if (!isExact) return;
        }
      }),
      runs(240, 2),
    );
  },
);

test.each([false, true])(
  'on any branch, under a limit and in groups, every step is well formed (compact: %s)',
  (compact) => {
    const names = [
      'mine',
      'mine',
      'grouped',
      'theirs',
      'theirs',
      'undo',
      'redo',
      'goto',
      'checkpoint',
    ];
    fc.assert(
      fc.property(
        styles,
        seeds,
        fc.constantFrom(2, Infinity),
        actions(...names),
        (style, seed, limit, chosen) => {
          const grove = new Grove({ ...style, fenced: false });
          let history = History.of(grove.write(grove.plant(seed)), {
            ...grove.options,
            limit,
            compact,
          });
          for (const [name, edit] of chosen) {
            const { steps, present } = history;
            if (name === 'undo' || name === 'redo') history = history[name]();
            else if (name === 'goto') history = history.goto(steps[edit[1] % steps.length].id);
            else if (name === 'checkpoint') history = history.checkpoint('kept');
            else {
              const next = grove.write(grove.edit(grove.read(present), edit));
              history = history.push(next, { track: name !== 'theirs', group: name === 'grouped' });
            }
          }
          const states = history.steps.map(({ id }) => history.goto(id).present);
          expect(() => states.map((state) => grove.read(state))).not.toThrow();
        },
      ),
      runs(300, 2),
    );
  },
);

test.each([false, true])(
  'revert takes back one step as the model does, or refuses where that has a conflict (compact: %s)',
  (compact) => {
    const someEdits = fc.array(edits, { minLength: 2, maxLength: 5 });
    fc.assert(
      fc.property(styles, seeds, someEdits, fc.nat(), (style, seed, chosen, pick) => {
        const grove = new Grove(style);
        const all = [grove.plant(seed)];
        for (const edit of chosen) all.push(grove.edit(all.at(-1), edit));
        const forests = [...new Set(all)];
        const [first, ...later] = forests.map((forest) => grove.write(forest));
        const history = later.reduce(
          (done, state) => done.push(state),
          History.of(first, { ...grove.options, compact }),
        );
        fc.pre(later.length > 0);

        const step = 1 + (pick % later.length);
        const [before, after, present] = [forests[step - 1], forests[step], forests.at(-1)];
        const { forest, disputed, isTangled } = mergeForests(after, present, before);
        const isShared = (list) => [before, present].every((side) => differIn(list, after, side));
        const mayClash =
          !style.fenced && [...forest.values()].some(({ parent }) => isShared(parent));
        let reverted;
        try {
          reverted = history.revert(step).present;
        } catch (error) {
          expect([error.code, isTangled || mayClash || disputed.size > 0]).toEqual([
            'PATCH_CONFLICT',
            true,
          ]);
          return;
        }
        if (isTangled) return void grove.read(reverted);
        if (!mayClash) expect([...disputed]).toEqual([]);
        grove.check(reverted, forest, isShared);
      }),
      runs(240, 2),
    );
  },
);
