/**
 * 32-bit FNV-1a over the code units of `text`. To continue the checksum of an earlier text, pass that
 * as `from`. Snapshots store the results, so the function can never change.
 */
export function fnv1a(text: string, from = 0x811c9dc5): number {
  const { imul } = Math;
  let hash = from | 0;
  for (let at = 0; at < text.length; at++) hash = imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}
