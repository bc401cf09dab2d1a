/** What the page and its workers say to each other. All of it survives structured cloning. */
import type { AddressKind } from "../analysis/locate.js";
import type { Extent } from "../bytes/source.js";

/** Sent with every request, so that any worker can open the file for itself. */
export interface FileRef {
  id: number;
  name: string;
  /** Its place in a dropped folder or on the command line. */
  path: string;
  size: number;
  /** The bytes, or the URL at which `pekit view` serves them. */
  origin: Blob | string;
}

export interface AddressLink {
  to: AddressKind;
  address: bigint;
  size?: number;
}

export interface ExportLink {
  to: "export";
  module: string;
  /** A name or an ordinal. */
  symbol: string | number;
}

export type Link = AddressLink | ExportLink;

export type Tone = "plain" | "good" | "warning" | "error";

/** A value as text that is safe to show, and where it leads. */
export interface Shown {
  text: string;
  link?: Link;
  tone?: Tone;
}

/** A stretch of a long list. */
export interface Page<Row> {
  total: number;
  start: number;
  rows: Row[];
}

/** Told how far a long job is, from 0 to 1. It answers whether the result is still wanted. */
export type Progress = (fraction: number) => boolean | Promise<boolean>;

export type TablePanel =
  | "sections"
  | "imports"
  | "exports"
  | "relocations"
  | "symbols"
  | "strings"
  | "debug"
  | "exceptions"
  | "tls"
  | "load-config"
  | "clr"
  | "rich";
export type CheckPanel = "signature" | "hardening" | "dependencies" | "compare";
export type PanelId = "overview" | "structures" | "hex" | "resources" | TablePanel | CheckPanel;

/** Selected bytes. `node` names the row of the structure tree through which they were chosen. */
export interface Selection extends Extent {
  node?: string;
}

export function addressLink(to: AddressKind, address: number | bigint, size?: number): AddressLink {
  return { to, address: BigInt(address), size };
}

/** The topic of bytes that lie in a section and in no structure. */
export const SECTION_DATA = "section data";

export function folderOf({ path, name }: FileRef): string {
  return path.slice(0, path.length - name.length);
}
