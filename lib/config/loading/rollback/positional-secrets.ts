import { scopesError, showPath } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import type { Dict } from '../../../core/values/dict.js';
import { VIEW, type Layer } from '../../config-parts.js';
import type { Steps } from '../../keys/keys.js';
import { readIn, withPositions } from '../../keys/stored-values.js';
import { overrideWrites } from '../../layers/edit-notes.js';
import { eachLayer } from '../../layers/layers.js';
import type { Secrets } from '../../secrets/secrets.js';
import { keysSetBy, listVariables } from '../../variables/variables.js';
import { sameItemsIn } from '../same-item.js';

/**
 * Refuses a rollback that reorders a list in which an override, or a variable such as
 * `SERVERS_0_PASSWORD`, gives a secret by index. A journal has no secrets, so it cannot show
 * whether the variable was changed along with the order. Either guess could send one server the
 * password of another.
 */
export function checkPositionalSecrets(
  config: Layer,
  now: Dict,
  wanted: Dict,
  secrets: Secrets,
): void {
  const keys: Steps[] = overrideWrites(config[PARTS]()).map(({ path }) =>
    withPositions(config[VIEW], path),
  );
  eachLayer(config[PARTS](), ({ variables }) => {
    for (const variable of listVariables(variables)) keys.push(...keysSetBy(variable));
  });
  for (const key of keys.filter((one) => secrets.at(one).covers)) {
    key.forEach((position, depth) => {
      const path = key.slice(0, depth);
      const [olds, todays] = [wanted, now].map((tree) => readIn(tree, path.map(String)));
      if (!Array.isArray(olds) || !Array.isArray(todays)) return;
      const hasMoved = ([old, today]: [number, number]): boolean =>
        old !== today && (old === position || today === position);
      if (![...sameItemsIn(olds, todays)].some(hasMoved)) return;
      const message = `The items of ${showPath(path)} have moved since that step, and the secret ${showPath(key)} is given by its position, so it may belong to either. Put them back in their old order first.`;
      throw scopesError('HAS_SECRETS', message, { path: key });
    });
  }
}
