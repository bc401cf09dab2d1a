/** Audits as a SARIF 2.1.0 log, which code-scanning services read. */
import type { Audit } from "../../../analysis/audit/audit.js";
import { type AuditCheckId, CHECK_IDS, CHECKS } from "../../../analysis/audit/checks.js";

/** A file's audit, or why it could not be read. */
export type AuditedFile = { uri: string } & ({ audit: Audit } | { error: string });

const SCHEMA_URI =
  "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

// In a SARIF message braces mark placeholders, and brackets links.
function message(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, "$&$&").replace(/[[\]]/g, "\\$&") };
}

function locations(uri: string): object[] {
  return [{ physicalLocation: { artifactLocation: { uri } } }];
}

/** Only failures are results, because services raise an alert for each result, whatever its kind. */
export function sarifLog(
  files: readonly AuditedFile[],
  required: readonly AuditCheckId[],
  version: string,
): object {
  const results = files.flatMap((file) =>
    ("audit" in file ? file.audit.checks : [])
      .filter(({ status }) => status === "fail")
      .map(({ id, reason, fix }) => ({
        ruleId: id,
        ruleIndex: CHECK_IDS.indexOf(id),
        level: required.includes(id) ? "error" : "warning",
        message: message(`${CHECKS[id].title}: ${reason}. How to fix: ${fix}.`),
        locations: locations(file.uri),
      })),
  );
  const failures = files.flatMap((file) =>
    "error" in file
      ? [{ level: "error", message: message(file.error), locations: locations(file.uri) }]
      : [],
  );
  const rules = CHECK_IDS.map((id) => ({
    id,
    shortDescription: { text: String(CHECKS[id].title) },
  }));
  return {
    $schema: SCHEMA_URI,
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "pekit", version, rules } },
        invocations: [
          { executionSuccessful: failures.length === 0, toolExecutionNotifications: failures },
        ],
        artifacts: [...new Set(files.map(({ uri }) => uri))].map((uri) => ({
          location: { uri },
          roles: ["analysisTarget"],
        })),
        results,
      },
    ],
  };
}
