/** Checks that a file was finished for release. */
import { hex } from "../../bytes/text.js";
import { PKCS_SIGNED_DATA } from "../../format/directories/certificates.js";
import { DLL_FLAG } from "../../format/headers/flags.js";
import { isDebugRuntime, moduleKey } from "../deps/names.js";
import { damageIn } from "../require-image.js";
import { type Check, fail, linkerFixes, notApplicable, pass } from "./check.js";

const HOME_FOLDER =
  /(?:^(?:\\\\\?\\)?(?:[a-z]:|(?:\/mnt|\/cygdrive)?\/[a-z]|\\\\[^\\]+\\[a-z]\$)?[\\/]+(?:Users|Documents and Settings|home)|^\\\\wsl[^\\]*\\[^\\]+\\home|^\/(?:usr|var)\/home)[\\/]+([^\\/]+)[\\/]/i;
/** Accounts of Windows itself and of hosted build machines, which are no one's name. */
const SHARED_ACCOUNT =
  /^(Public|Default|All Users|Shared|(Container|Vss)?Administrator|ContainerUser|runner(admin|~1)?|vsts|appveyor|circleci|travis)$/i;

export const forceIntegrity: Check = {
  exempt: ["no-code", "efi"],
  fixes: {
    ...linkerFixes("/INTEGRITYCHECK", "-Wl,--forceinteg"),
    delphi: "add {$SETPEOPTFLAGS $80}",
    any: "run editbin /INTEGRITYCHECK on it before signing",
  },
  judge: ({ optionalHeader }) =>
    optionalHeader.dllCharacteristics & DLL_FLAG.FORCE_INTEGRITY
      ? pass("FORCE_INTEGRITY is set")
      : fail("FORCE_INTEGRITY is not set"),
};

export const signature: Check = {
  exempt: [],
  fixes: { any: "sign it with signtool or osslsigncode" },
  judge({ file }) {
    if (file.certificates.some(({ certificateType }) => certificateType === PKCS_SIGNED_DATA))
      return pass("it has a signature, which pekit verify can check");
    return fail(
      damageIn(file, "certificates") ? "its certificate table is damaged" : "it has no signature",
    );
  },
};

export const checksum: Check = {
  exempt: [],
  fixes: {
    ...linkerFixes("/RELEASE"),
    any: "sign it, or run editbin /RELEASE on it",
  },
  judge({ file, optionalHeader: { checkSum }, traits }) {
    if (checkSum === 0) {
      return traits.has("go") || traits.has("managed")
        ? notApplicable("not set, and its compiler has no option to set it")
        : fail("it is not set");
    }
    const computed = file.computeChecksum() ?? 0;
    if (computed === checkSum) return pass("it is correct");
    return {
      ...fail(`it is ${hex(checkSum)}, and should be ${hex(computed)}`),
      fix: "the file changed after linking; sign it again, or run editbin /RELEASE on it",
    };
  },
};

export const pdbPath: Check = {
  exempt: [],
  fixes: {
    ...linkerFixes("/PDBALTPATH:%_PDB%", "-Wl,--pdb=name.pdb"),
    dotnet: "compile with -pathmap, or set ContinuousIntegrationBuild",
    any: "build outside your home folder",
  },
  judge({ file }) {
    for (const { details } of file.debug) {
      const path = details?.kind === "codeview" ? details.path : null;
      const user = HOME_FOLDER.exec(path ?? "")?.[1];
      if (user && !SHARED_ACCOUNT.test(user)) return fail(`it names the user "${user}": ${path}`);
    }
    if (damageIn(file, "debug")) return fail("the debug directory is damaged");
    return pass(file.pdb?.path ? "it names no user" : "there is no PDB path");
  },
};

export const debugRuntime: Check = {
  exempt: ["no-code", "efi", "managed"],
  fixes: { any: "compile with /MD or /MT, not /MDd" },
  judge({ file }) {
    const names = [...file.imports, ...file.delayImports].map(({ module }) => module);
    const found = new Set(names.filter((name) => isDebugRuntime(moduleKey(name))));
    if (found.size > 0) return fail(`it imports ${[...found].join(", ")}`);
    return damageIn(file, "imports", "delayImports")
      ? fail("the imports are damaged")
      : pass("it imports none");
  },
};
