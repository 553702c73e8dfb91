// The ciphers, by the names that Java gives them, with their CKM_ numbers.

import { excerpt, invalidArgument, option, words, XmlSealError } from '../../../errors';
import type { SecretKeyType } from '../key-facts';

export type BlockMode = 'ECB' | 'CBC' | 'CTR' | 'GCM' | 'KW' | 'KWP' | 'NONE';

export interface Transformation {
  /** Such as `AES/CBC/PKCS5Padding`. */
  readonly name: string;
  readonly keyType: SecretKeyType;
  readonly mode: BlockMode;
  /** 0 for a stream cipher. */
  readonly blockSize: number;
  readonly isPadded: boolean;
  /** The mechanisms that do the mode and add no PKCS#5 padding, best first. */
  readonly plain: readonly number[];
  /** The mechanism that pads too, if this transformation pads and PKCS#11 has one. */
  readonly padding?: number;
}

const family =
  (cipher: string, keyType: SecretKeyType, blockSize: number) =>
  (mode: BlockMode, plain: number[], padding?: number): Transformation[] => {
    const bare = { name: `${cipher}/${mode}/NoPadding`, keyType, mode, blockSize, isPadded: false, plain };
    if (mode !== 'ECB' && mode !== 'CBC') return [bare];
    return [bare, { ...bare, name: `${cipher}/${mode}/PKCS5Padding`, isPadded: true, padding }];
  };

/** In some modules this is RFC 5649, which had no number of its own until PKCS#11 3.0. In others it is not. */
export const CKM_AES_KEY_WRAP_PAD = 0x210a;

const aes = family('AES', 'aes', 16);
const des3 = family('DESede', 'des3', 8);
const des = family('DES', 'des', 8);

export const TRANSFORMATIONS: readonly Transformation[] = [
  aes('GCM', [0x1087]),
  aes('CTR', [0x1086]),
  aes('CBC', [0x1082], 0x1085),
  aes('ECB', [0x1081]),
  aes('KW', [0x2109]),
  aes('KWP', [0x210b, CKM_AES_KEY_WRAP_PAD]),
  des3('CBC', [0x133], 0x136),
  des3('ECB', [0x132]),
  des('CBC', [0x122], 0x125),
  des('ECB', [0x121]),
  family('Blowfish', 'blowfish', 8)('CBC', [0x1091], 0x1094),
  family('RC4', 'rc4', 0)('NONE', [0x111]),
].flat();

export const mechanismsOf = ({ plain, padding }: Transformation): number[] => [...plain, ...(padding ? [padding] : [])];

export function requireTransformation(name: string, allowLegacy: boolean): Transformation {
  if (typeof name !== 'string') throw invalidArgument('Name the cipher with a string, such as "AES/GCM/NoPadding".');
  const wanted = name
    .toLowerCase()
    .replace(/^(3des|tripledes)\//, 'desede/')
    .replace(/^(rc4|arcfour)(\/(ecb|none)\/nopadding)?$/, 'rc4/none/nopadding')
    .replace(/pkcs7padding$/, 'pkcs5padding');
  const found = TRANSFORMATIONS.find((row) => row.name.toLowerCase() === wanted);
  if (!found) {
    const names = TRANSFORMATIONS.map((row) => row.name).join(', ');
    throw new XmlSealError('ERR_ALGORITHM_UNSUPPORTED', `There is no cipher "${excerpt(name)}". Choose from ${names}.`);
  }
  if (found.keyType === 'aes' || allowLegacy) return found;
  throw new XmlSealError(
    'ERR_LEGACY_ALGORITHM',
    words`${found.name} is refused by default. Use AES, or pass ${option('allowLegacy')}.`,
  );
}
