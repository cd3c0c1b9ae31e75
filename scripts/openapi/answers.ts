import ts from 'typescript';

export type Schema = Record<string, unknown>;

export interface Answers {
  /** By route key. A route that answers with nothing, or with a `Response` of its own, has none. */
  readonly byRoute: ReadonlyMap<string, Schema>;
  /** The named types that those refer to. */
  readonly named: Record<string, Schema>;
}

const ROUTES = 'service/http/routes.ts';

/** The JSON Schema of each route's answer, from the type that its handler returns, so that the two cannot differ. */
export function readAnswers(): Answers {
  const config: unknown = ts.readConfigFile('tsconfig.json', (path) => ts.sys.readFile(path)).config;
  const program = ts.createProgram([ROUTES], ts.parseJsonConfigFileContent(config, ts.sys, '.').options);
  const checker = program.getTypeChecker();
  const table = program
    .getSourceFile(ROUTES)
    ?.statements.filter(ts.isTypeAliasDeclaration)
    .find(({ name }) => name.text === 'Outputs');
  if (!table) throw new Error(`${ROUTES} has no type Outputs.`);
  const writer = new SchemaWriter(checker);
  const byRoute = new Map<string, Schema>();
  for (const route of checker.getTypeAtLocation(table).getProperties()) {
    const type = checker.getTypeOfSymbol(route);
    const isEmpty = (type.isUnion() ? type.types : [type]).every(
      ({ flags }) => flags & ts.TypeFlags.VoidLike,
    );
    if (isEmpty || type.getSymbol()?.name === 'Response') continue;
    byRoute.set(route.name, writer.schemaOf(type));
  }
  return { byRoute, named: Object.fromEntries([...writer.named].sort(([a], [b]) => (a < b ? -1 : 1))) };
}

class SchemaWriter {
  readonly named = new Map<string, Schema>();
  readonly #names = new Map<ts.Type, string>();
  readonly #checker: ts.TypeChecker;

  constructor(checker: ts.TypeChecker) {
    this.#checker = checker;
  }

  schemaOf(type: ts.Type): Schema {
    const checker = this.#checker;
    if (type.isUnion()) return this.#anyOf(type.types);
    if (type.isStringLiteral()) return { type: 'string', enum: [type.value] };
    if (type.isNumberLiteral()) return { type: 'number', enum: [type.value] };
    if (type.flags & ts.TypeFlags.BooleanLiteral)
      return { type: 'boolean', enum: [type === checker.getTrueType()] };
    if (type.flags & ts.TypeFlags.StringLike) return { type: 'string' };
    if (type.flags & ts.TypeFlags.NumberLike) return { type: 'number' };
    if (type.flags & ts.TypeFlags.Null) return { type: 'null' };
    if (checker.isArrayLikeType(type)) {
      const item = type.getNumberIndexType();
      if (item) return { type: 'array', items: this.schemaOf(item) };
    }
    const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection);
    if (!isObject || type.getCallSignatures().length > 0)
      throw new Error(`An answer holds a ${checker.typeToString(type)}, which is not JSON.`);
    return type.isClassOrInterface() ? this.#refer(type) : this.#object(type);
  }

  /** Sorted, because the compiler orders a union by where in the program it first met each member. */
  #anyOf(types: readonly ts.Type[]): Schema {
    const members = types
      .filter(({ flags }) => !(flags & ts.TypeFlags.VoidLike))
      .map((member) => this.schemaOf(member));
    const literals = Map.groupBy(
      members.filter((member) => member.enum),
      ({ type }) => type,
    );
    const enums = [...literals].map(([type, its]) =>
      type === 'boolean' && its.length > 1 ? { type } : { type, enum: its.flatMap((one) => one.enum).sort() },
    );
    const texts = [...enums, ...members.filter((member) => !member.enum)].map((one) => JSON.stringify(one));
    const anyOf = [...new Set(texts)].sort().map((text) => JSON.parse(text) as Schema);
    if (anyOf.length < 2) return anyOf[0] ?? { not: {} };
    const arePlain = anyOf.every((one) => Object.keys(one).join() === 'type');
    return arePlain ? { type: anyOf.map(({ type }) => type) } : { anyOf };
  }

  #refer(type: ts.InterfaceType): Schema {
    let name = this.#names.get(type);
    if (name === undefined) {
      name = type.symbol.name;
      for (let count = 2; this.named.has(name); count++) name = `${type.symbol.name}${count}`;
      this.#names.set(type, name);
      // First, since a type may hold itself.
      this.named.set(name, {});
      this.named.set(name, { ...this.#object(type), ...this.#about(type.symbol) });
    }
    return { $ref: `#/components/schemas/${name}` };
  }

  #object(type: ts.Type): Schema {
    const members = type
      .getProperties()
      .map((symbol) => ({ symbol, type: this.#checker.getTypeOfSymbol(symbol) }))
      .filter(({ type }) => !(type.flags & ts.TypeFlags.VoidLike))
      .sort((a, b) => (a.symbol.name < b.symbol.name ? -1 : 1));
    const mayBeAbsent = (type: ts.Type): boolean =>
      type.isUnion() && type.types.some(({ flags }) => flags & ts.TypeFlags.VoidLike);
    const rest = type.getStringIndexType();
    return {
      type: 'object',
      properties: Object.fromEntries(
        members.map(({ symbol, type }) => [symbol.name, { ...this.schemaOf(type), ...this.#about(symbol) }]),
      ),
      required: members.filter(({ type }) => !mayBeAbsent(type)).map(({ symbol }) => symbol.name),
      additionalProperties: rest && this.schemaOf(rest),
    };
  }

  #about(symbol: ts.Symbol): Schema {
    const description = ts.displayPartsToString(symbol.getDocumentationComment(this.#checker));
    return description ? { description: description.replace(/\s+/g, ' ') } : {};
  }
}
