import type { RuntimeFunction } from "../../format/directories/exceptions.js";
import { table } from "../blocks.js";
import { definePart, type Part } from "../part.js";
import { formatCell } from "../values.js";

function describeUnwind({ unwind }: RuntimeFunction): string | null {
  if (!unwind) return null;
  if (unwind.kind === "arm64-packed") {
    const { frameSize, regI, regF, cr, homedParameters, fragment } = unwind;
    return `packed${fragment ? " fragment" : ""}: frame ${frameSize}, RegI ${regI}, RegF ${regF}, CR ${cr}${homedParameters ? ", homed" : ""}`;
  }
  const steps = unwind.codes.map(
    ({ operation, register, value }) =>
      `${operation}${register ? ` ${register}` : ""}${value === null ? "" : ` ${value}`}`,
  );
  if (unwind.kind === "x64" && unwind.chained)
    steps.push(`chained to ${formatCell(unwind.chained.beginAddress, "rva")}`);
  return steps.join("; ");
}

function handlerOf({ unwind, exceptionHandler }: RuntimeFunction): number | null {
  return (
    (unwind && unwind.kind !== "arm64-packed" ? unwind.exceptionHandler : exceptionHandler) ?? null
  );
}

export const exceptions: Part = definePart({
  name: "exceptions",
  description: "exception table",
  read: (file) => ({ exceptions: file.exceptions }),
  blocks: (data) =>
    table(
      `Exception table (${data.exceptions.length})`,
      {
        Begin: "rva",
        End: "rva",
        "Prolog end": "rva",
        "Unwind info": "rva",
        Handler: "rva",
        Unwind: "text",
      },
      data.exceptions.map((each) => [
        each.beginAddress,
        each.endAddress,
        each.prologEndAddress ?? null,
        each.unwindInfoAddress,
        handlerOf(each),
        describeUnwind(each),
      ]),
    ),
});
