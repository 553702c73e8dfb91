// Signing with `like`: takes a template from another party's signed sample, and fills that in.

import { words } from '../../../errors';
import type { Draft } from '../../../xml/edit/splice';
import type { Context } from '../../context';
import { withoutBreaking } from '../existing';
import type { Prepared } from '../fill';
import { insertSignatures } from '../layout';
import type { SignOptions } from '../options';
import { prepareThese } from '../template/prepare';
import { deriveTemplates } from './derive';
import { cannotFollow } from './paths';

export async function prepareLike(draft: Draft, context: Context, options: SignOptions): Promise<Prepared> {
  const { result } = await withoutBreaking(draft, context, options, async (remaining, before) => {
    const derived = await deriveTemplates(remaining, before, options, options.signer);
    return { ...derived, ...insertSignatures(remaining, before, derived.edits) };
  });
  if (result.obstacles.length > 0) {
    const advice = '"xmlseal sign --print-template" gives a template in which to write such parts yourself.';
    throw cannotFollow(words`${result.obstacles[0]} ${advice}`);
  }
  // A template that came with the document is content. Filling it in would let the document say what the key signs.
  const prepared = await prepareThese(result.draft, result.context, result.inserted, { ...options, template: true });
  return { ...prepared, omitted: result.omitted };
}
