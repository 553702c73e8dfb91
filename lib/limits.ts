import { excerpt, invalidArgument, option, type Wording, words, XmlSealError } from './errors';
import { belongIn, type OptionTable } from './options';

/** Bounds on what one call accepts. Input that exceeds one is refused with `ERR_LIMIT`. */
export interface Limits {
  /** Size of a document held in memory. Default 512 MiB. */
  readonly maxDocumentBytes: number;
  /** Depth of elements, and of entities within entities. Default 512. */
  readonly maxDepth: number;
  /** Attributes on one element, not counting namespace declarations. Default 4,096. */
  readonly maxAttributes: number;
  /** Namespace declarations in scope. Default 4,096. */
  readonly maxNamespaces: number;
  /** Length of a name or namespace URI, in UTF-8 bytes. Default 64 KiB. */
  readonly maxNameLength: number;
  /** Signatures verified in one call. Default 100. */
  readonly maxSignatures: number;
  /** References in one signature. Default 1,000. */
  readonly maxReferences: number;
  /** Transforms in one reference. Default 10. */
  readonly maxTransforms: number;
  /** Certificates in one signature's KeyInfo, when `trust` is used. Default 32. */
  readonly maxCertificates: number;
  /** Text added by entities and attribute defaults. Default 10 MiB. */
  readonly maxEntityBytes: number;
  /** Private-key operations in one decryption. Default 64. */
  readonly maxKeyOperations: number;
  /** Iterations of PBKDF2, over one whole decryption. Default 2 million. */
  readonly maxKdfIterations: number;
  /** Encrypted data within decrypted data, and keys encrypted under keys. Default 4. */
  readonly maxEncryptionDepth: number;
  /** Timestamps in one XAdES signature. Default 100. */
  readonly maxTimestamps: number;
  /** All canonical output of one call. Default 64 MiB, or 32 times the input if that is more. */
  readonly maxOutputBytes?: number;
  /** Work done by XPath in one call. Default 20 million steps, or 32 for each byte of input if that is more. */
  readonly maxXPathSteps?: number;
}

const MIB = 1024 * 1024;
const PER_INPUT_BYTE = 32;
const FLOORS = { maxOutputBytes: 64 * MIB, maxXPathSteps: 20e6 };

const DEFAULTS: Limits = Object.freeze({
  maxDocumentBytes: 512 * MIB,
  maxDepth: 512,
  maxAttributes: 4096,
  maxNamespaces: 4096,
  maxNameLength: 64 * 1024,
  maxSignatures: 100,
  maxReferences: 1000,
  maxTransforms: 10,
  maxCertificates: 32,
  maxEntityBytes: 10 * MIB,
  maxKeyOperations: 64,
  maxKdfIterations: 2_000_000,
  maxEncryptionDepth: 4,
  maxTimestamps: 100,
  maxOutputBytes: undefined,
  maxXPathSteps: undefined,
});

/** The rules for `limits`, and for a limit that stands beside it. */
export const LIMIT_OPTIONS: OptionTable<{ limits: Limits }> = {
  limits: 'guarded',
  ...belongIn('limits', Object.keys(DEFAULTS)),
};

/** What the node table's fields can hold, whatever the caller allows. */
const CEILINGS: Partial<Record<string, number>> = {
  maxDocumentBytes: 1536 * MIB,
  maxNameLength: 4 * MIB - 1,
};

export function resolveLimits(given: Partial<Limits> | undefined): Limits {
  if (given === undefined) return DEFAULTS;
  if (typeof given !== 'object' || given === null) throw invalidArgument('limits must be an object.');
  const limits = { ...DEFAULTS };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULTS, name)) {
      throw invalidArgument(`There is no limit "${excerpt(name)}". Choose from ${Object.keys(DEFAULTS).join(', ')}.`);
    }
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) throw invalidArgument(`limits.${name} must be 0 or more.`);
    limits[name as keyof Limits] = Math.min(value, CEILINGS[name] ?? Infinity);
  }
  return limits;
}

/** @param what - the thing that is too large, as the subject of a sentence */
export function limitMessage(what: string, name: keyof Limits, limit: number): Wording {
  const advice =
    limit === CEILINGS[name]
      ? `That is the most that limits.${name} can be`
      : words`If that is expected, raise ${option(`limits.${name}`)}`;
  return words`${what} exceeds the limit of ${limit}. ${advice}.`;
}

export function limitError(what: string, name: keyof Limits, limit: number): XmlSealError {
  return new XmlSealError('ERR_LIMIT', limitMessage(what, name, limit));
}

/** A limit that is used up over a whole call, and by default grows with the call's input. */
export class Budget {
  private spent = 0;
  private input = 0;
  private limit: number;

  constructor(
    private readonly name: keyof typeof FLOORS,
    private readonly limits: Limits,
  ) {
    this.limit = limits[name] ?? FLOORS[name];
  }

  addInput(bytes: number): this {
    this.input += bytes;
    this.limit = this.limits[this.name] ?? Math.max(FLOORS[this.name], this.input * PER_INPUT_BYTE);
    return this;
  }

  spend(amount: number): void {
    if ((this.spent += amount) <= this.limit) return;
    const what = this.name === 'maxOutputBytes' ? 'The canonical output, in bytes,' : 'The work of XPath, in steps,';
    throw limitError(what, this.name, this.limit);
  }
}
