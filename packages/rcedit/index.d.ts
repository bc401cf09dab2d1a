// Not generated from pekit's own types: these must suit TypeScript 4, and like rcedit's they have
// no index signature for version strings, which a caller's own interface would fail to match.

/** Edits a Windows program in place. If it rejects, the file is as it was. */
declare function rcedit(exePath: string, options: rcedit.Options): Promise<void>;

declare namespace rcedit {
  export type RequestedExecutionLevel = "asInvoker" | "highestAvailable" | "requireAdministrator";
  export type VersionStringOptions = {
    [Key in
      | "Comments"
      | "CompanyName"
      | "FileDescription"
      | "InternalFilename"
      | "InternalName"
      | "LegalCopyright"
      | "LegalTrademarks"
      | "LegalTrademarks1"
      | "LegalTrademarks2"
      | "OriginalFilename"
      | "ProductName"]?: string;
  };
  export type ResourceStrings = Record<number, string>;
  export interface Options {
    "application-manifest"?: string;
    "file-version"?: string;
    icon?: string;
    "product-version"?: string;
    "requested-execution-level"?: RequestedExecutionLevel;
    "resource-string"?: ResourceStrings;
    "version-string"?: VersionStringOptions;
  }
  export { rcedit, rcedit as default };
}

export = rcedit;
