import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { History, type Config, type ConfigProblem, type Origin } from 'immutable-scopes';
import { loadConfig, loadSnapshot, saveSnapshot } from 'immutable-scopes/node';
import { z } from 'zod';

/** Every config that has been in force. Each step is a release. */
export type Releases = History<Config>;

const SECRETS = ['**.password', '**.token'];
const SCHEMA = z.object({
  db: z.object({
    host: z.string(),
    poolSize: z.int().min(1).max(100),
    password: z.string().min(8),
  }),
});

/** Reads the files and, unless the schema finds problems, makes them the next release. */
export async function release(
  releases: Releases | undefined,
  files: string[],
  label: string,
): Promise<{ releases: Releases | undefined; problems: ConfigProblem[] }> {
  const config = await loadConfig(files, { secrets: SECRETS, previous: releases?.present });
  const problems = config.validate(SCHEMA);
  if (problems.length > 0) return { releases, problems };
  return { releases: releases?.push(config, { label }) ?? History.of(config), problems };
}

/** Puts an earlier release back in force as a new one, so that the log shows the rollback too. */
export function rollBack(releases: Releases, id: number): Releases {
  return releases.push(releases.goto(id).present, { label: `Roll back to #${id}` });
}

/** What each release changed, and which line of which file did it. */
export function auditLog(releases: Releases): string[] {
  return releases.steps.flatMap(({ id, parent, label }) => {
    if (parent === undefined) return [`#${id} First release`];
    const config = releases.goto(id).present;
    const changes = config.changesSince(releases.goto(parent).present);
    const lines = changes.map(({ path, before, after }) => {
      const origin = config.explain(path);
      return `  ${path.join('.')}: ${show(before)} -> ${show(after)}${placeOf(origin)}`;
    });
    return [`#${id} ${label}`, ...lines];
  });
}

export function placeOf(origin: Origin | undefined): string {
  return origin?.file ? ` (${[basename(origin.file), origin.line ?? []].flat().join(':')})` : '';
}

function show(value: unknown): string {
  if (value === undefined) return '(none)';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export async function open(file: string): Promise<Releases | undefined> {
  return existsSync(file) ? loadSnapshot<Releases>(file) : undefined;
}

/** A rollback needs the old passwords, so they are saved. Only its owner can read the file. */
export async function save(file: string, releases: Releases): Promise<void> {
  await saveSnapshot(file, releases, { secrets: 'include' });
}
