/** What the build packs into the page, compressed. Nothing is unpacked until it is needed. */
export function asset(name: "checker" | "demangler" | "sample" | "roots"): Promise<ArrayBuffer> {
  const binary = atob(document.getElementById(`asset-${name}`)?.textContent ?? "");
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}
