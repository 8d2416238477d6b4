import type { Row } from '../row.js';
import { compactRows } from './compact.js';
import { configRows } from './config.js';
import { editingRows } from './editing.js';
import { historyRows } from './history.js';
import { interpreterRows } from './interpreter.js';
import { leveledRows } from './leveled.js';
import { loadingRows } from './loading.js';
import { nestedRows } from './nested.js';
import { pathRows } from './paths.js';
import { pipelineRows } from './pipeline.js';
import { reportRows } from './report.js';
import { scopeRows } from './scopes.js';
import { versionRows } from './versions.js';

/** The rows of each table in the manual. */
export const groups: Readonly<Record<string, readonly Row[]>> = {
  undo: [...historyRows, ...compactRows, ...editingRows, ...versionRows, ...nestedRows],
  configs: [...configRows, ...loadingRows],
  pipelines: [...reportRows, ...pipelineRows],
  structures: [...scopeRows, ...interpreterRows, ...leveledRows, ...pathRows],
};

export const rows: readonly Row[] = Object.values(groups).flat();
