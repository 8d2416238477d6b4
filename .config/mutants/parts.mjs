/** The code in which a fault would go unseen or lose data, and the specs that guard it. */
export const parts = {
  pipeline: {
    mutate: [
      'lib/pipeline/**/{comparer,execution,drive,drive-async,session,inbox,memory,merge-many,plan,queue,reads,tracked-scope}.ts',
    ],
    specs: ['spec/pipeline/*.spec.ts', 'spec/core/collisions.spec.ts'],
  },
  history: {
    mutate: ['lib/versions/history/**/*.ts'],
    specs: ['spec/versions/history*.spec.ts'],
  },
  merge: {
    mutate: ['lib/versions/merge/**/*.ts'],
    specs: ['spec/versions/{merge*,data}.spec.ts'],
  },
  disk: {
    mutate: ['lib/node/atomic-write.ts', 'lib/node/disk/{content,encoding}.ts'],
    specs: ['spec/node/{disk,snapshot-files,atomic-write}.spec.ts'],
  },
  secrets: {
    mutate: [
      'lib/config/{secret*,sealing,saving,pooling,quotes,numbering,omitted}.ts',
      'lib/core/sealed.ts',
    ],
    specs: ['spec/config/*.spec.ts', 'spec/node/{reload,secret-marker}.spec.ts'],
  },
  scope: {
    mutate: ['lib/scope/{chain,level}.ts', 'lib/core/map-draft.ts'],
    specs: ['spec/scope/{scope,scope-model,versions}.spec.ts', 'spec/core/collisions.spec.ts'],
  },
  text: {
    mutate: ['lib/node/config/text.ts'],
    specs: ['spec/node/load-config*.spec.ts'],
  },
};
