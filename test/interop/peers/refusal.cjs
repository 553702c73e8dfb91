/** A peer said no. Any other error means that the peer itself is broken, and must not pass for a verdict. */
class Refusal extends Error {}

module.exports = { Refusal };
