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

// The command, and a load with `guessSecrets`, tell secrets by their names and by the looks of a text.
// Names go by whole words, so that `maxTokens`, `author` and `keyboard` stay readable.

const SECRET_WORD =
  /^(?:pass|pwd|pw|pin|salt|pepper|dsn|creds)$|(?:passw(?:or)?d|passphrase|passcode|secret|token|credential|(?:api|access|secret|private|master|encryption|signing|license)key)s?$/;
/** A name that starts so is that of an amount. */
const AMOUNT = /^(?:max|min|num)$|^(?:max|min|num)tokens$/;
/** Of a text these say that it is a secret, but of a section they do not. */
const SECRET_IF_TEXT = /^(?:auth|authorization|bearer|jwt)$/;
/** Before `key`, these tell that it opens nothing. */
const PLAIN_KEY =
  /^(?:public|pub|primary|foreign|sort|partition|range|hash|cache|routing|row|unique|index|group|object|hot|short|shortcut|translation|message|label|topology|project)$/;
/** After a secret word, these tell that the value is only about the secret. */
const ABOUT_IT =
  /^(?:url|uri|endpoint|file|path|dir|name|header|field|type|ttl|expiry|lifetime|timeout|length|limit|count|policy|algorithm|enabled|required)$/;
/** What such a name holds may look generated, and is public. */
const GENERATED_NAME =
  /^(?:id|ids|sha|md|commit|revision|rev|ref|digest|checksum|hash|image|tag|version|url|uri|path|host)$/;

/** The start of a login in a URL. The search for its `@` stops at the next one, to stay linear. */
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
  const ofNamed: Steps[] = [];
  eachLayer(config[PARTS](), (layer) => {
    trees.push(...settingsIn(layer).map((tree) => tree.toObject()));
    const referred = holdersOf(layer, 'referred').flatMap((table) => listVariables(table));
    for (const { name, text } of referred) trees.push({ [referredAs(name)]: text });
    // A key that is given a variable by name need not be called anything like it.
    for (const one of layer.naming?.named ? listVariables(layer.variables) : []) {
      if (keysNamed(layer.naming!, one.name) && isSecret(wordsIn(one.name), one.text))
        ofNamed.push(...keysSetBy(one));
    }
  });
  return [...trees.flatMap(secretsIn), ...ofNamed].map(toPattern);
}

/** `config` with its likely secrets found anew, if it was loaded with `guessSecrets`. O(size). */
export function withGuesses(config: Layer): Layer {
  const { guessed: was } = config[PARTS]();
  const guessed = was && parseSecrets(likelySecrets(config));
  return equal(guessed, was) ? config : config[WITH]({ guessed });
}

/**
 * `config` with the mask in place of each likely secret in the lists of its files. As a pattern, one
 * position would stand for them all, and hide the whole `env` of a container for one password.
 */
export function withItemsMasked(config: Config): Config {
  const layers = config[PARTS]().layers.map((layer) => {
    const { values, variables, spellings } = layer[PARTS]();
    const keys = variables ? [] : secretsIn(values.toObject()).filter(isInArray);
    // A reference has to stay, to tell that its source is secret.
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

function secretsIn(settings: unknown): Steps[] {
  const found: Steps[] = [];
  (function visit(value: unknown, key: Steps, name: string, words = wordsIn(name)): void {
    if (isSecret(words, value)) return void found.push(key);
    if (Array.isArray(value)) {
      // As in ['--password', '…'].
      return value.forEach((item, at) => {
        const before: unknown = value[at - 1];
        const isFlag = typeof before === 'string' && /^--[\w-]+$/.test(before);
        if (isFlag) visit(item, [...key, at], before);
        else visit(item, [...key, at], name, words);
      });
    }
    if (!isPlainObject(value)) return;
    for (const [own, child] of Object.entries(value)) {
      // As in { name: 'DB_PASSWORD', value: '…' }, and in encryption: { key: '…' }.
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

/** `apiToken2` is `api` and `token`. */
function wordsIn(name: string): string[] {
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
    return value >= 1000 && words[0] === 'password' && !ABOUT_IT.test(last);
  if (typeof value !== 'string') return false;
  // As in `secretKeyBase` and `passwordHash`.
  const holdsWord =
    !isCount && !ABOUT_IT.test(last) && words.some((word) => SECRET_WORD.test(word));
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
