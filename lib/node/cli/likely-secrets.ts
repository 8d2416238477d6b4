import type { Config } from '../../config/config.js';
import { toPattern } from '../../config/keys/key-patterns.js';
import { wordsOf, type Segments, type Steps } from '../../config/keys/keys.js';
import { eachLayer } from '../../config/layers/layers.js';
import { listVariables } from '../../config/variables/variables.js';
import { PARTS } from '../../core/structure/protocol.js';
import { isPlainObject } from '../../core/values/values.js';

// A program knows its secrets and lists them. The command has to guess, by names and by the looks of
// a text. It goes by whole words, so that `maxTokens`, `author` and `keyboard` stay readable.

const SECRET_WORD =
  /^(?:pass|pwd|pw|pin|salt|pepper|dsn|creds)$|(?:passw(?:or)?d|passphrase|passcode|secret|token|credential|(?:api|access|secret|private)key)s?$/;
/** A name that starts so is that of an amount. */
const AMOUNT = /^(?:max|min|num)$|^(?:max|min|num)tokens$/;
/** Of a text these say that it is a secret, but of a section they do not. */
const SECRET_IF_TEXT = /^(?:auth|authorization|bearer)$/;
/** Before `key`, these tell that it opens nothing. */
const PLAIN_KEY =
  /^(?:public|pub|primary|foreign|sort|partition|range|hash|cache|routing|row|unique|index|group|object|storage|hot|short|shortcut|translation|message|label|topology|project)$/;
/** After a secret word, these tell that the value is only about the secret. */
const ABOUT_IT =
  /^(?:url|uri|endpoint|file|path|dir|name|header|field|type|ttl|expiry|lifetime|timeout|length|limit|count|policy|algorithm|enabled|required)$/;
/** What such a name holds may look generated, and is public. */
const GENERATED_NAME =
  /^(?:id|ids|sha|md|commit|revision|rev|ref|digest|checksum|hash|image|tag|version|url|uri|path|host)$/;

const SECRET_TEXT = [
  /:\/\/[^/\s]{1,999}@/, // a URL with a login
  /(?:pass(?:word|wd)?|pwd|secret|token|key|sig(?:nature)?)["']?\s{0,9}(?:=|:(?!\/\/))\s{0,9}[^\s$]|\bbearer\s\S/i, // a connection string or a header
  /-----BEGIN [A-Z ]{0,30}PRIVATE KEY/,
];

/** The keys, in any layer, whose name or text looks like that of a secret. O(size). */
export function likelySecrets(config: Config): Segments[] {
  const found: Steps[] = [];
  function visit(value: unknown, key: Steps, name: string): void {
    if (isSecret(wordsIn(name), value)) return void found.push(key);
    if (Array.isArray(value)) return value.forEach((item, at) => visit(item, [...key, at], name));
    if (!isPlainObject(value)) return;
    for (const [own, child] of Object.entries(value)) {
      // As in { name: 'DB_PASSWORD', value: '…' }.
      const label = own === 'value' ? (value.name ?? value.key) : undefined;
      visit(child, [...key, own], typeof label === 'string' ? label : own);
    }
  }
  visit(config.toObject(), [], '');
  eachLayer(config[PARTS](), ({ values, env }) => {
    visit(values.toObject(), [], '');
    for (const { name, text } of listVariables(env)) visit(text, [name], name);
  });
  return found.map(toPattern);
}

/** `apiToken2` is `api` and `token`. */
function wordsIn(name: string): string[] {
  const apart = name.replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1$3 $2$4');
  return wordsOf(apart.replace(/\d{1,9}$/, ''));
}

function isSecret(words: readonly string[], value: unknown): boolean {
  if (typeof value === 'boolean' || value === null) return false;
  const last = words.at(-1) ?? '';
  const isCount =
    AMOUNT.test(words[0] ?? '') || (typeof value === 'number' && /(?<!s)s$/.test(last));
  const isKey = /^keys?$/.test(last) && words.length > 1 && !PLAIN_KEY.test(words.at(-2)!);
  if (!isCount && (isKey || SECRET_WORD.test(last))) return true;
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
  const runs = /\s/.test(text) ? [] : (text.match(/[A-Za-z\d+]{20,}/g) ?? []);
  return runs.some((run) => /\d/.test(run) && /[a-z]/i.test(run));
}
