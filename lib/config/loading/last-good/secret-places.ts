import { equal } from '../../../core/compare/equal.js';
import { showPath } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { Dict } from '../../../core/values/dict.js';
import { isOfEnvironment, type Layer } from '../../config-parts.js';
import { namesOf, stackOf } from '../../layers/stack.js';
import { Tracer } from '../../layers/tracer.js';
import { ViewMerge } from '../../layers/view.js';
import { withBlanks } from '../../secrets/omitted.js';
import { Secrets } from '../../secrets/secrets.js';
import { isFile } from '../layer-places.js';
import { secretKeysOf } from '../secret-values.js';

/**
 * For the key of each secret that a load gave to `config`, the name of the layer that it came from, or
 * `null` for the defaults. It is the same after a snapshot has left the secrets out. O(size).
 */
export function secretPlaces(config: Layer, secrets: Secrets): Map<string, string | null> {
  const places = new Map<string, string | null>();
  if (secrets.isEmpty) return places;
  const parts = config[PARTS]();
  const layers = parts.layers.filter((layer) => isFile(layer) || isOfEnvironment(layer[PARTS]()));
  const stack = stackOf({ ...parts, layers })
    .filter(({ override, place }) => !override && !place.role)
    .map(withBlanks);
  const [view, tracer] = [new ViewMerge().view(Dict.EMPTY, [], stack), new Tracer(stack)];
  for (const name of view.keys()) {
    secrets.at([name]).replace(
      view.get(name),
      (secret, key) => {
        const { place } = tracer.winnerOf(key.map(String))!;
        places.set(showPath(key), namesOf(place)[0] ?? null);
        return secret;
      },
      [name],
    );
  }
  return places;
}

/** Whether a secret has come, gone or moved to another layer. Its value does not count. O(size). */
export function haveSecretsMoved(older: Layer, newer: Layer): boolean {
  const secrets = Secrets.of(secretKeysOf(older, newer));
  return !equal(secretPlaces(older, secrets), secretPlaces(newer, secrets));
}
