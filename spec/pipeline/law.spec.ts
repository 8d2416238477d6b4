import fc from 'fast-check';
import { deserialize, serialize } from 'immutable-scopes';
import { portrait } from '../support/lookalikes';
import { runs } from '../support/runs';
import { builder, contextOf, evaluate, facts, factsEdit, graph, node, unspared } from './law-model';

// A re-run equals a fresh run, with every option of a step and of a run, and through a saved cache.

const rarely = (arbitrary) =>
  fc.oneof({ weight: 1, arbitrary }, { weight: 3, arbitrary: fc.constant(undefined) });
const turn = fc.record({
  /** How far back the version lies that this one starts from. */
  back: fc.constantFrom(0, 0, 0, 1, 2),
  edits: fc.array(factsEdit, { maxLength: 2 }),
  /** One step gets some of the fields of another. */
  change: rarely(
    fc.tuple(
      fc.nat(),
      node,
      fc.subarray(Object.keys(fc.sample(node, 1)[0]), { minLength: 1, maxLength: 3 }),
    ),
  ),
  flipsSort: fc.constantFrom(...Array(12).fill(false), true),
  isCached: fc.boolean(),
  force: rarely(fc.nat()),
  verify: rarely(fc.constant(true)),
  /** The call that fails once for no reason, or at which the signal fires. */
  mishap: rarely(fc.record({ at: fc.nat(4), aborts: fc.boolean() })),
  async: fc.option(
    fc.record({ concurrency: fc.constantFrom(1, 2, Infinity), keepGoing: fc.boolean() }),
    { freq: 2 },
  ),
});

function changed(old, { change, flipsSort }) {
  const strict = old.strict !== flipsSort;
  if (!change) return [{ ...old, strict }, 0];
  const [n, other, fields] = change;
  const at = n % old.nodes.length;
  const taken = Object.fromEntries(fields.map((field) => [field, other[field]]));
  const { inner } = old.nodes[at];
  const edited =
    inner && n % 3 > 0
      ? {
          inner: changed(inner, {
            change: [n >> 3, { ...other, inner: undefined }, fields],
            flipsSort: false,
          })[0],
        }
      : taken;
  return [{ strict, nodes: old.nodes.with(at, { ...old.nodes[at], ...edited }) }, at];
}

function expectResults({ run, expected }) {
  for (const name of run.pipeline) {
    const outputs = run.outputsOf(name);
    if (outputs || (!expected.failure && run.isComplete)) {
      expect([name, portrait(outputs)]).toEqual([name, portrait(expected.results.get(name))]);
    }
  }
}

test('a re-run equals a fresh run, whatever came before it', async () => {
  const met = { complete: 0, failed: 0, spared: 0, retried: 0 };
  const script = fc.array(turn, { minLength: 3, maxLength: 7 });
  await fc.assert(
    fc.asyncProperty(
      fc.scheduler(),
      graph,
      facts,
      script,
      async (scheduler, start, first, turns) => {
        let now, calls, running, most, struck, controller;
        const host = {
          world: 0,
          call(node, work) {
            const isStruck = calls.push(node) - 1 === now.mishap?.at;
            const checked = () => {
              if (!isStruck) return work();
              struck = node;
              if (!now.async || !now.mishap.aborts) throw new Error('mishap');
              controller.abort();
              return work();
            };
            if (!now.async || calls.length % 3 === 0) return checked();
            const mine = running;
            most = Math.max(most, ++mine.count);
            return scheduler.schedule(Promise.resolve()).then(() => (mine.count--, checked()));
          },
        };
        const { build, rebuild } = builder(host);
        async function attempt(pipeline, context, options, how) {
          [now, calls, running, most, struck] = [how, [], { count: 0 }, 0, undefined];
          controller = new AbortController();
          const all = { ...options, ...how.async, signal: controller.signal };
          const start = async () =>
            how.async ? pipeline.runAsync(context, all) : pipeline.run(context, options);
          const outcome = await scheduler.waitFor(
            start().then(
              (run) => ({ run }),
              (error) => ({
                run: error.run ?? Promise.reject(error),
                failure: { code: error.code, step: error.step },
              }),
            ),
          );
          await scheduler.waitIdle();
          return { ...outcome, run: await outcome.run };
        }
        const saved = (run) => run && deserialize(serialize(run.toCache()));

        const versions = [{ graph: start, facts: first, pipeline: build(start) }];
        for (const how of turns) {
          const old = versions[Math.max(0, versions.length - 1 - how.back)];
          const [graph, at] = changed(old.graph, how);
          const facts = how.edits.reduce((facts, edit) => edit(facts), old.facts);
          const pipeline =
            how.change || how.flipsSort
              ? rebuild(old.pipeline, old.graph, graph, at)
              : old.pipeline;
          const force = how.force === undefined ? [] : ['abcde'[how.force % graph.nodes.length]];
          const previous = how.isCached ? saved(old.run) : old.run;
          const expected = evaluate(graph, contextOf(facts), ++host.world);
          const { run, failure } = await attempt(
            pipeline,
            contextOf(facts),
            { previous, force, verify: how.verify },
            how,
          );

          versions.push({ graph, facts, pipeline, run, expected });
          expectResults({ run, expected });
          expect(most).toBeLessThanOrEqual(how.async?.concurrency ?? 0);
          const isRetried = struck?.retry && how.async && !how.mishap.aborts;
          if (!struck || isRetried) expect(failure).toEqual(expected.failure);
          met.retried += Number(!!isRetried);
          met[failure ? 'failed' : 'complete']++;
          if (failure) continue;
          for (const name of force)
            expect(['skipped', 'forced', 'new', 'redefined']).toContain(run.why(name).reason);

          // A new process, with nothing changed, calls nothing that has a version.
          const again = await attempt(
            build(graph),
            contextOf(facts),
            { previous: saved(run) },
            { async: how.async },
          );
          expectResults({ ...again, expected });
          const allowed = unspared(graph).map(({ program }) => program);
          expect(
            calls.filter(
              ({ program }) => !allowed.some((one) => portrait(one) === portrait(program)),
            ),
          ).toEqual([]);
          met.spared += Number(calls.length === 0);
        }
        versions.slice(1).forEach(expectResults);
      },
    ),
    runs(400, 1.5),
  );
  for (const count of Object.values(met)) expect(count).toBeGreaterThan(4);
});
