import type { AnyGuard, SecurityScheme } from "../define/guard.js";
import type { Bag } from "../util/values.js";
import { claim, componentName } from "./names.js";

/** Whether a key is the credential that a guard's scheme already describes. */
export function isCredential({ security }: Partial<AnyGuard>, place: string, key: string): boolean {
  if (security?.type !== "apiKey") return false;
  return security.in === place && security.name.toLowerCase() === key.toLowerCase();
}

/** Names the security schemes of a document. Guards with the same name and scheme share one. */
export class Security {
  readonly schemes: Bag<SecurityScheme> = {};
  readonly #names = new Map<string, string>();

  /** Every guard has to pass, so they make one requirement. Each optional one adds alternatives without it. */
  requirements(guards: readonly AnyGuard[]): Bag<string[]>[] {
    let alternatives: string[][] = [[]];
    for (const { security, name, optional } of guards) {
      if (!security) continue;
      const scheme = this.#nameOf(security, name ?? security.type);
      const required = alternatives.map((names) => [...names, scheme]);
      alternatives = optional ? [...required, ...alternatives] : required;
    }
    if (alternatives[0]?.length === 0) return [];
    const distinct = new Map(alternatives.map((names) => [[...new Set(names)].join(), names]));
    return [...distinct.values()].map((names) => Object.fromEntries(names.map((name) => [name, []])));
  }

  #nameOf(scheme: SecurityScheme, wanted: string): string {
    const key = JSON.stringify([wanted, scheme]);
    const name = this.#names.get(key) ?? claim(new Set(this.#names.values()), componentName(wanted));
    this.#names.set(key, name);
    this.schemes[name] = scheme;
    return name;
  }
}
