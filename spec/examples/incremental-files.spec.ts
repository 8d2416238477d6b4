import { spawn } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { projectRoot, runExample, temporaryFolder } from '../support/child';

const folder = temporaryFolder();
const main = ['--import', 'tsx', 'examples/incremental-files/main.ts'];
const write = (name, text) => writeFileSync(join(folder, name), text);

test('it reports on a folder, and after each edit runs only what the edit reached', async () => {
  write('a.md', '# Alpha\nSee [b](b.md) and [c](c.md#top).');
  write('b.md', '# Beta\nText.');
  const child = spawn(process.execPath, [...main, folder], { cwd: projectRoot });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const report = async () => {
    const { value } = await lines.next();
    return value.startsWith('ran:') ? [value] : [value, ...(await report())];
  };
  const after = (edit) => {
    edit();
    child.stdin.write('\n');
    return report();
  };

  try {
    expect(await report()).toEqual([
      'a.md: Alpha',
      'b.md: Beta',
      'broken in a.md: c.md',
      'ran: parse a.md, parse b.md, contents, check a.md, check b.md, problems',
    ]);
    expect(await after(() => write('b.md', '# Beta\nMore text.'))).toContain('ran: parse b.md');
    expect(await after(() => write('c.md', '# Gamma\r\n'))).toEqual([
      'a.md: Alpha',
      'b.md: Beta',
      'c.md: Gamma',
      'ran: parse c.md, contents, check a.md, check c.md, problems',
    ]);
    expect(await after(() => rmSync(join(folder, 'b.md')))).toEqual([
      'a.md: Alpha',
      'c.md: Gamma',
      'broken in a.md: b.md',
      'ran: contents, check a.md, problems',
    ]);
  } finally {
    child.stdin.end();
  }
});

test('a missing folder gets one line and a failing exit', () => {
  const { status, stderr } = runExample('incremental-files', [join(folder, 'nowhere')]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^ENOENT.*nowhere'\n$/)]);
});
