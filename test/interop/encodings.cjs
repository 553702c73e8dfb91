/** The text of a document in UTF-8, UTF-16 with a BOM or ISO-8859-1, and the way back to such bytes. */
function decode(bytes) {
  const isLatin1 = bytes.toString('latin1', 0, 60).includes('ISO-8859-1');
  const encoding = bytes[0] >= 0xfe ? 'utf16le' : isLatin1 ? 'latin1' : 'utf8';
  const ordered = (buffer) => (bytes[0] === 0xfe ? Buffer.from(buffer).swap16() : buffer);
  return { text: ordered(bytes).toString(encoding), encode: (text) => ordered(Buffer.from(text, encoding)) };
}

module.exports = { decode };
