/** The flags of every command that logs in to a token. */
export const PIN_FLAGS = {
  'pin-file': { value: 'FILE', help: "Read the token's PIN from here, not from XMLSEAL_PIN or a prompt" },
  'allow-final-try': { help: 'Try the PIN even though the token will lock if it is wrong' },
} as const;
