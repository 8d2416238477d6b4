import { equal } from '../../core/compare/equal.js';
import { VIEW, WITH, type Layer } from '../config-parts.js';
import type { Config } from '../config.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import { isInArray, wordsOf, type Segments, type Steps } from '../keys/keys.js';
import { pruned, readIn, writeIn } from '../keys/stored-values.js';
import { eachLayer } from '../layers/layers.js';
import { asText } from '../references/sizes.js';
import { templatesIn } from '../references/templates.js';
import { holdersOf, settingsIn } from '../secrets/holders.js';
import { keysNamed, keysSetBy, listVariables, referredAs } from '../variables/variables.js';
import { PARTS } from '../../core/structure/protocol.js';
import { isPlainObject } from '../../core/values/values.js';
import { MASK } from '../../diff/sealed.js';
import { edit } from './edit-parts.js';

// Guesses which keys are secret from their names and text, for the command and for `guessSecrets`.
// Names are compared by whole words, so that `author` and `keyboard` stay readable.

const SECRET_WORD =
  /^(?:pass|pwd|pw|pin|salt|pepper|dsn|creds)$|(?:passw(?:or)?d|passphrase|passcode|secret|token|credential|(?:api|access|secret|private|master|encryption|signing|license)key)s?$/;
/** A number whose name starts with one of these is an amount, as in `maxTokens`. */
const AMOUNT = /^(?:max|min|num)$|^(?:max|min|num)tokens$/;
/** These names mark a string as secret, but not a whole section. */
const SECRET_IF_TEXT = /^(?:auth|authorization|bearer|jwt)$/;
/** Words before `key` that show it to be no credential, as in `sortKey`. */
const PLAIN_KEY =
  /^(?:public|pub|primary|foreign|sort|partition|range|hash|cache|routing|row|unique|index|group|object|hot|short|shortcut|translation|message|label|topology|project)$/;
/** Last words that show the value only describes a secret, as in `tokenUrl`. */
const METADATA_WORD =
  /^(?:url|uri|endpoint|file|path|dir|name|header|field|type|ttl|expiry|lifetime|timeout|length|limit|count|policy|algorithm|enabled|required)$/;
/** Names whose values are public although they look random. */
const GENERATED_NAME =
  /^(?:id|ids|sha|md|commit|revision|rev|ref|digest|checksum|hash|image|tag|version|url|uri|path|host)$/;

/** The `://user:` of a URL. The search for the `@` stops at the next such start, to stay linear. */
const LOGIN = String.raw`://[^/\s:]{1,99}:(?!\d{1,5}/)`;

