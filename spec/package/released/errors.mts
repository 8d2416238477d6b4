import assert from 'node:assert/strict';
import { Pipeline, Scope, ScopesError } from 'immutable-scopes';
import type { ErrorCode } from 'immutable-scopes';

function attempt<T>(action: () => T): T | ScopesError {
  try {
    return action();
  } catch (error) {
    if (error instanceof ScopesError) return error;
    throw error;
  }
}

// A result or an error, narrowed in both branches

function describe(result: { total: number } | ScopesError): string {
  if (!(result instanceof ScopesError)) return result.total.toFixed(1);
  switch (result.code) {
    case 'KEY_NOT_FOUND':
      return `no ${(result.key as string).toUpperCase()}`;
    default:
      return `${result.name} ${result.code}`;
  }
}

const prices = Scope.from({ tea: 2 });
assert.equal(describe(attempt(() => ({ total: prices.getOrThrow('tea') }))), '2.0');
assert.equal(describe(attempt(() => ({ total: prices.getOrThrow('jam') }))), 'no JAM');
assert.equal(describe(attempt(() => ({ total: prices.exit().size }))), 'ScopesError NO_PARENT');

// Fields: `run` has a type, and the others are cast by those who know the code

const offline = new Error('offline');
const upload = Pipeline.empty<{ online: boolean }>()
  .step('pack', () => ({ size: 3 }))
  .step('send', (s) => {
    if (!s.get('online')) throw offline;
    return { sent: s.get('size') };
  })
  .goal('all')
  .connect('pack', 'send')
  .connect('send', 'all');

const failure = attempt(() => upload.run({ online: false }));
assert.ok(failure instanceof ScopesError);
assert.deepEqual([failure.code, failure.step as string], ['STEP_FAILED', 'send']);
assert.equal(failure.cause as Error, offline);
assert.deepEqual(failure.run?.ran, ['pack']);
assert.deepEqual(upload.run({ online: true }, { previous: failure.run }).ran, ['send']);

const rejection: unknown = await upload.runAsync({}, { keepGoing: true }).catch((error) => error);
assert.ok(rejection instanceof ScopesError);
assert.deepEqual(
  (rejection.errors as ScopesError[]).map(({ step }) => step),
  ['send'],
);

const circle = attempt(() => upload.connect('send', 'pack'));
assert.ok(circle instanceof ScopesError && circle.code === 'CYCLE');
assert.ok((circle.cycle as string[]).includes('pack'));

// The program's own errors, with any code and any fields

function refuse(code: ErrorCode, fields: Record<string, unknown>): ScopesError {
  return new ScopesError(code, 'Refused.', fields);
}

const refusal = refuse('WRONG_TYPE', { hint: 'a number', cause: offline });
assert.ok(refusal instanceof Error);
assert.deepEqual([refusal.message, refusal.hint, refusal.cause], ['Refused.', 'a number', offline]);
assert.equal(new ScopesError('ABORTED', 'Stopped.').run, undefined);

class MissingSetting extends ScopesError {
  constructor(readonly setting: string) {
    super('KEY_NOT_FOUND', `Set ${setting}.`, { key: setting });
  }
}

const missing: ScopesError = new MissingSetting('port');
assert.equal(describe(missing), 'no PORT');
assert.equal(missing instanceof MissingSetting && missing.setting, 'port');
assert.equal(refusal instanceof MissingSetting, false);
