import { expect, test } from "vitest";
import { SAMPLE } from "../../support/files.js";
import { pekit } from "../../support/run.js";

test("the README's first command summarises the sample", () => {
  const { status, stdout, stderr } = pekit([SAMPLE]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/Type +PE32\+ console program\n +Machine +x64/);
  expect(stdout).toMatch(/Imports +KERNEL32\.dll \(3\)/);
});
