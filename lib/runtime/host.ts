// Deno and Bun have node:crypto without OpenSSL. It lacks some algorithms, and calls their good signatures bad.

export const IS_DENO = 'Deno' in globalThis;
export const IS_BUN = 'Bun' in globalThis;

const [MAJOR, MINOR] = (globalThis.process?.versions?.node ?? '0.0').split('.').map(Number);

/** Node has ML-DSA and SLH-DSA with their context strings from 24.8. Before that it would ignore a context. */
export const NODE_HAS_POST_QUANTUM = !IS_DENO && !IS_BUN && (MAJOR > 24 || (MAJOR === 24 && MINOR >= 8));
