// Keeps every release of a service's config in one file, with an audit log and rollback.
//
//   npx tsx examples/config-audit/main.ts releases.json release "Bigger pool" app.yaml .env
//   npx tsx examples/config-audit/main.ts releases.json log
//   npx tsx examples/config-audit/main.ts releases.json rollback 0
//   npx tsx examples/config-audit/main.ts releases.json show
import { auditLog, open, placeOf, release, rollBack, save } from './audit.js';

const USAGE = 'Usage: STORE release LABEL FILE... | STORE log | STORE rollback ID | STORE show';

async function main([store, command, argument, ...files]: string[]): Promise<string> {
  if (!store) throw new Error(USAGE);
  const releases = await open(store);
  if (command === 'release' && argument && files.length > 0) {
    const { releases: next, problems } = await release(releases, files, argument);
    if (!next || problems.length > 0) {
      const lines = problems.map(
        ({ key, message, origin }) => `${key}${placeOf(origin)}: ${message}`,
      );
      throw new Error(['Not released.', ...lines].join('\n  '));
    }
    if (next === releases) return 'Nothing has changed.';
    await save(store, next);
    return `Released #${next.id}.`;
  }
  if (!releases) throw new Error(`${store} holds no release yet. ${USAGE}`);
  if (command === 'log') return auditLog(releases).join('\n');
  if (command === 'show') return JSON.stringify(releases.present, null, 2);
  if (command !== 'rollback' || !argument) throw new Error(USAGE);
  await save(store, rollBack(releases, Number(argument)));
  return `The settings of #${argument} are in force.`;
}

main(process.argv.slice(2)).then(console.log, (error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
