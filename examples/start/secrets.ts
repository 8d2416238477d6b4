import type { Config, ConfigKey } from 'immutable-scopes';

const SECRET_NAME =
  /pass|pwd|secret|token|credential|private|salt|dsn|webhook|auth(?!ors?$)|key(?!word|board)/i;

const SECRET_TEXT = [
  /:\/\/[^/\s]*@/, // a URL with a login
  /(?:pass\w*|pwd|secret|token|key|sig)\s*[=:]|bearer\s/i, // a connection string or a header
  /-----BEGIN /,
  /^(?=.*\d)(?=.*[a-z])[\w+/=.-]{24,}$/is, // a generated token
];

/** The keys, in any layer, whose name or text looks like that of a secret. */
export function likelySecrets(config: Config): ConfigKey[] {
  function visit(value: unknown, path: string[]): string[][] {
    if (SECRET_NAME.test(path.at(-1) ?? '')) return [path];
    if (typeof value === 'string')
      return SECRET_TEXT.some((form) => form.test(value)) ? [path] : [];
    if (typeof value !== 'object' || value === null) return [];
    // As in { name: 'DB_PASSWORD', value: '…' }.
    const named = 'name' in value && typeof value.name === 'string' && SECRET_NAME.test(value.name);
    return Object.entries(value).flatMap(([name, child]) =>
      named && name === 'value' ? [[...path, name]] : visit(child, [...path, name]),
    );
  }
  return config.layers
    .toArray()
    .flatMap((layer) => visit(layer.toObject(), []))
    .map((path) => path.map((name) => (name.includes('*') ? '*' : name)));
}
