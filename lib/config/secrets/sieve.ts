import { Dict, isBoxedDict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { isUnset } from '../keys/stored-values.js';
import { box, unbox } from '../layers/overrides.js';
import type { Secrets } from './secrets.js';

/**
 * Extracts the secrets from successive versions of a tree. It remembers the last version and visits
 * only what changed, because searching every version of a long history in full would be too slow.
 */
export class Sieve {
  #tree = Dict.EMPTY;
  #sifted = Dict.EMPTY;
  /**
   * The sieves of the children, by name: first for object values, then for branches of overrides.
   */
  readonly #inner = [new Map<string, Sieve>(), new Map<string, Sieve>()] as const;

  constructor(
    private readonly secrets: Secrets,
    private readonly isBranch: boolean,
  ) {}

  /** `tree` with only the keys that are secret, or lead to a secret. */
  sift(tree: Dict): Dict {
    let [sifted, hasGrown] = [this.#sifted, false];
    for (const [name, , value] of this.#tree.changesTo(tree)) {
      const [was, is] = [sifted.get(name), value === ABSENT ? value : this.#kept(name, value)];
      hasGrown ||= was === ABSENT && is !== ABSENT;
      sifted = sifted.set(name, is, was);
    }
    if (hasGrown && sifted.size > 1)
      sifted = sifted.inOrder(tree.keys().filter((name) => sifted.get(name) !== ABSENT));
    [this.#tree, this.#sifted] = [tree, sifted];
    return sifted;
  }

  #kept(name: string, child: unknown): unknown {
    const here = this.secrets.at([name]);
    if (here.isEmpty || here.covers) return here.covers ? child : ABSENT;
    const isBranch = this.isBranch && child instanceof Dict;
    const value = this.isBranch && !isBranch ? unbox(child) : child;
    if (!(value instanceof Dict) || (!isBranch && isUnset(value)))
      return here.areIn(value) ? child : ABSENT;
    const sieves = this.#inner[isBranch ? 1 : 0];
    if (!sieves.has(name)) sieves.set(name, new Sieve(here, isBranch));
    const inner = sieves.get(name)!.sift(value);
    return inner.size === 0 ? ABSENT : value === child ? inner : box(inner, this.#sifted.get(name));
  }
}

/**
 * Writes an edit of the secrets back into `tree`. `sifted` is what {@link Sieve.sift} gave for
 * `tree`, and `replaced` is the edited version of that. Costs the size of `sifted`.
 */
export function grafted(tree: Dict, sifted: Dict, replaced: unknown, isBranch: boolean): Dict {
  return sifted.keys().reduce((done, name) => {
    const [whole, part] = [tree.get(name), sifted.get(name)];
    const result = replaced instanceof Dict ? replaced.get(name) : ABSENT;
    if (Object.is(whole, part)) return done.set(name, result);
    if (isBoxedDict(whole))
      return done.set(
        name,
        box(grafted(whole[0], unbox(part) as Dict, unbox(result), false), whole),
      );
    const inner = grafted(whole as Dict, part as Dict, result, isBranch);
    return done.set(name, isBranch && inner.size === 0 ? ABSENT : inner);
  }, tree);
}
