// Deno and Bun have node:crypto without OpenSSL. It lacks some algorithms, and calls their good signatures bad.

export const IS_DENO = 'Deno' in globalThis;
export const IS_BUN = 'Bun' in globalThis;
