import { describe, expect, it } from "vitest";
import { msg } from "../../../src/bytes/message.js";
import { table } from "../../../src/report/blocks.js";
import { Sheet, type SheetQuery } from "../../../src/viewer/worker/sheet.js";

const [source] = table(
  msg`Exports`,
  [
    [msg`Ordinal`, "number"],
    [msg`Empty`, "text"],
    [msg`RVA`, "rva"],
    [msg`Name`, "symbol"],
  ],
  [
    [10, null, 0x2000, "beta"],
    [9, null, 0x1000, "?mangled"],
    [100, null, 0, "Alpha(a+b)"],
    [11, null, 0x10000, "=cmd\t1"],
  ],
);
const sheet = new Sheet(source, (name) => (name === "?mangled" ? "void zeta()" : name));
const query = (changes: Partial<SheetQuery>) => ({
  filter: "",
  sort: null,
  demangle: false,
  language: "en" as const,
  ...changes,
});
const ordinals = (changes: Partial<SheetQuery>) =>
  sheet.page(query(changes), 0, 9).rows.map(([{ text }]) => Number(text));

describe("a table", () => {
  it("leaves out an empty column, and links each address but zero", () => {
    expect(sheet.info.columns.map(({ label }) => String(label))).toEqual([
      "Ordinal",
      "RVA",
      "Name",
    ]);
    const { total, rows } = sheet.page(query({}), 1, 2);
    expect([total, ...rows.map((row) => row[1])]).toEqual([
      4,
      { text: "0x00001000", link: { to: "rva", address: 0x1000n } },
      { text: "0x00000000" },
    ]);
  });

  it.each([
    [{ filter: "ALPHA" }, [100]],
    [{ filter: "(a+" }, [100]],
    [{ filter: "0x1000" }, [9]],
    [{ filter: "a 2000" }, [10]],
    [{ filter: "zeta" }, []],
    [{ filter: "zeta", demangle: true }, [9]],
    [{ sort: { column: 0, descending: false } }, [9, 10, 11, 100]],
    [{ sort: { column: 1, descending: true } }, [11, 10, 9, 100]],
    [{ sort: { column: 2, descending: false }, demangle: true }, [11, 100, 10, 9]],
  ])("with %j has the rows %j", (changes, expected) => {
    expect(ordinals(changes)).toEqual(expected);
  });

  it("copies as text that a spreadsheet neither runs nor splits", () => {
    expect(sheet.copy(query({}), 2, 2)).toBe(
      "100\t0x00000000\tAlpha(a+b)\n11\t0x00010000\t'=cmd␉1",
    );
  });
});
