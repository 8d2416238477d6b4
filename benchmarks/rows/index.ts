import type { Row } from '../row.js';
import { configRows } from './config.js';
import { jobRows } from './jobs.js';
import { leveledRows } from './leveled.js';
import { pathRows } from './paths.js';
import { pipelineRows } from './pipeline.js';
import { scopeRows } from './scopes.js';
import { versionRows } from './versions.js';

export const rows: readonly Row[] = [
  scopeRows,
  leveledRows,
  configRows,
  versionRows,
  pathRows,
  pipelineRows,
  jobRows,
].flat();
