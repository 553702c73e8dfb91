import type { DocumentOptions } from '../../dsig/profile-api';
import { invalidArgument, option, words } from '../../errors';
import { checkOptionNames, type OptionTable } from '../../options';
import type { Awaitable } from '../../runtime/types';
import { Clock, millisecondsOf, skippedChecks } from '../clock';
import { PROFILE_OPTIONS, type ProfileOptions } from '../enveloped';
import { readAttachments, type SoapAttachments } from './attachments';
import { type PartNames, readPartNames } from './parts';

/** Options of {@link verifySoap}. */
export interface VerifySoapOptions extends ProfileOptions, Pick<DocumentOptions, 'resolve' | 'idAttributes'> {
  /**
   * What one signature must cover: `Body`, `Timestamp`, and headers as `To` or `{namespace}To`. A list that names
   * neither the Body nor the Timestamp is required in addition to both.
   */
  readonly requireSigned?: readonly string[];
  /** The attachments that came with the message. Each must be signed; `resolve` supplies any that need not be. */
  readonly attachments?: SoapAttachments;
  /** Your `actor` in SOAP 1.1, or `role` in SOAP 1.2, which chooses the Security header. By default the ultimate receiver. */
  readonly role?: string;
  /** How far the sender's clock may be from yours. Default 60. */
  readonly clockSkewSeconds?: number;
  /** How long after its Created a message is accepted. By default until its Expires, or for 300 if it has none. */
  readonly maxAgeSeconds?: number;
  /**
   * Says whether the message has been seen before, and in the same atomic step remembers it until `expires`. `id` is a
   * hash of the signer's key and all that it signed. It is called after every other check has passed.
   */
  readonly isReplay?: (message: { id: string; expires: Date }) => Awaitable<boolean>;
  /** Checks to leave out: that the Timestamp is current, or that every signed element stands at a usual place. */
  readonly skip?: readonly ('time' | 'placement')[];
}

const VERIFY_SOAP_OPTIONS: OptionTable<VerifySoapOptions> = {
  ...PROFILE_OPTIONS,
  resolve: 'open',
  idAttributes: 'guarded',
  requireSigned: 'guarded',
  attachments: 'guarded',
  role: 'guarded',
  clockSkewSeconds: 'guarded',
  maxAgeSeconds: 'guarded',
  isReplay: 'guarded',
  skip: 'open',
  actor: () => 'Pass it as role',
  maxAge: () => 'Pass it as maxAgeSeconds',
  parts: (_, { requireSigned }) => (requireSigned ? undefined : 'Name what must be signed in requireSigned'),
  mustCover: () => 'Name what must be signed in requireSigned',
};

/** What the caller demands of a message. */
export interface Expectations {
  readonly parts: PartNames;
  readonly attachments: ReadonlyMap<string, Uint8Array | string>;
  readonly clock: Clock;
  /** In milliseconds. */
  readonly maxAge: number | undefined;
  readonly skipped: readonly string[];
}

export function readExpectations(options: VerifySoapOptions): Expectations {
  checkOptionNames(options, VERIFY_SOAP_OPTIONS);
  const { maxAgeSeconds } = options;
  const parts = readPartNames(options.requireSigned, 'requireSigned');
  const skipped = skippedChecks(options.skip, ['time', 'placement']);
  for (const name of ['isReplay', 'resolve'] as const) {
    if (options[name] !== undefined && typeof options[name] !== 'function')
      throw invalidArgument(`${name} must be a function.`);
  }
  const needsTime = (['isReplay', 'maxAgeSeconds'] as const).find((name) => options[name] !== undefined);
  if (needsTime && (!parts.timestamp || skipped.includes('time'))) {
    const advice = words`Name "Timestamp" in ${option('requireSigned')}, and do not skip "time".`;
    throw invalidArgument(words`${option(needsTime)} needs a Timestamp that is signed and checked. ${advice}`);
  }
  return {
    parts,
    attachments: readAttachments(options.attachments),
    clock: new Clock(options),
    maxAge: maxAgeSeconds === undefined ? undefined : millisecondsOf(maxAgeSeconds, 'maxAgeSeconds'),
    skipped,
  };
}
