import { verify } from '../../lib';
import { SECRET } from './handmade.mjs';

export const ORDER = '<order Id="o"><item Id="i">tea</item><note Id="n">soon</note></order>';
export const ITEM = '<item Id="i">tea</item>';
export const NOTE = '<note Id="n">soon</note>';

/** `verify`, trusting the secret of the handmade signatures. */
export const check = (xml, options) => verify(xml, { hmacKey: SECRET, ...options });

/** `valid`, or the code of the refusal. */
export async function verdict(xml, options) {
  try {
    await check(xml, options);
    return 'valid';
  } catch (error) {
    if (error.name !== 'XmlSealError') throw error;
    return error.code;
  }
}

/** Replaces what must be there. */
export function changed(text, from, to) {
  const result = text.replace(from, to);
  if (result === text) throw new Error(`The text has no ${from}.`);
  return result;
}
