import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { Config, equal } from 'immutable-scopes';
import { editConfigFile, loadConfigSync } from 'immutable-scopes/node';
import { temporaryFolder, writerIn } from '../../../support/child';
import { runs } from '../../../support/runs';
import { dice, Dice, fileIn, isSection, namesFor, type Line } from './files';

const write = writerIn(temporaryFolder());

const TEXTS = [
  'no',
  '1.10',
  'a: b # c',
  '${x}',
  'two\nlines\n',
  '',
  ' pad ',
  "it's",
  '"q"',
  'C:\\new',
  '- x',
  '*a',
  '~',
  '2030-01-31',
  'é\u2028😀',
  'a\r\nb',
  '[1]',
  '\t',
];

/** What is tried beside text, numbers and booleans. The rest is refused, as `refusals.spec.ts` shows. */
const EXTRAS = {
  json: [null, 2n ** 70n, 1e21, 2 ** 60],
  yaml: [null, 2n ** 70n, 1e-7, NaN, -Infinity, new Date(1e12)],
  toml: [2n ** 60n, 1e21, NaN, Infinity, new Date(1e12)],
  env: [],
};

function newValue(format, d: Dice, text: string, depth = 0) {
  const kind = d.pick('text', 'text', 'other', ...(depth < 2 ? ['section', 'list'] : []));
  if (kind === 'text' || (format === 'env' && kind !== 'section')) return d.pick(text, ...TEXTS);
  if (kind === 'other') return d.pick(-d.fresh(), 0.25, true, ...EXTRAS[format]);
  const length = format === 'env' ? 1 + d.below(2) : d.below(3);
  const values = Array.from({ length }, () => newValue(format, d, text, depth + 1));
  return kind === 'list'
    ? values
    : Object.fromEntries(values.map((one) => [d.pick(...namesFor(format)), one]));
}

const startsWith = (key, start) => start.every((step, at) => key[at] === step);
const areRelated = (a, b) => startsWith(a, b) || startsWith(b, a);

/** Edits of unrelated keys. The last in the file comes first, so none shifts the position of another. */
function editsOf(format, d: Dice, value, text) {
  const all = [];
  (function visit(node, key) {
    if (key.length > 0) {
      const other = newValue(format, d, text);
      all.push(
        {
          key,
          isWhole: isSection(node) && !isSection(other),
          apply: (file) => file.set(key, other),
        },
        { key, apply: (file) => file.delete(key) },
      );
    }
    if (Array.isArray(node)) {
      const [at, item] = [d.below(node.length + 1), newValue(format, d, text)];
      // Only what is no table makes TOML write an array of tables anew.
      const isWhole = format === 'toml' && !isSection(item) && node.every(isSection);
      const apply = (file) => file.update(key, (items) => items.toSpliced(at, 0, item));
      all.push({ key: isWhole ? key : [...key, 'new'], apply });
      node.forEach((one, index) => visit(one, [...key, index]));
    } else if (isSection(node)) {
      const [name, other] = [d.pick(...namesFor(format)), newValue(format, d, text)];
      if (!Object.hasOwn(node, name))
        all.push({ key: [...key, name], apply: (file) => file.set([...key, name], other) });
      for (const [step, one] of Object.entries(node)) visit(one, [...key, step]);
    }
  })(value, []);
  const chosen = new Set(Array.from({ length: 1 + d.below(4) }, () => d.pick(...all)));
  const edits = all.filter((edit) => chosen.has(edit));
  return edits
    .filter(({ key }, at) => !edits.slice(0, at).some((other) => areRelated(other.key, key)))
    .reverse();
}

/** No variable stands for an empty section. */
function withoutEmpty(value) {
  if (!isSection(value)) return value;
  const entries = Object.entries(value).map(([name, one]) => [name, withoutEmpty(one)]);
  return Object.fromEntries(entries.filter(([, one]) => !equal(one, {})));
}

