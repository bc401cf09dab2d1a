/** Brings pekit's and llvm-readobj's unwind data to one form. */
import type { RuntimeFunction } from "../../../src/index.js";
import { child, children, field, type Node } from "./readobj-text.js";

function theirX64(record: Node, base: number) {
  const info = child(record, "UnwindInfo");
  const frame = child(info, "FrameRegister")?.value.split(" ")[0];
  const chained = child(info, "Chained");
  const addresses = (node: Node) =>
    ["StartAddress", "EndAddress", "UnwindInfoAddress"].map((name) => field(node, name) - base);
  if (!info) return { addresses: addresses(record) };
  return {
    addresses: addresses(record),
    header: ["Version", "Flags", "PrologSize", "UnwindCodeCount"].map((name) => field(info, name)),
    frame: frame === "-" ? null : [frame, field(info, "FrameOffset") * 16],
    codes: children(info, "UnwindCodes").map(({ name, value }) => {
      const amount =
        /(?:size|offset|length)=(\w+)/.exec(value)?.[1] ??
        (/errcode=yes/.test(value) ? 1 : /errcode=no|padding/.test(value) ? 0 : null);
      return [
        Number(name),
        value.split(" ")[0],
        /reg=(\w+)/.exec(value)?.[1] ?? null,
        amount === null ? null : Number(amount),
      ];
    }),
    handler: child(info, "Handler") ? field(info, "Handler") - base : null,
    chained: chained ? addresses(chained) : null,
  };
}

/** From "0xc806 ; stp x19, x20, [sp, #48]" or its epilog form: the bytes, first register and amount. */
function theirArm64Code({ name }: Node) {
  const [bytes, assembly] = name.split(/ +; /);
  const amount = /#(-?\d+)/.exec(assembly)?.[1];
  const isPostIndexed = assembly.includes("], #");
  return [
    bytes.slice(2),
    /^(?:st|ld)[rp] (\w+)/.exec(assembly)?.[1] ?? null,
    amount === undefined ? null : Number(amount) * (isPostIndexed ? -1 : 1),
  ];
}

function theirArm(record: Node, base: number, isThumb: boolean) {
  const begin = field(record, "Function") - base;
  const data = child(record, "ExceptionData");
  const range = [
    begin - (begin % 2),
    field(data ?? record, "FunctionLength"),
    data ? field(record, "ExceptionRecord") - base : null,
  ];
  if (isThumb) return { range };
  const isSet = (node: Node, name: string) => child(node, name)?.value === "Yes";
  if (!data)
    return {
      range,
      packed: [
        isSet(record, "Fragment"),
        isSet(record, "HomedParameters"),
        ...["RegF", "RegI", "CR", "FrameSize"].map((name) => field(record, name)),
      ],
    };
  const prolog = children(data, "Prologue").map(theirArm64Code);
  const singleEpilog = () => [
    null,
    field(data, "EpilogueOffset"),
    child(data, "Epilogue")?.children.map(theirArm64Code) ?? prolog,
  ];
  const scope = (node: Node) => [
    field(node, "StartOffset") * 4,
    field(node, "EpilogueStartIndex"),
    children(node, "Opcodes").map(theirArm64Code),
  ];
  return {
    range,
    prolog,
    epilogs: isSet(data, "EpiloguePacked")
      ? [singleEpilog()]
      : children(data, "EpilogueScopes").map(scope),
    handler: isSet(data, "ExceptionData")
      ? field(child(data, "ExceptionHandler"), "Routine") - base
      : null,
  };
}

export function theirUnwind(record: Node, base: number, isThumb: boolean) {
  return child(record, "StartAddress") ? theirX64(record, base) : theirArm(record, base, isThumb);
}

export function ourUnwind({
  beginAddress,
  endAddress,
  unwindInfoAddress,
  unwind,
}: RuntimeFunction) {
  if (unwind?.kind === "x64") {
    return {
      addresses: [beginAddress, endAddress, unwindInfoAddress],
      header: [unwind.version, unwind.flags, unwind.sizeOfProlog, unwind.countOfCodes],
      frame: unwind.frameRegister && [unwind.frameRegister, unwind.frameOffset],
      codes: unwind.codes.map(({ codeOffset, operation, register, value }) => [
        codeOffset,
        operation,
        register,
        value,
      ]),
      handler: unwind.exceptionHandler,
      chained: unwind.chained && Object.values(unwind.chained),
    };
  }
  const range = [beginAddress, Number(endAddress) - beginAddress, unwindInfoAddress];
  if (!unwind) return { range };
  if (unwind.kind === "arm64-packed")
    return {
      range,
      packed: [
        unwind.fragment,
        unwind.homedParameters,
        unwind.regF,
        unwind.regI,
        unwind.cr,
        unwind.frameSize,
      ],
    };
  const sequenceAt = (start: number) => {
    const rest = unwind.codes.filter(({ index }) => index >= start);
    const length = rest.findIndex(({ operation }) => operation === "end") + 1 || rest.length;
    return rest.slice(0, length).map(({ bytes, register, value }) => [bytes, register, value]);
  };
  return {
    range,
    prolog: sequenceAt(0),
    epilogs: unwind.epilogs.map(({ startOffset, startIndex }) => [
      startOffset,
      startIndex,
      sequenceAt(startIndex),
    ]),
    handler: unwind.exceptionHandler,
  };
}
