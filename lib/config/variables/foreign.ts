// Variables that the platform sets, whose names may match a config key by accident.

/** Names that a shell, a container or a CI system sets, and that a config may use for a section. */
const SYSTEM =
  /^(?:CI|COLORTERM|DISPLAY|EDITOR|HOME|HOSTNAME|LANG|LANGUAGE|LOGNAME|MAIL|NODE|OS|PAGER|PATH|PROMPT|PWD|SHELL|TEMP|TERM|TMP|TZ|USER|USERNAME|CONTAINER)$/i;

export function isSystemVariable(name: string): boolean {
  return SYSTEM.test(name);
}

/**
 * Returns a function that classifies the variables that Kubernetes adds to `env` for each service.
 * For a service `db`, the *links* are `DB_PORT=tcp://10.0.0.1:5432`, `DB_PORT_5432_TCP_ADDR` and
 * the like. The *addresses* are `DB_SERVICE_HOST` and `DB_SERVICE_PORT`.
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
