import * as z from 'zod';
import { PREFIX, type Route, splitKey } from '../../service/http/route.ts';
import { listRoutes } from '../../service/http/routes.ts';
import type { Answers, Schema } from './answers.ts';

const JSON_TYPE = 'application/json';

function jsonSchemaOf(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  return { ...z.toJSONSchema(schema), $schema: undefined };
}

function contentOf(key: string, { gives, media }: Route, answer: Schema | undefined): object {
  if (gives && !media && !answer)
    throw new Error(`${key} says that it gives JSON, but its handler does not.`);
  if (answer && !gives) throw new Error(`${key} does not say what it gives.`);
  const schemaOf = (type: string): Schema =>
    answer ??
    (type === JSON_TYPE
      ? { type: 'array', items: { $ref: '#/components/schemas/JobRecord' } }
      : { type: 'string', contentMediaType: type });
  return Object.fromEntries((media ?? [JSON_TYPE]).map((type) => [type, { schema: schemaOf(type) }]));
}

function operationOf(key: string, route: Route, answer: Schema | undefined): object {
  const { summary, gives, localOnly, input } = route;
  const { method, path, hasBody } = splitKey(key);
  const { properties = {}, required = [], ...object } = jsonSchemaOf(input);
  const inPath = (name: string): boolean => path.includes(`{${name}}`);
  const { body = [], address = [] } = Object.groupBy(Object.entries(properties), ([name]) =>
    hasBody && !inPath(name) ? 'body' : 'address',
  );
  const schema = {
    ...object,
    properties: Object.fromEntries(body),
    required: required.filter((name) => !inPath(name)),
  };
  const content = contentOf(key, route, answer);
  return {
    operationId: method.toLowerCase() + path.replace(/\W+(\w?)/g, (_, first: string) => first.toUpperCase()),
    summary,
    description: localOnly && 'Only where the station listens on loopback alone.',
    parameters: address.map(([name, schema]) => ({
      name,
      in: inPath(name) ? 'path' : 'query',
      required: required.includes(name),
      schema,
    })),
    requestBody: body.length > 0 ? { content: { [JSON_TYPE]: { schema } } } : undefined,
    responses: {
      ...(gives ? { 200: { description: gives, content } } : { 204: { description: 'Done.' } }),
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

/** The API's description, from the schemas that check its requests and the types of its answers. */
export function openApi({ byRoute, named }: Answers): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [key, route] of listRoutes()) {
    const { method, path } = splitKey(key);
    (paths[path] ??= {})[method.toLowerCase()] = operationOf(key, route, byRoute.get(key));
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Slipway station', version: '1' },
    servers: [{ url: PREFIX }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      schemas: named,
      responses: {
        Problem: {
          description: 'What went wrong, and what to do about it.',
          content: { [JSON_TYPE]: { schema: { $ref: '#/components/schemas/Problem' } } },
        },
      },
    },
  };
}
