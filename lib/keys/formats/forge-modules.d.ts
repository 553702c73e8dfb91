// @types/node-forge describes only the whole package, which is several times the size of the parts in use.
declare module 'node-forge/lib/*' {
  const forge: unknown;
  export default forge;
}
