/** What the build packs into the page, compressed. Nothing is unpacked until it is needed. */
export async function asset(
  name: "checker" | "demangler" | "sample" | "roots",
): Promise<ArrayBuffer> {
  // The assets come after the script, so that reading them does not delay it.
  if (document.readyState === "loading")
    await new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
  const binary = atob(document.getElementById(`asset-${name}`)?.textContent ?? "");
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}
