/** Checks that a file was finished for release. */

import { msg } from "../../bytes/message.js";
import { hex } from "../../bytes/text.js";
import { damageIn } from "../../executable/executable.js";
import { PKCS_SIGNED_DATA } from "../../format/directories/certificates.js";
import { DLL_FLAG } from "../../format/headers/flags.js";
import { isDebugRuntime, moduleKey } from "../deps/names.js";
import { type Check, fail, linkerFixes, notApplicable, pass } from "./check.js";

const HOME_FOLDER =
  /(?:^(?:\\\\\?\\)?(?:[a-z]:|(?:\/mnt|\/cygdrive)?\/[a-z]|\\\\[^\\]+\\[a-z]\$)?[\\/]+(?:Users|Documents and Settings|home)|^\\\\wsl[^\\]*\\[^\\]+\\home|^\/(?:usr|var)\/home)[\\/]+([^\\/]+)[\\/]/i;
/** Accounts of Windows itself and of hosted build machines, which are no one's name. */
const SHARED_ACCOUNT =
  /^(Public|Default|All Users|Shared|(Container|Vss)?Administrator|ContainerUser|runner(admin|~1)?|vsts|appveyor|circleci|travis)$/i;

export const forceIntegrity: Check = {
  title: msg`Signature check at load`,
  exempt: ["no-code", "efi"],
  fixes: {
    ...linkerFixes("/INTEGRITYCHECK", "-Wl,--forceinteg"),
    delphi: msg`add {$SETPEOPTFLAGS $80}`,
    any: msg`run editbin /INTEGRITYCHECK on it before signing`,
  },
  judge: ({ optionalHeader }) =>
    optionalHeader.dllCharacteristics & DLL_FLAG.FORCE_INTEGRITY
      ? pass(msg`FORCE_INTEGRITY is set`)
      : fail(msg`FORCE_INTEGRITY is not set`),
};

export const signature: Check = {
  title: msg`Authenticode signature`,
  exempt: [],
  fixes: { any: msg`sign it with signtool or osslsigncode` },
  judge({ file }) {
    if (file.certificates.some(({ certificateType }) => certificateType === PKCS_SIGNED_DATA))
      return pass(msg`it has a signature, which pekit verify can check`);
    return fail(
      damageIn(file, "certificates")
        ? msg`its certificate table is damaged`
        : msg`it has no signature`,
    );
  },
};

export const checksum: Check = {
  title: msg`Image checksum`,
  exempt: [],
  fixes: {
    ...linkerFixes("/RELEASE"),
    any: msg`sign it, or run editbin /RELEASE on it`,
  },
  judge({ file, optionalHeader: { checkSum }, traits }) {
    if (checkSum === 0) {
      return traits.has("go") || traits.has("managed")
        ? notApplicable(msg`not set, and its compiler has no option to set it`)
        : fail(msg`it is not set`);
    }
    const computed = file.computeChecksum() ?? 0;
    if (computed === checkSum) return pass(msg`it is correct`);
    return {
      ...fail(msg`it is ${hex(checkSum)}, and should be ${hex(computed)}`),
      fix: msg`the file changed after linking; sign it again, or run editbin /RELEASE on it`,
    };
  },
};

export const pdbPath: Check = {
  title: msg`No user name in the PDB path`,
  exempt: [],
  fixes: {
    ...linkerFixes("/PDBALTPATH:%_PDB%", "-Wl,--pdb=name.pdb"),
    dotnet: msg`compile with -pathmap, or set ContinuousIntegrationBuild`,
    any: msg`build outside your home folder`,
  },
  judge({ file }) {
    for (const { details } of file.debug) {
      const path = details?.kind === "codeview" ? details.path : null;
      const user = HOME_FOLDER.exec(path ?? "")?.[1];
      if (user && !SHARED_ACCOUNT.test(user))
        return fail(msg`it names the user "${user}": ${path}`);
    }
    if (damageIn(file, "debug")) return fail(msg`the debug directory is damaged`);
    return pass(file.pdb?.path ? msg`it names no user` : msg`there is no PDB path`);
  },
};

export const debugRuntime: Check = {
  title: msg`No debug runtime`,
  exempt: ["no-code", "efi", "managed"],
  fixes: { any: msg`compile with /MD or /MT, not /MDd` },
  judge({ file }) {
    const names = [...file.imports, ...file.delayImports].map(({ module }) => module);
    const found = new Set(names.filter((name) => isDebugRuntime(moduleKey(name))));
    if (found.size > 0) return fail(msg`it imports ${[...found].join(", ")}`);
    return damageIn(file, "imports", "delayImports")
      ? fail(msg`the imports are damaged`)
      : pass(msg`it imports none`);
  },
};
