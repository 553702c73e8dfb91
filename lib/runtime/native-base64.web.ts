import type { Bytes } from './bytes';

/** `atob` gives a string, and copying that into bytes is no faster than decoding in JavaScript. */
export const fromCanonicalBase64: (text: string) => Bytes | undefined = () => undefined;
