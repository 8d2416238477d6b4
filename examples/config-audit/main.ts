// Keeps every release of a service's config in one file, and rolls back to any.
//
//   npx tsx examples/config-audit/main.ts releases.json release "Bigger pool" app.yaml .env
//   npx tsx examples/config-audit/main.ts releases.json rollback 0
import { open, release, rollBack, save } from './audit.js';

const USAGE = 'Usage: STORE release LABEL FILE... | STORE rollback ID';

async function main([store, command, argument, ...files]: string[]): Promise<string> {
  if (!store || !argument) throw new Error(USAGE);
  const releases = await open(store);
  let next;
  if (command === 'release' && files.length > 0) next = await release(releases, files, argument);
  else if (command === 'rollback' && releases) next = rollBack(releases, Number(argument));
  else throw new Error(USAGE);
  if (next.id === releases?.id) return 'Nothing has changed.';
  await save(store, next);
  return `Released #${next.id}.`;
}

main(process.argv.slice(2)).then(console.log, (error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
