import { invalidArgument } from '../errors';
import { asBytes } from './bytes';

/** The part of a caller's buffer that an offset and a length name, as Java's classes take them. It is not a copy. */
export function sliceOf(input: unknown, name: string, offset = 0, length?: number): Uint8Array {
  const bytes = asBytes(input);
  if (!bytes) throw invalidArgument(`${name} must be bytes, such as a Uint8Array.`);
  const count = Number.isInteger(offset) ? (length ?? bytes.length - offset) : NaN;
  if (!Number.isInteger(count) || offset < 0 || count < 0 || offset + count > bytes.length)
    throw invalidArgument(
      `offset and length must be whole numbers that stay within the ${bytes.length} bytes of ${name}.`,
    );
  return count === bytes.length ? bytes : bytes.subarray(offset, offset + count);
}

/** Like `sliceOf`, for a buffer that is to take a result of up to `most` bytes. */
export function roomFor(most: number, output: unknown, offset?: number, length?: number): Uint8Array {
  const room = sliceOf(output, 'output', offset, length);
  if (room.length >= most) return room;
  throw invalidArgument(`The result can have ${most} bytes, and the output has room for ${room.length}.`);
}
