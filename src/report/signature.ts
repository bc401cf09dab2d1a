import type {
  CertificateSummary,
  Signature,
  Timestamp,
  Verdict,
  Verification,
} from "../authenticode/results.js";
import { type Block, type FieldRow, fields, type Notes, row, table } from "./blocks.js";

type Note = Notes["notes"][number];

const STAMP_KINDS: Readonly<Record<Timestamp["kind"], string>> = {
  rfc3161: "RFC 3161",
  legacy: "legacy",
};

function formatIso(time: string | null): string | null {
  return time && `${time.slice(0, 19).replace("T", " ")} UTC`;
}

function headline({ integrity, trust }: Verdict | Verification): string {
  if (integrity === "intact")
    return trust === "trusted" ? "Intact and trusted" : "Intact, but not trusted";
  return integrity === "broken" ? "Broken" : "Not signed";
}

function verdictNotes(result: Verification): Note[] {
  const { integrity, trust, reason, pinned, warnings, extraData } = result;
  const tone = trust === "trusted" ? "good" : integrity === "broken" ? "error" : "warning";
  const notes: Note[] = [{ tone, text: headline(result) }];
  // A sentence to a line, since a missing root takes three.
  for (const text of reason?.split(/(?<=trusted roots)\. /) ?? [])
    notes.push({ tone: "plain", text });
  if (pinned) notes.push({ tone: "good", text: "Signed with the pinned certificate" });
  if (extraData.some(({ severity }) => severity === "warning"))
    notes.push({ tone: "warning", text: "It carries data that is not signed; see below" });
  return [...notes, ...warnings.map((text): Note => ({ tone: "warning", text }))];
}

function timestampRows(stamp: Timestamp): FieldRow[] {
  const { kind, time, digestAlgorithm, signer, chain, trust, reasonCode, reason } = stamp;
  const note = [STAMP_KINDS[kind], digestAlgorithm, trust].filter(Boolean).join(", ");
  return [
    row("Time stamp", "text", formatIso(time) ?? "unreadable", note),
    row("Stamped by", "text", signer?.name ?? null),
    row(
      "Does not count",
      "text",
      reasonCode === "unknown-root" ? `its root is missing: ${chain.at(-1)?.issuer}` : reason,
    ),
  ];
}

function chainBlocks(title: string, chain: readonly CertificateSummary[]): Block[] {
  return table(
    title,
    { Certificate: "text", Key: "text", From: "text", Until: "text" },
    chain.map(({ name, key, notBefore, notAfter }) => [
      name,
      key,
      notBefore.slice(0, 10),
      notAfter.slice(0, 10),
    ]),
  );
}

function oneSignatureBlocks(signature: Signature, index: number, count: number): Block[] {
  const { signer, digest, signedDigest, digestAlgorithm, nestedIn, timestamps } = signature;
  const name = count > 1 ? `Signature ${index + 1}` : "Signature";
  return [
    ...fields(nestedIn === null ? name : `${name} (nested in ${nestedIn + 1})`, [
      row("Result", "text", count > 1 ? headline(signature) : null),
      row("Reason", "text", count > 1 ? signature.reason : null),
      row("Signer", "text", signer?.subject ?? null),
      row("Issuer", "text", signer?.issuer ?? null),
      row("Serial number", "text", signer?.serialNumber ?? null),
      row("Certificate", "text", signer?.sha256 ?? null, "sha256"),
      row("Key", "text", signer?.key ?? null),
      row("File digest", "text", digest, digestAlgorithm),
      row("Signed digest", "text", signedDigest === digest ? null : signedDigest, "differs"),
      row("Program", "text", signature.programName),
      row("Link", "text", signature.programUrl),
      row("Signing time", "text", formatIso(signature.signingTime), "the signer's own claim"),
      ...(signer && timestamps.length === 0 ? [row("Time stamp", "text", "none")] : []),
      ...timestamps.flatMap(timestampRows),
    ]),
    ...chainBlocks(`${name}: chain`, signature.chain),
    ...timestamps.flatMap(({ chain }) => chainBlocks(`${name}: time stamp's chain`, chain)),
  ];
}

export function signatureBlocks(result: Verification): Block[] {
  const { signatures, extraData } = result;
  return [
    { type: "notes", title: "", notes: verdictNotes(result) },
    ...signatures.flatMap((each, index) => oneSignatureBlocks(each, index, signatures.length)),
    ...table(
      "Data that is not signed",
      { Offset: "offset", Size: "number", Severity: "text", What: "text" },
      extraData.map(({ offset, size, severity, description }) => [
        offset,
        size,
        severity,
        description,
      ]),
    ),
  ];
}
