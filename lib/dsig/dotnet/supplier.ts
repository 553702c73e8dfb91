// What verification is supplied with under `compatibility: 'dotnet'`: the conforming bytes, then those of .NET.

import { equalBytes } from '../../runtime/bytes';
import { canonicalSignedInfo } from '../syntax/signed-info';
import { digestOctets, IN_MEMORY, type Supplier } from '../verify/supplier';
import { dotnetSignedInfo, octetsWithInherited, usualContextElements } from './inheritance';
import { normalizationVariants } from './normalization';

export const LIKE_DOTNET: Supplier = {
  variants: normalizationVariants,

  *signedInfoForms(variant, syntax) {
    const forms = [canonicalSignedInfo(variant, syntax)];
    yield forms[0];
    for (const contextElement of usualContextElements(variant, syntax)) {
      const form = dotnetSignedInfo(variant, syntax, contextElement);
      if (forms.some((other) => equalBytes(other, form))) continue;
      forms.push(form);
      yield form;
    }
  },

  async *digests(variant, reference, digest) {
    yield* IN_MEMORY.digests(variant, reference, digest);
    const octets = await octetsWithInherited(variant, reference);
    if (octets) yield digestOctets(octets, digest);
  },
};
