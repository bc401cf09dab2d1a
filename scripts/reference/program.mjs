// The source as the compiler sees it. TypeScript 7 has no API for that, so this uses version 5.
// Most result types are inferred from layouts, which the generators that read declarations cannot follow.
import { resolve } from "node:path";
import ts from "typescript-5";
import { commandList, ENTRY_POINTS, sourceOfCommand } from "../sources.mjs";

export { ts };

const RECORDS = resolve("src/records.ts").replaceAll("\\", "/");
const importOf = (path) => `import("./${path.slice("src/".length).replace(/\.ts$/, ".js")}")`;

/** A file that is never written: the type of each command's JSON. */
function recordsSource() {
  const hasJson = (name) =>
    /^export (type|interface) Output\b/m.test(ts.sys.readFile(sourceOfCommand(name)));
  const outputs = commandList.COMMAND_NAMES.filter(hasJson).map(
    (name) => `"${name}": ${importOf(sourceOfCommand(name))}.Output;`,
  );
  return `
    interface Outputs { ${outputs.join(" ")} failure: ${importOf("src/cli/io/each-file.ts")}.FailureRecord; }
    type Each = Omit<Outputs, "parts"> & Outputs["parts"];
    type Versioned = { schema: typeof ${importOf("src/report/json.ts")}.SCHEMA };
    export type Records = { [Name in keyof Each]: Versioned & Each[Name] };`;
}

const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
const host = ts.createCompilerHost(options);
const readFile = host.readFile;
host.readFile = (path) => (path === RECORDS ? recordsSource() : readFile(path));
const ambient = fileNames.filter((name) => name.endsWith(".d.ts"));
const program = ts.createProgram(
  [RECORDS, ...Object.values(ENTRY_POINTS), ...ambient],
  options,
  host,
);

export const checker = program.getTypeChecker();

function exportsOf(path) {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
}

/** By the command's name, or "failure". */
export function recordTypes() {
  const [fault] = program.getSemanticDiagnostics(program.getSourceFile(RECORDS));
  if (fault) throw new Error(ts.flattenDiagnosticMessageText(fault.messageText, "\n"));
  const [records] = exportsOf(RECORDS);
  return membersOf(checker.getDeclaredTypeOfSymbol(records));
}

export function docOf(symbol) {
  return ts.displayPartsToString(symbol.getDocumentationComment(checker)).trim();
}

export function isOwn(symbol) {
  return (
    symbol?.declarations?.some((node) => !node.getSourceFile().fileName.includes("node_modules")) ??
    false
  );
}

/** The public properties of a type. */
export function membersOf(type) {
  return checker
    .getPropertiesOfType(type)
    .filter(({ name }) => !name.startsWith("#"))
    .filter(
      ({ valueDeclaration: node }) =>
        !node ||
        !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier),
    )
    .map((symbol) => ({
      symbol,
      name: symbol.name,
      type: checker.getTypeOfSymbol(symbol),
      isOptional: Boolean(symbol.flags & ts.SymbolFlags.Optional),
      doc: docOf(symbol),
    }));
}

/** The name that the source gives a type, unless it is generic. */
export function symbolOf(type) {
  if (type.aliasSymbol)
    return type.aliasTypeArguments || !isOwn(type.aliasSymbol) ? undefined : type.aliasSymbol;
  const isNamed = type.symbol?.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class);
  return isNamed && isOwn(type.symbol) && !type.target?.typeParameters?.length
    ? type.symbol
    : undefined;
}

export function entryPoints() {
  return Object.entries(ENTRY_POINTS).map(([name, source]) => ({
    path: name === "index" ? "pekit" : `pekit/${name}`,
    exports: exportsOf(source).map((exported) => {
      const isAlias = exported.flags & ts.SymbolFlags.Alias;
      const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
      const isTypeOnly = exported.declarations.some(ts.isTypeOnlyExportDeclaration);
      return {
        name: exported.name,
        symbol,
        isValue: !isTypeOnly && Boolean(symbol.flags & ts.SymbolFlags.Value),
      };
    }),
  }));
}
