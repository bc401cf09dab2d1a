// The JSON Schema of what the commands print with --json.
import { checker, docOf, membersOf, recordTypes, symbolOf, ts } from "./program.mjs";

const { TypeFlags } = ts;
const HEX = {
  description: "A pointer-sized number, such as a virtual address.",
  type: "string",
  pattern: "^-?0x[0-9a-f]+$",
};

const described = (doc, schema) =>
  doc ? { description: doc.replace(/\s+/g, " "), ...schema } : schema;
const reference = (name) => ({ $ref: `#/definitions/${name}` });

/** Constants go into one enum, and plain types into one list. */
function anyOf(schemas) {
  const values = schemas.flatMap((schema) => schema.enum ?? []);
  const isPlain = (schema) => Object.keys(schema).join() === "type";
  const hasBoth = values.includes(true) && values.includes(false);
  const constants = values.filter((value) => !hasBoth || typeof value !== "boolean").sort();
  const types = [
    ...schemas.filter(isPlain).flatMap(({ type }) => type),
    ...(hasBoth ? ["boolean"] : []),
  ].sort();
  const choices = [
    ...schemas.filter((schema) => !schema.enum && !isPlain(schema)),
    ...(constants.length > 0 ? [{ enum: constants }] : []),
    ...(types.length > 0 ? [{ type: types.length > 1 ? types : types[0] }] : []),
  ];
  return choices.length === 1 ? choices[0] : { anyOf: choices };
}

export function buildSchema() {
  const types = { Hex: HEX };
  const names = new Map();

  function named(symbol, type) {
    if (!names.has(symbol)) {
      let name = symbol.name;
      for (let number = 2; name in types; number++) name = `${symbol.name}${number}`;
      names.set(symbol, name);
      types[name] = {};
      types[name] = described(docOf(symbol), shapeOf(type));
    }
    return reference(names.get(symbol));
  }

  function objectOf(type) {
    const members = membersOf(type).filter((member) => !(member.type.flags & TypeFlags.Undefined));
    const rest = type.getStringIndexType() ?? type.getNumberIndexType();
    if (rest) return { type: "object", additionalProperties: schemaOf(rest) };
    if (members.length === 0 || members.some((member) => member.type.getCallSignatures().length))
      throw new Error(`${checker.typeToString(type)} has no form in JSON`);
    const mayBeAbsent = (member) =>
      member.isOptional || member.type.types?.some(({ flags }) => flags & TypeFlags.Undefined);
    return {
      type: "object",
      required: members.filter((member) => !mayBeAbsent(member)).map(({ name }) => name),
      properties: Object.fromEntries(
        members.map(({ name, doc, type }) => [name, described(doc, schemaOf(type))]),
      ),
    };
  }

  function shapeOf(type) {
    const { flags } = type;
    if (type.isUnion())
      return anyOf(type.types.filter((each) => !(each.flags & TypeFlags.Undefined)).map(schemaOf));
    if (flags & TypeFlags.BigIntLike) return reference("Hex");
    if (flags & TypeFlags.BooleanLiteral) return { enum: [type.intrinsicName === "true"] };
    if (type.isLiteral()) return { enum: [type.value] };
    if (flags & TypeFlags.StringLike) return { type: "string" };
    if (flags & TypeFlags.Number) return { type: "number" };
    if (flags & TypeFlags.Null) return { type: "null" };
    if (checker.isTupleType(type))
      return { type: "array", items: checker.getTypeArguments(type).map(schemaOf) };
    if (checker.isArrayType(type))
      return { type: "array", items: schemaOf(checker.getTypeArguments(type)[0]) };
    return objectOf(type);
  }

  function schemaOf(type) {
    const toJson = type.getProperty("toJSON");
    if (toJson)
      return schemaOf(checker.getTypeOfSymbol(toJson).getCallSignatures()[0].getReturnType());
    const symbol = symbolOf(type);
    return symbol ? named(symbol, type) : shapeOf(type);
  }

  const records = recordTypes().map(({ name, type }) => [name, shapeOf(type)]);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "One line of pekit's JSON output",
    description:
      'Each command has a definition under its own name. A file that could not be read gives a "failure". Later releases may add fields, and values to an enum.',
    anyOf: records.map(([name]) => reference(name)),
    definitions: Object.fromEntries([
      ...records,
      ...Object.entries(types).sort(([a], [b]) => (a < b ? -1 : 1)),
    ]),
  };
}
