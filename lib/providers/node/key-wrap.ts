// RFC 3394 §2.2: the key wrap over a platform's block cipher, which RFC 3657 applies to Camellia.

import { concatBytes, equalBytes } from '../../runtime/bytes';

/** Encrypts or decrypts one block of 16 bytes. */
type BlockFunction = (block: Uint8Array) => Uint8Array;

const HALF = 8;
const ROUNDS = 6;

export const KEY_WRAP_IV = new Uint8Array(HALF).fill(0xa6);

/** Step `t`, from 1, works on the first half-block and on one of the others, in turn. */
function applyStep(transform: BlockFunction, state: Uint8Array, t: number): void {
  const offset = HALF * (1 + ((t - 1) % (state.length / HALF - 1)));
  const block = transform(concatBytes([state.subarray(0, HALF), state.subarray(offset, offset + HALF)]));
  state.set(block.subarray(0, HALF));
  state.set(block.subarray(HALF), offset);
}

function mixCounter(state: Uint8Array, t: number): void {
  const view = new DataView(state.buffer);
  view.setUint32(HALF - 4, view.getUint32(HALF - 4) ^ t);
}

export function wrapWith(encrypt: BlockFunction, key: Uint8Array): Uint8Array {
  const state = concatBytes([KEY_WRAP_IV, key]);
  for (let t = 1; t <= (ROUNDS * key.length) / HALF; t++) {
    applyStep(encrypt, state, t);
    mixCounter(state, t);
  }
  return state;
}

/** Undefined if the integrity check fails. */
export function unwrapWith(decrypt: BlockFunction, wrapped: Uint8Array): Uint8Array | undefined {
  if (wrapped.length % HALF !== 0 || wrapped.length < 3 * HALF) return undefined;
  const state = new Uint8Array(wrapped);
  for (let t = ROUNDS * (wrapped.length / HALF - 1); t >= 1; t--) {
    mixCounter(state, t);
    applyStep(decrypt, state, t);
  }
  return equalBytes(state.subarray(0, HALF), KEY_WRAP_IV) ? state.subarray(HALF) : undefined;
}
