// Variables that a platform sets by itself. Their names can spell a key by chance.

/** What a shell, a login, a container or a CI system sets under a name that a section may have too. */
const SYSTEM =
  /^(?:CI|COLORTERM|DISPLAY|EDITOR|HOME|HOSTNAME|LANG|LANGUAGE|LOGNAME|MAIL|NODE|OS|PAGER|PATH|PROMPT|PWD|SHELL|TEMP|TERM|TMP|TZ|USER|USERNAME|CONTAINER)$/i;

/** Whether `name` is one that the system sets, such as `PATH` or `MAIL`. */
export function isOfSystem(name: string): boolean {
  return SYSTEM.test(name);
}

/**
 * For each service, Kubernetes gives every pod variables such as `DB_PORT=tcp://10.0.0.1:5432` and
 * `DB_PORT_5432_TCP_ADDR`, its *links*, and beside them `DB_SERVICE_HOST` and `DB_SERVICE_PORT`, its
 * *addresses*. This tells which of the two a variable of `env` is, if either.
 */
export function serviceRoleIn(
  env: readonly (readonly [name: string, text: unknown])[],
): (name: string) => 'link' | 'address' | undefined {
  const names = new Set(env.map(([name]) => name));
  const services = new Set(
    env.flatMap(([name, text]) => {
      if (typeof text !== 'string' || !name.endsWith('_PORT')) return [];
      const [, protocol, port] = /^(tcp|udp|sctp):\/\/[\w.:[\]]+:(\d+)$/.exec(text) ?? [];
      if (!protocol) return [];
      const service = name.slice(0, -'_PORT'.length);
      const companions = [`${service}_SERVICE_HOST`, `${name}_${port}_${protocol.toUpperCase()}`];
      return companions.some((one) => names.has(one)) ? service : [];
    }),
  );
  return (name) => {
    if (services.size === 0) return undefined;
    const link = /_PORT(?:_\d+_(?:TCP|UDP|SCTP)(?:_(?:ADDR|PORT|PROTO))?)?$/.exec(name);
    if (link && services.has(name.slice(0, link.index))) return 'link';
    const address = /_SERVICE_(?:HOST$|PORT(?:_|$))/.exec(name);
    return address && services.has(name.slice(0, address.index)) ? 'address' : undefined;
  };
}
