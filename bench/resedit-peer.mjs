// resedit-peer.mjs INPUT OUTPUT KEY VALUE sets one version string.
import { readFileSync, writeFileSync } from "node:fs";
import { NtExecutable, NtExecutableResource, Resource } from "resedit";

const [input, output, key, value] = process.argv.slice(2);
const executable = NtExecutable.from(readFileSync(input), { ignoreCert: true });
const resources = NtExecutableResource.from(executable);
const [version] = Resource.VersionInfo.fromEntries(resources.entries);
version.setStringValue(version.getAllLanguagesForStringValues()[0], key, value);
version.outputToResourceEntries(resources.entries);
resources.outputResource(executable);
writeFileSync(output, new Uint8Array(executable.generate()));