/** Whether the line is of a key that was edited. */
function mayChange(format, { key, frame }: Line, edits, changed, hasAliases) {
  return edits.some((edit) => {
    if (frame ? startsWith(key, edit.key) : areRelated(key, edit.key)) return true;
    const parent = edit.key.slice(0, -1);
    // A section that loses its last key becomes `{}`.
    if (equal(key, parent) && Object.keys(changed.get(key) ?? {}).length === 0) return true;
    // An array of tables can hold nothing else.
    if (
      format === 'toml' &&
      typeof edit.key.at(-1) === 'number' &&
      edit.isWhole &&
      startsWith(key, parent)
    )
      return true;
    // If one item is removed and its neighbour rewritten, no one can tell which was which. The
    // same goes for two edited items, which with aliases may come to equal each other's old value.
    return edit.key.some(
      (step, at) =>
        typeof step === 'number' &&
        startsWith(key, edit.key.slice(0, at + 1)) &&
        edits.some(
          (other) =>
            other !== edit &&
            (other.key.length === at + 1 || hasAliases) &&
            startsWith(other.key, edit.key.slice(0, at)),
        ),
    );
  });
}

describe.each(['json', 'yaml', 'toml', 'env'])('in %s', (format) => {
  test('any edit reads back, and the lines of other keys stay byte for byte', async () => {
    const options = format === 'env' ? { prefix: 'APP_' } : {};
    const anyText = fc.string({
      unit: fc.constantFrom(...'ab1 .:#-,[{&*!|>%@=$\n\\"\t'),
      maxLength: 5,
    });
    const property = fc.asyncProperty(dice, dice, anyText, async (forFile, forEdits, given) => {
      const { value, lines, shared, mark } = fileIn(format, new Dice(forFile));
      // Text that ends in a backslash is beyond the quotes of a `.env` file.
      const text = format === 'env' ? given.replace(/\\$/, '/') : given;
      const edits = editsOf(format, new Dice(forEdits), value, text);
      const before = mark + lines.map((line) => line.text).join('');
      const file = write(`any.${format}`, before);
      const change = (config) => edits.reduce((done, { apply }) => apply(done), config);
      const changed = change(Config.from(value));
      const error = await editConfigFile(file, change, options).then(
        () => undefined,
        (thrown) => thrown,
      );
      const after = readFileSync(file, 'utf8');
      const told = (problem) =>
        new Error(`${problem}\nedits: ${JSON.stringify(edits)}\n${before}\n--- became\n${after}`);

      if (error) {
        const touches = (key) => edits.some((edit) => areRelated(edit.key, key));
        const isShared = shared.some(
          ({ anchor, reader }) =>
            (/through an alias/.test(error.message) && touches(anchor)) ||
            (/would still give/.test(error.message) && touches(reader)),
        );
        if (!isShared || after !== before) throw told(error.stack);
        return;
      }
      const expected = format === 'env' ? withoutEmpty(changed.toObject()) : changed.toObject();
      if (!equal(loadConfigSync(file, options).toObject(), expected))
        throw told('It reads as something else.');
      expect(after.startsWith('\ufeff')).toBe(!!mark);

      // A comma comes or goes with a last entry, as a line ending does with a last line.
      const isBeside = ({ key }) => edits.some((edit) => startsWith(key, edit.key.slice(0, -1)));
      const now = after.slice(mark.length).split(/(?<=\n)/);
      let at = 0;
      for (const line of lines.filter(
        (one) => !mayChange(format, one, edits, changed, shared.length > 0) && one.text.trim(),
      )) {
        const isSame = (text, row) => {
          const isLast =
            !before.endsWith('\n') && (row === now.length - 1 || line === lines.at(-1));
          const [was, is] = [line.text, text]
            .map((one) => (isLast ? one.replace(/\r?\n/, '') : one))
            .map((one) => (isBeside(line) ? one.replace(/,(?=\s*(?:#|\/\/|$))/, '') : one));
          return row >= at && was === is;
        };
        at = now.findIndex(isSame) + 1;
        if (at === 0) throw told(`This line is gone: ${JSON.stringify(line)}`);
      }
    });
    await fc.assert(property, runs(150));
  });
});
