// C14N 1.1 §2.4, join-URI-References: RFC 3986 §5.2, changed so that the base may be relative too.

const URI = /^([^:/?#]+:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?/;

export function joinUriReferences(base: string, reference: string): string {
  const [, baseScheme = '', baseAuthority = '', written = '', baseQuery = ''] = URI.exec(base) ?? [];
  const [, scheme, authority, path = '', query] = URI.exec(reference) ?? [];
  if (scheme !== undefined || authority !== undefined) {
    return (scheme ?? baseScheme) + (authority ?? '') + removeDotSegments(path) + (query ?? '');
  }
  const basePath = written === '..' || written.endsWith('/..') ? `${written}/` : written;
  if (path === '') return baseScheme + baseAuthority + basePath + (query ?? baseQuery);
  const directory = baseAuthority !== '' && basePath === '' ? '/' : basePath.slice(0, basePath.lastIndexOf('/') + 1);
  return baseScheme + baseAuthority + removeDotSegments(path.startsWith('/') ? path : directory + path) + (query ?? '');
}

/** A relative path keeps its leading "../" segments, and a run of slashes is one. */
function removeDotSegments(path: string): string {
  const isAbsolute = path.startsWith('/');
  const segments = path.split('/');
  const kept: string[] = [];
  for (const segment of segments) {
    if (segment === '' || segment === '.') continue;
    if (segment !== '..') kept.push(segment);
    else if (kept.length > 0 && kept.at(-1) !== '..') kept.pop();
    else if (!isAbsolute) kept.push(segment);
  }
  const isDirectory = kept.length > 0 && ['', '.', '..'].includes(segments.at(-1) ?? '');
  return (isAbsolute ? '/' : '') + kept.join('/') + (isDirectory ? '/' : '');
}
