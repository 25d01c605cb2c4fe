// Checks exchanges with a GitHub API against GitHub's published OpenAPI and GraphQL schemas.
//
// Standard input: a JSON array of {method, path, status, request, reply}, with paths as on an Enterprise Server.
// `request` and `reply` are the JSON bodies, or null. Standard output: a JSON array with each one's problems.
// Exit status: 0 if there are none, else 1.

import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { buildClientSchema, executeSync, parse, validate } from "graphql";

/** @typedef {{method: string, path: string, status: number, request: any, reply: any}} Exchange */

/** Reads one file, as these packages' entry points load all that they hold. @param {string} path */
const load = (path) => JSON.parse(readFileSync(new URL(`node_modules/@octokit/${path}`, import.meta.url), "utf8"));

const api = load("openapi/generated/api.github.com.json");
const ajv = new Ajv({ strict: false, allErrors: true, validateSchema: false, logger: false, inlineRefs: false });
addFormats(ajv);

/** Statuses that any route can give, though few list them. */
const GENERAL_ERRORS = [301, 307, 400, 401, 403, 404, 429, 500, 502, 503];

/**
 * Rewrites an OpenAPI 3.0 schema as JSON Schema, adding those that it refers to.
 * @param {any} node
 * @returns {any}
 */
function convert(node) {
  if (Array.isArray(node)) return node.map(convert);
  if (node === null || typeof node !== "object") return node;
  if (typeof node.$ref === "string") return { $ref: register(node.$ref.split("/").at(-1)) };
  const { nullable, example, examples, properties, ...rest } = node;
  const schema = mapValues(rest, convert);
  if (properties) schema.properties = mapValues(properties, convert);
  return nullable ? { if: { type: "null" }, else: schema } : schema;
}

/** @param {object} object @param {(value: any) => any} change */
function mapValues(object, change) {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
}

const registered = new Set();

/** @param {string} name */
function register(name) {
  if (!registered.has(name)) {
    registered.add(name);
    ajv.addSchema(convert(api.components.schemas[name]), name);
  }
  return name;
}

const validators = new Map();
const BASIC_ERROR = { allOf: [{ $ref: "#/components/schemas/basic-error" }], required: ["message"] };

/** @param {string} what @param {object} schema @param {unknown} value @returns {string[]} */
function mismatches(what, schema, value) {
  if (!validators.has(schema)) validators.set(schema, ajv.compile(convert(schema)));
  const check = validators.get(schema);
  return check(value) ? [] : check.errors.map((error) => `${what}${error.instancePath} ${error.message}`);
}

/** The matching route with the most fixed parts. @param {string} method @param {string} path */
function findOperation(method, path) {
  // GitHub redirects to routes by id, which the schema lists only by name.
  const parts = path.replace(/^\/api\/v3/, "").replace(/^\/repositories\/\d+/, "/repos/owner/name").split("/");
  const fits = (route) => {
    const wanted = route.split("/");
    return wanted.length === parts.length && wanted.every((part, at) => part.startsWith("{") || part === parts[at]);
  };
  const routes = Object.keys(api.paths).filter((route) => api.paths[route][method] && fits(route));
  const [best] = routes.sort((a, b) => a.split("{").length - b.split("{").length);
  return best && api.paths[best][method];
}

/** @param {Exchange} exchange @returns {string[]} */
function checkRest({ method, path, status, request, reply }) {
  const operation = findOperation(method.toLowerCase(), path);
  if (!operation) return ["GitHub has no such route"];
  if (status === 304) return method === "GET" && reply === null ? [] : ["a 304 answers a GET, with no body"];
  const listed = operation.responses[status];
  if (!listed && !GENERAL_ERRORS.includes(status)) return [`this route never answers ${status}`];
  const response = listed?.$ref ? api.components.responses[listed.$ref.split("/").at(-1)] : listed;
  const problems = mismatches("reply", response?.content?.["application/json"]?.schema ?? BASIC_ERROR, reply);
  const accepted = operation.requestBody?.content["application/json"]?.schema;
  return status < 300 && accepted ? [...problems, ...mismatches("request", accepted, request)] : problems;
}

let graph;

/** Runs the query over the reply itself: a right reply comes out unchanged. @param {Exchange} exchange */
function checkGraphql({ status, request, reply }) {
  if (status !== 200) return mismatches("reply", BASIC_ERROR, reply);
  graph ??= buildClientSchema(load("graphql-schema/schema.json"), { assumeValid: true });
  const document = parse(request.query);
  const invalid = validate(graph, document);
  if (invalid.length > 0) return invalid.map((error) => `query: ${error.message}`);
  if (reply.errors?.some((error) => typeof error.message !== "string")) return ["an error has no message"];
  if (!reply.data) return reply.errors?.length > 0 ? [] : ["the reply has neither data nor errors"];
  const result = executeSync({
    schema: graph,
    document,
    rootValue: reply.data,
    variableValues: request.variables,
    fieldResolver: (source, _arguments, _context, info) => source[info.path.key],
    typeResolver: (value, _context, _info, type) => value.__typename ?? graph.getPossibleTypes(type)[0].name,
  });
  if (result.errors) return result.errors.map((error) => `reply: ${error.message}`);
  const same = isDeepStrictEqual(JSON.parse(JSON.stringify(result.data)), reply.data);
  return same ? [] : ["the reply's fields or their types differ from the query's"];
}

/** @type {Exchange[]} */
const exchanges = JSON.parse(readFileSync(0, "utf8"));
const problems = exchanges.map((exchange) => (exchange.path === "/api/graphql" ? checkGraphql : checkRest)(exchange));
console.log(JSON.stringify(problems));
process.exitCode = problems.flat().length > 0 ? 1 : 0;
