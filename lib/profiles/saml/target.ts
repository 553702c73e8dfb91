/** The parts of a Response that can have a signature. */
export type SamlTarget = 'assertion' | 'response' | 'both';

export function isTarget(value: unknown): value is SamlTarget {
  return value === 'assertion' || value === 'response' || value === 'both';
}
