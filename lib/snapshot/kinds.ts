import { Config } from '../config/config.js';
import { KIND } from '../core/structure/protocol.js';
import { Databoard } from '../databoard/databoard.js';
import { History } from '../history/history.js';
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
import type { Kinds } from './reader.js';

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
  History,
];

/** Every structure that snapshots know. */
export const ALL_KINDS: Kinds = {
  named: (name) => CLASSES.find((structure) => structure[KIND].name === name)?.[KIND],
};
