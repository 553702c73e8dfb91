import { nobleProvider } from './noble/provider';
import type { Provider } from './provider';
import { platformWebCrypto } from './webcrypto/provider';

// Whether a runtime has P-521 or Ed25519 shows only when it is asked, so WebCrypto hands those over if it must.
export const DEFAULT_PROVIDERS: readonly Provider[] = [platformWebCrypto(nobleProvider), nobleProvider];
