import { join } from 'node:path';
import { watchConfig, type LiveConfig } from 'immutable-scopes/node';
import { z } from 'zod';

const schema = z.object({
  db: z.object({ host: z.string(), poolSize: z.int().min(1), password: z.string().min(8) }),
});

/** The settings of the service. */
export type Settings = z.output<typeof schema>;

/** Starts to follow the files in `home`, and the secret store at the URL `vault`. */
export function startService(home: string, vault: string): Promise<LiveConfig<Settings>> {
  async function load({ signal }: { signal: AbortSignal }): Promise<unknown> {
    const response = await fetch(vault, {
      signal: AbortSignal.any([signal, AbortSignal.timeout(5000)]),
    });
    if (!response.ok) throw Object.assign(new Error('No secrets.'), { status: response.status });
    return response.json();
  }

  return watchConfig(
    [
      { dir: join(home, 'config'), profile: ['production', 'eu'] },
      { name: 'vault', load, secret: true, every: 60_000 },
    ],
    {
      schema,
      journal: join(home, 'history.log'),
      lastGood: true,
      onError: (error) => console.log(error.message.replaceAll(join(home, '/'), '')),
    },
  );
}
