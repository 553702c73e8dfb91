export { type AddAlgorithmsOptions, addAlgorithms, type SignedXmlLike, useSigner } from './adapter';
