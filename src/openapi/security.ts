import type { AnyGuard, SecurityScheme } from "../define/guard.js";
import { type Bag, unique } from "../util/values.js";
import { claim, componentName } from "./names.js";

/** Whether a key is the credential that a guard's scheme already describes. */
export function isCredential({ security }: Partial<AnyGuard>, place: string, key: string): boolean {
  if (security?.type !== "apiKey") return false;
  return security.in === place && security.name.toLowerCase() === key.toLowerCase();
}

/** One way to be let in: the schemes that it takes, in the order of their guards. */
type Way = readonly { readonly name: string; readonly scopes: readonly string[] }[];

/** Names the security schemes of a document. Guards with the same name and scheme share one. */
export class Security {
  readonly schemes: Bag<SecurityScheme> = {};
  readonly #names = new Map<string, string>();

  /** Every guard has to pass, so they make one requirement. An optional one, or an `anyOf`, multiplies it. */
  requirements(guards: readonly AnyGuard[]): Bag<string[]>[] {
    const ways = guards.reduce<Way[]>((before, guard) => this.#after(before, guard), [[]]);
    if (ways.every((way) => way.length === 0)) return [];
    const requirements = ways.map((way) => {
      const scopesOf = (name: string): string[] => unique(way.flatMap((one) => (one.name === name ? one.scopes : [])));
      return Object.fromEntries(way.map(({ name }) => [name, scopesOf(name)]));
    });
    return [...new Map(requirements.map((one) => [JSON.stringify(one), one])).values()];
  }

  #after(ways: Way[], { security, name, optional, alternatives, all, scopes }: AnyGuard): Way[] {
    if (all) return all.reduce((before, one) => (one.disabled ? before : this.#after(before, one)), ways);
    if (alternatives?.length) return alternatives.flatMap((one) => this.#after(ways, one));
    if (scopes?.length) {
      // A caller without a credential has no scopes.
      const scoped = ways.flatMap((way) => way.slice(-1).map(({ name }) => [...way, { name, scopes }]));
      return scoped.length > 0 ? scoped : ways;
    }
    if (!security) return ways;
    const scheme = { name: this.#nameOf(security, name ?? security.type), scopes: [] };
    const required = ways.map((way) => [...way, scheme]);
    return optional ? [...required, ...ways] : required;
  }

  #nameOf(scheme: SecurityScheme, wanted: string): string {
    const key = JSON.stringify([wanted, scheme]);
    const name = this.#names.get(key) ?? claim(new Set(this.#names.values()), componentName(wanted));
    this.#names.set(key, name);
    this.schemes[name] = scheme;
    return name;
  }
}
