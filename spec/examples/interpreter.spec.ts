import { run, start } from '../../examples/interpreter/machine';
import { read } from '../../examples/interpreter/read';
import { runExample } from '../support/child';

test('closures keep their own variables through an error and an undo', () => {
  const lines = runExample('interpreter').stdout.trimEnd().split('\n');
  expect(lines.filter((line) => !line.startsWith('>'))).toEqual([
    '120',
    '6',
    expect.stringMatching(/"typo".*Nothing has changed/),
    '123',
    '120',
  ]);
});

test('a frame that no closure holds is freed', () => {
  const fib = '(define fib (lambda (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))) (fib 10)';
  const [value, machine] = run(read(fib), start);
  expect([value, machine.children]).toEqual([55, []]);
});
