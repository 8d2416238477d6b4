// An interpreter whose whole state is one value: a statement that fails leaves no trace, and one
// that worked can be undone, variables hidden inside closures included.
import { History } from 'immutable-scopes';
import { run, start } from './machine.js';
import { read } from './read.js';

const statements = [
  '(define account (lambda (balance) (lambda (sum) (set! balance (+ balance sum)))))',
  '(define savings (account 100))',
  '(define cash (account 5))',
  '(savings 20)',
  '(cash 1)',
  '(+ (savings 1000) typo)',
  '(savings 3)',
  'undo',
  '(savings 0)',
];

let history = History.of(start);
for (const statement of statements) {
  console.log(`> ${statement}`);
  if (statement === 'undo') {
    history = history.undo();
    continue;
  }
  try {
    const [value, machine] = run(read(statement), history.present);
    history = history.push(machine, { label: statement });
    if (typeof value === 'number') console.log(value);
  } catch (error) {
    console.log(`${(error as Error).message} Nothing has changed.`);
  }
}
