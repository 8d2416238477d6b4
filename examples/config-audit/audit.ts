import { existsSync } from 'node:fs';
import { History, type Config } from 'immutable-scopes';
import { loadConfig, loadSnapshot, saveSnapshot } from 'immutable-scopes/node';
import { z } from 'zod';

// What `immutable-scopes record` does not do: hold a release to a schema, and keep its secrets so
// that it can be put back. `immutable-scopes log` reads the store.

/** Every config that has been in force. Each step is a release. */
export type Releases = History<Config>;

const schema = z.object({
  db: z.object({
    host: z.string(),
    poolSize: z.int().min(1).max(100),
    password: z.string().min(8),
  }),
});

/** Makes the files the next release. @throws `INVALID_CONFIG` */
export async function release(
  releases: Releases | undefined,
  files: string[],
  label: string,
): Promise<Releases> {
  const config = await loadConfig(files, {
    schema,
    secrets: ['**.password'],
    previous: releases?.present,
  });
  const notes = { label, at: Date.now() };
  return releases?.push(config, notes) ?? History.of<Config>(config, notes);
}

/** Puts an earlier release back in force as a new one, so that the log shows the rollback too. */
export function rollBack(releases: Releases, id: number): Releases {
  return releases.push(releases.goto(id).present, { label: `Roll back to #${id}`, at: Date.now() });
}

export async function open(store: string): Promise<Releases | undefined> {
  return existsSync(store) ? loadSnapshot<Releases>(store) : undefined;
}

/** A rollback needs the old passwords, so they are saved. Only its owner can read the file. */
export async function save(store: string, releases: Releases): Promise<void> {
  await saveSnapshot(store, releases, { secrets: 'include' });
}
