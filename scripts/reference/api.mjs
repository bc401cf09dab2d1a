// The reference of what the entry points export, as Markdown.
import { checker, docOf, entryPoints, isOwn, membersOf, symbolOf, ts } from "./program.mjs";

const { SymbolFlags, TypeFlags } = ts;
const BUILT_IN = /^(Uint8Array|ArrayBuffer|Promise|Iterable|AsyncGenerator|Date|URL|Record)$/;
const LINE = 100;
const ENTRIES = entryPoints();
const EXPORTED = new Set(ENTRIES.flatMap(({ exports }) => exports.map(({ symbol }) => symbol)));
const NAMES = new Set([...EXPORTED].map(({ name }) => name));

const hex = (value) => `0x${value.toString(16)}`;

function choicesOf(union) {
  const texts = union.types
    .map((each) => typeText(each))
    .map((text) => (/^(true|false)$/.test(text) ? "boolean" : text));
  return [...new Set(texts)]
    .filter((text) => text !== "undefined")
    .sort((a, b) => (a === "null") - (b === "null") || (a < b ? -1 : 1));
}

/** A type that is not exported is spelled out, so that the page has no name that leads nowhere. */
function shapeText(type) {
  if (type.isUnion()) return choicesOf(type).join(" | ");
  if (checker.isArrayType(type)) {
    const item = typeText(checker.getTypeArguments(type)[0]);
    return /^[^{]* \| |\} \| /.test(item) ? `(${item})[]` : `${item}[]`;
  }
  const [signature] = type.getCallSignatures();
  if (signature) return signatureText(signature).replace(/\): (?!.*\): )/, ") => ");
  const isRecord =
    type.flags & (TypeFlags.Object | TypeFlags.Intersection) && !BUILT_IN.test(type.symbol?.name);
  if (!isRecord) return checker.typeToString(type).replace("<ArrayBufferLike>", "");
  const members = membersOf(type).flatMap((member) => memberLines({ ...member, doc: "" }));
  const rest = checker
    .getIndexInfosOfType(type)
    .map((each) => `[key: ${typeText(each.keyType)}]: ${typeText(each.type)};`);
  return `{ ${[...members, ...rest].join(" ").slice(0, -1)} }`;
}

