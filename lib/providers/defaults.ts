import { nodeProvider } from './node';
import type { Provider } from './provider';

export const DEFAULT_PROVIDERS: readonly Provider[] = [nodeProvider];
