import { nobleProvider } from './noble/provider';
import { nodeProvider } from './node/provider';
import type { Provider } from './provider';
import { platformWebCrypto } from './webcrypto/provider';

export const DEFAULT_PROVIDERS: readonly Provider[] = [nodeProvider, platformWebCrypto(), nobleProvider];
