/** A path as `node:fs` takes it. Apart from its users, so that pekit's public types need none of Node's. */
export function nativePath<T extends string | URL>(path: T | Uint8Array): T | Buffer {
  return path instanceof Uint8Array ? Buffer.from(path) : path;
}
