import ts from 'typescript';

// The ```ts blocks of a page are one module. In it, `expr; // => value` and `expr; // throws CODE`
// are claims. A block marked program stands alone. One marked file=NAME is a file beside them, and
// one marked output is what the preceding ts block prints. A console block is a transcript of the command.

export function blocksOf(markdown) {
  return [...markdown.matchAll(/^```(\w*) ?(.*)\n([^]*?)^```$/gm)].map(
    ([, language, mark, text]) => ({ language, mark, text }),
  );
}

/** The name and text of each block that is a file. */
export function filesOf(markdown) {
  return blocksOf(markdown)
    .filter(({ mark }) => mark.startsWith('file='))
    .map(({ mark, text }) => [mark.slice('file='.length), text]);
}

/** The modules of a page, each as its ts blocks, with the `output` that the page shows for any. */
export function modulesOf(markdown) {
  const [page, programs] = [[], []];
  let last;
  for (const { language, mark, text } of blocksOf(markdown)) {
    if (mark === 'output') last.output = text;
    if (language !== 'ts') continue;
    last = { text };
    if (mark === 'program') programs.push([last]);
    else page.push(last);
  }
  return page.length > 0 ? [page, ...programs] : programs;
}

/** The text of one of those modules. */
export const sourceOf = (blocks) => blocks.map(({ text }) => text).join('\n');

/** What a program needs before the code that {@link withAssertions} returns. */
export const PRELUDE = "import assert$ from 'node:assert/strict';\n";

const CLAIM = /^\s*\/\/ (=>|throws) (.*(?:\n *\/\/ {2,}.*|\n *\/\/ [\]})].*)*)/;

/** JavaScript that asserts each claim of `source`. A claim that it cannot place is an error. */
export function withAssertions(source) {
  const edits = [];
  const visit = (node) => {
    const claim = ts.isExpressionStatement(node) && CLAIM.exec(source.slice(node.end));
    if (!claim) return void ts.forEachChild(node, visit);
    const [expression, expected] = [node.expression.getText(), claim[2].replace(/\n *\/\//g, '')];
    const assertion =
      claim[1] === '=>'
        ? `assert$.deepEqual(${expression}, ${expected}\n);`
        : /\bawait\b/.test(expression)
          ? `await assert$.rejects(async () => (${expression}), { code: '${expected}' });`
          : `assert$.throws(() => (${expression}), { code: '${expected}' });`;
    edits.push([node.getStart(), node.end + claim[0].length, assertion]);
  };
  visit(ts.createSourceFile('page.mts', source, ts.ScriptTarget.Latest, true));
  const code = edits.reduceRight(
    (text, [start, end, assertion]) => text.slice(0, start) + assertion + text.slice(end),
    source,
  );
  const stray = /.*\/\/ (=>|throws) .*/.exec(code);
  if (stray) throw new Error(`This claim follows no expression statement: ${stray[0]}`);
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext };
  return ts.transpileModule(code, { compilerOptions }).outputText;
}