function typeText(type, node) {
  // As it is written, where that keeps a name such as Rva, which the compiler drops.
  const written = node?.type?.getText().replace(/\s+/g, " ").replace(/^\| /, "");
  const isKnown = (name) => NAMES.has(name) || BUILT_IN.test(name);
  if (
    written &&
    !/typeof|keyof|\{|\["/.test(written) &&
    (written.match(/(?<!["\w-])[A-Z]\w*/g) ?? []).every(isKnown)
  )
    return written;
  return EXPORTED.has(symbolOf(type)) ? symbolOf(type).name : shapeText(type);
}

function signatureText(signature) {
  const parameters = signature.parameters.map((symbol) => {
    const node = symbol.valueDeclaration;
    const mark = node.questionToken || node.initializer ? "?" : "";
    const name = ts.isIdentifier(node.name) ? symbol.name : "options";
    return `${node.dotDotDotToken ? "..." : ""}${name}${mark}: ${typeText(checker.getTypeFromTypeNode(node.type), node)}`;
  });
  return `(${parameters.join(", ")}): ${typeText(signature.getReturnType(), signature.declaration)}`;
}

function memberLines({ symbol, type, isOptional, doc }) {
  const node = symbol.declarations?.[0];
  const name = `${checker.symbolToString(symbol)}${isOptional ? "?" : ""}`;
  const given = isOptional && node?.type ? checker.getTypeFromTypeNode(node.type) : type;
  const lines =
    symbol.flags & SymbolFlags.Method
      ? checker
          .getNonNullableType(type)
          .getCallSignatures()
          .map((each) => `${name}${signatureText(each)};`)
      : [`${name}: ${typeText(given, node)};`];
  return [
    ...doc
      .split("\n")
      .filter(Boolean)
      .map((line) => `// ${line}`),
    ...lines,
  ];
}

function body(type) {
  const members = membersOf(type).filter(({ symbol }) => !symbol.declarations || isOwn(symbol));
  return `{\n${members
    .flatMap(memberLines)
    .map((line) => `  ${line}\n`)
    .join("")}}`;
}

function declarationOf({ name, symbol, isValue }) {
  if (symbol.flags & SymbolFlags.Type) {
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    if (isValue) return `class ${name} extends Error ${body(type)}`;
    if (type.flags & (TypeFlags.Object | TypeFlags.Intersection) && membersOf(type).length > 0)
      return `interface ${name} ${body(type)}`;
    const text = shapeText(type);
    return type.isUnion() && text.length > LINE
      ? `type ${name} =${choicesOf(type)
          .map((each) => `\n  | ${each}`)
          .join("")};`
      : `type ${name} = ${text};`;
  }
  const type = checker.getTypeOfSymbol(symbol);
  const signatures = type.getCallSignatures();
  if (signatures.length > 0)
    return signatures.map((each) => `function ${name}${signatureText(each)};`).join("\n");
  const values = membersOf(type).map(
    (member) => `  ${checker.symbolToString(member.symbol)}: ${hex(member.type.value)},\n`,
  );
  return `const ${name} = {\n${values.join("")}};`;
}

/** A long line gets one line for each member of its records. */
function unfolded(line) {
  if (line.length <= LINE || /^ *\/\//.test(line)) return line;
  let indent = line.match(/^ *(\| )?/)[0].length;
  return line.replace(/\{ |; | \}/g, (mark) => {
    indent += { "{ ": 2, "; ": 0, " }": -2 }[mark];
    const next = `\n${" ".repeat(indent)}`;
    return mark === " }" ? `;${next}}` : `${mark[0]}${next}`;
  });
}

export function buildApi() {
  const entries = ENTRIES.map(({ path, exports }) => ({
    path,
    exports: exports
      .filter(({ name }) => !["default", "module.exports"].includes(name))
      .sort((a, b) => b.isValue - a.isValue || (a.name < b.name ? -1 : 1)),
  }));
  const section = (item) =>
    [
      `### ${item.name}`,
      docOf(item.symbol),
      `\`\`\`typescript\n${declarationOf(item).split("\n").map(unfolded).join("\n")}\n\`\`\``,
    ]
      .filter(Boolean)
      .join("\n\n");
  const pieces = [
    "# API reference",
    "Everything that the package exports. `npm run reference` writes this page from the source. [The library](library.md) shows how to use it.",
    entries.map(({ path }) => `- [${path}](#${path.replace("/", "")})`).join("\n"),
    ...entries.flatMap(({ path, exports }) => [`## ${path}`, ...exports.map(section)]),
  ];
  return `${pieces.join("\n\n")}\n`;
}

/** The named types that an export takes or gives, and that no entry point exports. */
export function unexportedTypes() {
  const [seen, missing] = [new Set(), new Set()];
  function visit(type) {
    if (seen.has(type)) return;
    seen.add(type);
    const symbol = symbolOf(type);
    if (symbol && !EXPORTED.has(symbol) && !EXPORTED.has(symbol.parent)) missing.add(symbol);
    if (type.isUnion()) return type.types.forEach(visit);
    if (type.objectFlags & ts.ObjectFlags.Reference) checker.getTypeArguments(type).forEach(visit);
    if (type.symbol && !isOwn(type.symbol) && !(type.objectFlags & ts.ObjectFlags.Mapped)) return;
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection))) return;
    for (const signature of type.getCallSignatures()) {
      for (const parameter of signature.parameters) visit(checker.getTypeOfSymbol(parameter));
      visit(signature.getReturnType());
    }
    for (const member of membersOf(type)) visit(member.type);
  }
  for (const symbol of EXPORTED)
    visit(
      symbol.flags & SymbolFlags.Type
        ? checker.getDeclaredTypeOfSymbol(symbol)
        : checker.getTypeOfSymbol(symbol),
    );
  return [...missing].map(
    ({ name, declarations }) => `${name} in ${declarations[0].getSourceFile().fileName}`,
  );
}
