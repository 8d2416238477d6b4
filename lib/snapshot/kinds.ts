import { Config } from '../config/config.js';
import { KIND, type Kind } from '../core/structure/protocol.js';
import { Databoard } from '../databoard/databoard.js';
import { LeveledMap } from '../leveled-map/leveled-map.js';
import { BasedPath } from '../path/based-path.js';
import { Path } from '../path/path.js';
import { PathCapsule } from '../path/path-capsule.js';
import { VirtualPath } from '../path/virtual-path.js';
import { Phases } from '../phases/phases.js';
import { PipelineCache } from '../pipeline/cache/pipeline-cache.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { ScopeTree } from '../scope-tree/scope-tree.js';
import { Scope } from '../scope/scope.js';
import { historyLoader } from './history-snapshot.js';
import { rebuildConfig } from './work/config-work.js';
import { chargeRebuild } from './work/rebuild-work.js';
import type { Loader } from './work/work.js';

const CLASSES = [
  Scope,
  ScopeTree,
  Databoard,
  LeveledMap,
  Path,
  BasedPath,
  PathCapsule,
  VirtualPath,
  Config,
  Pipeline,
  PipelineCache,
  Phases,
];

/** The loader of the structure of this name, if snapshots know it. */
export function loaderNamed(name: unknown): Loader | undefined {
  const kind: Kind | undefined = CLASSES.find((structure) => structure[KIND].name === name)?.[KIND];
  if (!kind) return historyLoader(name);
  return {
    kind,
    rebuild(work, parts, base) {
      if (kind === Config[KIND]) return rebuildConfig(work, parts, base as Config | undefined);
      chargeRebuild(work, kind.name, parts, base);
      return kind.rebuild(parts, base, 'verbatim');
    },
  };
}
