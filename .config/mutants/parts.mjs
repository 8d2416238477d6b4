/** The code in which a fault would go unseen or lose data, and the specs that guard it. */
export const parts = {
  pipeline: {
    mutate: ['lib/pipeline/{run,call,items,cache}/*.ts', '!lib/pipeline/**/{failures,faults}.ts'],
    specs: ['spec/{pipeline,phases}/**/*.spec.ts', 'spec/core/values/collisions.spec.ts'],
  },
  history: {
    mutate: ['lib/history/**/*.ts'],
    specs: ['spec/history/**/*.spec.ts'],
  },
  snapshot: {
    mutate: ['lib/snapshot/*.ts', 'lib/diff/splices.ts'],
    specs: ['spec/snapshot/*.spec.ts'],
  },
  merge: {
    mutate: ['lib/versions/merge3/*.ts', 'lib/core/records/*.ts', 'lib/core/text/*.ts'],
    specs: [
      'spec/versions/merge3/*.spec.ts',
      'spec/versions/{data,native}.spec.ts',
      'spec/history/untracked/*.spec.ts',
    ],
  },
  disk: {
    mutate: ['lib/node/disk/{atomic-write,file-content,encoding,stream-bytes}.ts'],
    specs: ['spec/node/disk/*.spec.ts', 'spec/node/snapshot-files.spec.ts'],
  },
  config: {
    mutate: [
      'lib/config/*.ts',
      'lib/config/{keys,layers,references,secrets}/*.ts',
      'lib/diff/sealed.ts',
    ],
    specs: [
      'spec/config/**/*.spec.ts',
      'spec/node/config/**/*.spec.ts',
      'spec/snapshot/{work,log}.spec.ts',
    ],
  },
  loading: {
    mutate: ['lib/config/{loading,schema,variables}/**/*.ts'],
    specs: ['spec/config/**/*.spec.ts', 'spec/node/config/**/*.spec.ts'],
  },
  operations: {
    mutate: ['lib/node/config/{edit,sources,watch}/**/*.ts'],
    specs: ['spec/node/config/**/*.spec.ts'],
  },
  scope: {
    mutate: ['lib/scope/{level-chain,level}.ts', 'lib/core/values/map-draft.ts'],
    specs: ['spec/scope/*.spec.ts', 'spec/core/values/collisions.spec.ts'],
  },
  collections: {
    mutate: [
      'lib/core/values/{nested,copies}.ts',
      'lib/versions/nested-values.ts',
      'lib/leveled-map/{grow-forest,nested-nodes,rows,walks}.ts',
      'lib/databoard/board-{changes,writes}.ts',
      'lib/scope/scope-values.ts',
    ],
    specs: ['spec/versions/nested*.spec.ts', 'spec/{leveled-map,databoard,scope}/*.spec.ts'],
  },
  text: {
    mutate: ['lib/node/config/files/file-text.ts'],
    specs: ['spec/node/config/load-config.spec.ts', 'spec/node/config/formats/*.spec.ts'],
  },
};
