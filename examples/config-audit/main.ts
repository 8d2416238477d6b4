// A bad night for a service: a deploy goes wrong, and is found, rolled back and fixed. All of it
// happens in a temporary folder, with a secret store on localhost.
//
//   npx tsx examples/config-audit/main.ts
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { editConfigFile } from 'immutable-scopes/node';
import { startService } from './service.js';

const COMMAND = join(__dirname, '../../dist/cjs/node/cli/bin.js');

const production = (poolSize: number): string => `db:
  host: db.internal
  poolSize: ${poolSize} # the database allows 100 connections in all
`;

async function tellStory(
  home: string,
  vault: string,
  secrets: { password: string },
): Promise<void> {
  const fileOf = (name: string): string => join(home, 'config', name);
  const heading = (text: string): void => console.log(`\n== ${text}`);
  function report(): void {
    const { value, layer } = live.current.explain('db.poolSize')!;
    const isLatest = live.current.get('db.password') === secrets.password;
    console.log(`Pool of ${String(value)}, from ${layer.join()}. Latest password: ${isLatest}.`);
  }

  heading('The service starts');
  await mkdir(join(home, 'config'));
  await writeFile(fileOf('default.yaml'), 'db: { host: localhost, poolSize: 5 }\n');
  await writeFile(fileOf('production.yaml'), production(20));
  let live = await startService(home, vault);
  report();

  heading('A bad deploy, and a new password');
  await writeFile(fileOf('production.yaml'), production(200));
  secrets.password = 'second-password';
  await live.reload(); // It would notice by itself, a little later.
  report();

  heading('immutable-scopes log history.log db.poolSize');
  const args = [COMMAND, 'log', 'history.log', 'db.poolSize'];
  console.log(execFileSync(process.execPath, args, { cwd: home, encoding: 'utf8' }).trimEnd());

  heading('A rollback');
  await live.rollback(0, { meta: 'on call' });
  report();

  heading('A restart, while a file is half copied');
  await live.close();
  await writeFile(fileOf('eu.yaml'), 'db: { host:');
  live = await startService(home, vault);
  report();

  heading('The fix is written back');
  await rm(fileOf('eu.yaml'));
  await editConfigFile(fileOf('production.yaml'), (file) => file.set('db.poolSize', 30));
  await live.reload();
  process.stdout.write(await readFile(fileOf('production.yaml')));
  report();
  await live.close();
}

async function main(): Promise<void> {
  const home = await mkdtemp(join(tmpdir(), 'service-'));
  const secrets = { password: 'first-password' };
  const store = createServer((_, response) => response.end(JSON.stringify({ db: secrets })));
  await once(store.listen(0, '127.0.0.1'), 'listening');
  try {
    await tellStory(home, `http://127.0.0.1:${(store.address() as AddressInfo).port}`, secrets);
  } finally {
    store.close();
    await rm(home, { recursive: true });
  }
}

void main();
