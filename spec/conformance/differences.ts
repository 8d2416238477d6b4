/**
 * The deliberate differences that the recordings meet, with the files that meet each.
 * docs/originals.md says what each is, and why.
 */
export const differences = {
  'write-result': ['hashmap-settings', 'leveled-hash-map', 'posix-path', 'virtual-path'],
  'shared-handles': ['chainmap'],
  'joined-arrays': ['hopen-merge', 'hopen-scope'],
  'default-namespace': ['hopen-scope'],
  'parent-guard': ['hopen-scope'],
  'missing-entry': ['leveled-hash-map'],
  'own-values': ['hashmap-settings'],
  'bare-file': ['path-class'],
  'bare-root': ['posix-path'],
};
