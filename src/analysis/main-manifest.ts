import { type Executable, storeOf } from "../executable/executable.js";
import { RESOURCE_TYPE } from "../format/directories/resources.js";
import { decodeManifest, type Manifest } from "../resources/manifest.js";
import { mainResource } from "../resources/store.js";

/** The manifest that speaks for a file. Damage in it becomes a diagnostic. */
export function manifestOf(file: Executable): Manifest | null {
  const resource = mainResource(file.resources, RESOURCE_TYPE.MANIFEST);
  if (!resource) return null;
  return storeOf(file).decode(resource, "manifest", (bytes, { onDamage }) =>
    decodeManifest(bytes, onDamage),
  );
}