const SECRET_TEXT = [
  new RegExp(String.raw`://[^/\s]{1,999}@|${LOGIN}(?:(?!${LOGIN})\S){1,999}@`), // a URL with a login
  /@(?:tcp|unix)\((?<=:\S{1,99}@(?:tcp|unix)\()/, // MySQL's form of one
  /--(?:password|token|secret)\s+[^\s-]/, // a command line
  /(?:pass(?:word|wd)?|pwd|secret|token|key|sig(?:nature)?)["']?\s{0,9}(?:=|:(?!\/\/))\s{0,9}(?!\$\{)\S|\bbearer\s\S/i, // a connection string or a header
  /-----BEGIN [A-Z ]{0,30}PRIVATE KEY/,
];

/** The keys, in any layer, whose name or text looks like that of a secret. O(size). */
export function likelySecrets(config: Layer): Segments[] {
  const trees: unknown[] = [config[VIEW].toObject()];
  const keysOfNamed: Steps[] = [];
  eachLayer(config[PARTS](), (layer) => {
    trees.push(...settingsIn(layer).map((tree) => tree.toObject()));
    const referred = holdersOf(layer, 'referred').flatMap((table) => listVariables(table));
    for (const { name, text } of referred) trees.push({ [referredAs(name)]: text });
    // With the option `variables`, a variable's name may look secret although its key does not.
    for (const one of layer.naming?.named ? listVariables(layer.variables) : []) {
      if (keysNamed(layer.naming!, one.name) && isSecret(wordsOfName(one.name), one.text))
        keysOfNamed.push(...keysSetBy(one));
    }
  });
  return [...trees.flatMap(guessKeysIn), ...keysOfNamed].map(toPattern);
}

/** `config` with its likely secrets found anew, if it was loaded with `guessSecrets`. O(size). */
export function withGuesses(config: Layer): Layer {
  const { guessed: was } = config[PARTS]();
  const guessed = was && parseSecrets(likelySecrets(config));
  return equal(guessed, was) ? config : config[WITH]({ guessed });
}

/**
 * `config` with each likely secret inside a file's lists replaced by the mask. A pattern will not
 * do there, since an index in a pattern matches every item: one password in a container's `env`
 * list would hide all the values in it.
 */
export function withItemsMasked(config: Config): Config {
  const layers = config[PARTS]().layers.map((layer) => {
    const { values, variables, spellings } = layer[PARTS]();
    const keys = variables ? [] : guessKeysIn(values.toObject()).filter(isInArray);
    // A reference is kept, since it is what marks the key that it reads as secret.
    const paths = keys
      .map((key) => key.map(String))
      .filter((key) => templatesIn(readIn(values, key)).length === 0);
    return edit(layer as Config, {
      values: paths.reduce<unknown>((all, key) => writeIn(all, key, MASK), values),
      spellings: spellings && paths.reduce((notes, key) => pruned(notes, key), spellings),
    });
  });
  return edit(config, { layers });
}

function guessKeysIn(settings: unknown): Steps[] {
  const found: Steps[] = [];
  (function visit(value: unknown, key: Steps, name: string, words = wordsOfName(name)): void {
    if (isSecret(words, value)) return void found.push(key);
    if (Array.isArray(value)) {
      // An item after a flag is judged by the flag's name, as in ['--password', '…'].
      return value.forEach((item, at) => {
        const before: unknown = value[at - 1];
        const isFlag = typeof before === 'string' && /^--[\w-]+$/.test(before);
        if (isFlag) visit(item, [...key, at], before);
        else visit(item, [...key, at], name, words);
      });
    }
    if (!isPlainObject(value)) return;
    for (const [own, child] of Object.entries(value)) {
      // The `value` in { name: 'DB_PASSWORD', value: '…' } is judged by the name beside it. The
      // `key` in encryption: { key: '…' } is judged as "encryption key".
      const label = own === 'value' ? (value.name ?? value.key) : undefined;
      const isSectionKey = own === 'key' && typeof key.at(-1) === 'string' && !('value' in value);
      visit(
        child,
        [...key, own],
        typeof label === 'string' ? label : isSectionKey ? `${name} key` : own,
      );
    }
  })(settings, [], '');
  return found;
}

/** Splits `apiToken2` into `api` and `token`. */
function wordsOfName(name: string): string[] {
  const apart = name.replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1$3 $2$4');
  return wordsOf(apart.replace(/\d{1,9}$/, ''));
}

function isSecret(words: readonly string[], value: unknown): boolean {
  if (typeof value === 'boolean' || value === null || value === MASK) return false;
  const last = words.at(-1) ?? '';
  const isNumeral = /^[\d._]+[km]?$/i.test(asText(value) ?? '');
  const isCount = isNumeral && (AMOUNT.test(words[0] ?? '') || /(?<!s)s$/.test(last));
  const isKey = /^keys?$/.test(last) && words.length > 1 && !PLAIN_KEY.test(words.at(-2)!);
  if (!isCount && (isKey || SECRET_WORD.test(last))) return true;
  if (typeof value === 'number')
    return value >= 1000 && words[0] === 'password' && !METADATA_WORD.test(last);
  if (typeof value !== 'string') return false;
  // A secret word that is not the last one counts too, as in `secretKeyBase` and `passwordHash`.
  const holdsWord =
    !isCount && !METADATA_WORD.test(last) && words.some((word) => SECRET_WORD.test(word));
  return (
    holdsWord ||
    SECRET_IF_TEXT.test(last) ||
    words.includes('webhook') ||
    SECRET_TEXT.some((form) => form.test(value)) ||
    (!GENERATED_NAME.test(last) && looksGenerated(value))
  );
}

function looksGenerated(text: string): boolean {
  const runs = /\s/.test(text) ? [] : (text.match(/[A-Za-z\d+]{20}[A-Za-z\d+]*/g) ?? []);
  return runs.some((run) => /\d/.test(run) && /[a-z]/i.test(run));
}
