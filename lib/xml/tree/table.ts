// The node table: a parsed document as one Int32Array of offsets into its UTF-8 bytes.
//
// A node is the index of its row. Rows stand in document order, and the document's own row is at 0. After an
// element's row come its namespace declarations and its attributes, both in canonical order, and then its children.
//
//   row          Info   Start         End                  +3       +4      +5     +6          +7
//   element      …      "<"           after the start tag  Binding  Parent  After  CloseStart  CloseEnd
//   attribute    …      the name      after the last quote Binding
//   declaration  …      "xmlns"       after the last quote Binding
//   other        …      the content   after the content    Owner
//
// `After` is the row that follows the element's subtree. `CloseStart` and `CloseEnd` span the end tag, and both equal
// `End` in an empty-element tag. The content of a comment, processing instruction or CDATA section is what stands
// between its delimiters. One XPath text node may take several Text and CData rows.
//
// Info holds the Kind in bits 0 to 2, Flags in bits 3 to 9, and the length of the qualified name above those.

export const enum Field {
  Info = 0,
  Start = 1,
  End = 2,
  Binding = 3,
  Owner = 3,
  Parent = 4,
  After = 5,
  CloseStart = 6,
  CloseEnd = 7,
}

export const enum Row {
  /** The size of any row but an element's or the document's. */
  Small = 4,
  Large = 8,
  Document = 0,
  /** `After` of an element whose end tag has not been read yet. */
  Unclosed = 0x7fffffff,
  NoParent = -1,
}

export const enum Kind {
  Declaration = 0,
  Attribute = 1,
  Text = 2,
  CData = 3,
  Comment = 4,
  Instruction = 5,
  Element = 6,
  Document = 7,
  Mask = 7,
}

export const enum Flag {
  /** The text, or the attribute's value, is already as canonical XML writes it. */
  Clean = 8,
  /**
   * An attribute: it and the space before it are canonical. An element: its start tag is canonical, except for the "/" of
   * an empty-element tag, and declares no namespace.
   */
  Verbatim = 16,
  /** The element is written `<a/>`. */
  Empty = 32,
  /** The element has an attribute with a prefix other than `xml`. */
  PrefixedAttributes = 64,
  /** The whole element is canonical as it stands, and uses no namespace but its own and `xml`. */
  VerbatimTree = 128,
  /** The DTD declares the attribute as an ID. */
  DeclaredId = 256,
  /** The attribute or declaration is not written in the document: the DTD supplied it. */
  Defaulted = 512,
  NameShift = 10,
}

/** Zero bytes after the last byte in use, so that scanning and copying may read whole words. */
export const PADDING = 16;
