import { readdirSync, readFileSync } from 'node:fs';
import { matchesGlob } from 'node:path';
import ts from 'typescript';

/** The line ranges of a file's functions, constants and class members, as Stryker writes them. */
function rangesIn(file) {
  const source = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest);
  const lineAt = (position) => source.getLineAndCharacterOfPosition(position).line + 1;
  return source.statements
    .flatMap((node) => (ts.isClassDeclaration(node) ? [...node.members] : node))
    .filter((node) => node.body ?? node.initializer ?? node.declarationList)
    .map((node) => `${file}:${lineAt(node.getStart(source))}-${lineAt(node.end)}`);
}

/**
 * A sample of the code that `globs` match. `2/8` is every eighth function, starting with the
 * second, so the eight samples of that size cover it all.
 */
export function sampleOf(globs, share) {
  const [first, step] = share.split('/').map(Number);
  const isMutated = (file) =>
    globs.findLast((glob) => matchesGlob(file, glob.replace(/^!/, '')))?.startsWith('lib');
  return readdirSync('lib', { recursive: true })
    .map((name) => `lib/${name}`)
    .filter((file) => file.endsWith('.ts') && isMutated(file))
    .sort()
    .flatMap(rangesIn)
    .filter((_, index) => index % step === first - 1);
}
