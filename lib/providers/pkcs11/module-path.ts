import { existsSync, realpathSync } from 'node:fs';
import { machine } from 'node:os';
import { join } from 'node:path';
import { excerpt, XmlSealError } from '../../errors';
import type { TokenSelector } from './uri';

const PREFIXES = ['/usr/lib', `/usr/lib/${machine()}-linux-gnu`, '/usr/lib64', '/usr/local/lib', '/opt/homebrew/lib'];

/** RFC 7512 §2.4: a module's name is that of its library, less the folder, the prefix and the extension. */
function findByName(name: string): string {
  const folders = PREFIXES.flatMap((prefix) => [join(prefix, 'pkcs11'), join(prefix, 'softhsm'), prefix]);
  const files = ['.so', '.dylib'].flatMap((extension) => [name + extension, `lib${name}${extension}`]);
  const paths = folders.flatMap((folder) => files.map((file) => join(folder, file)));
  const path = /^[\w+-][\w.+-]*$/.test(name) ? paths.find((candidate) => existsSync(candidate)) : undefined;
  if (path) return path;
  throw new XmlSealError(
    'ERR_TOKEN_MODULE',
    `There is no PKCS#11 module named "${excerpt(name)}" in the usual folders. Give its module-path.`,
  );
}

/** The library that a selector names, with links resolved so that one module has one path. */
export function modulePathOf({ modulePath, moduleName }: TokenSelector): string {
  const path = modulePath || (moduleName && findByName(moduleName));
  if (path) return existsSync(path) ? realpathSync(path) : path;
  throw new XmlSealError(
    'ERR_TOKEN_MODULE',
    'No PKCS#11 module is named. End the URI with ?module-path=/path/to/library.so or ?module-name=NAME.',
  );
}
