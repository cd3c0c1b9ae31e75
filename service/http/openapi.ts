import * as z from 'zod';
import { ERRORS } from '../../core/errors.ts';
import { PREFIX, type Route, splitKey } from './route.ts';
import { listRoutes } from './routes.ts';

const problemSchema = z.object({
  code: z.enum(Object.keys(ERRORS)),
  title: z.string(),
  message: z.string(),
  remedy: z.string(),
});

function jsonSchemaOf(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  return { ...z.toJSONSchema(schema), $schema: undefined };
}

function operationOf(key: string, { summary, gives, media, localOnly, input }: Route): object {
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
  const content = Object.fromEntries((media ?? ['application/json']).map((type) => [type, {}]));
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
    requestBody: body.length > 0 ? { content: { 'application/json': { schema } } } : undefined,
    responses: {
      ...(gives ? { 200: { description: gives, content } } : { 204: { description: 'Done.' } }),
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

/** The API's description, from the schemas that check its requests. */
export function openApi(): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [key, route] of listRoutes()) {
    const { method, path } = splitKey(key);
    (paths[path] ??= {})[method.toLowerCase()] = operationOf(key, route);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Slipway station', version: '1' },
    servers: [{ url: PREFIX }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: {
        Problem: {
          description: 'What went wrong, and what to do about it.',
          content: { 'application/json': { schema: jsonSchemaOf(problemSchema) } },
        },
      },
    },
  };
}
