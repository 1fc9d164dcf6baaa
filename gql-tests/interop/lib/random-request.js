// Random operations for a schema, and random data with errors in it.

import {
  doTypesOverlap, getNamedType, isAbstractType, isCompositeType, isEnumType, isInputObjectType, isLeafType, isListType,
  isNonNullType, isRequiredArgument, isUnionType,
} from "graphql-17";

/** @import { GraphQLArgument, GraphQLCompositeType, GraphQLField, GraphQLInputField, GraphQLInputType, GraphQLOutputType, GraphQLSchema } from "graphql-17" */
/** @import { Random } from "./random.js" */

/** @type {Record<string, unknown[]>} */
const SAMPLES = {
  Int: [0, -7, 2147483647],
  Float: [1, -2.5, 1e100],
  String: ["", "text", 'é "😀"\n'],
  Boolean: [true, false],
  ID: ["id", 7],
};
/** Each of these fits some leaf types, as it is or converted, and not others. */
const LEAVES = [0, 3, 1.5, 2147483648, 1e21, 1.5e-7, true, "", "12", " 1.5 ", "A", "word", [1], { k: [null] }];
/** graphql-js takes 1e21 as an `ID` variable. gql refuses a number past 2^53, whose digits a float may have lost. */
const WRONG_VARIABLES = LEAVES.filter((value) => value !== 1e21);

/**
 * @param {Random} random
 * @param {GraphQLSchema} schema
 * @returns {{query: string, variables: Record<string, unknown>}}
 */
export function randomOperation(random, schema) {
  return new OperationWriter(random, schema).request();
}

/**
 * One field's value. An object comes without its fields, which the caller adds as they are asked for.
 *
 * It is never a scalar in the place of an object. graphql-js reads no properties from one, and gql reports it.
 *
 * @param {Random} random
 * @param {GraphQLSchema} schema
 * @param {GraphQLOutputType} type
 * @returns {unknown}
 */
export function randomResult(random, schema, type) {
  if (random.chance(0.05)) return { $error: `error ${random.between(0, 99)}` };
  if (random.chance(isNonNullType(type) ? 0.02 : 0.1)) return null;
  const bare = isNonNullType(type) ? type.ofType : type;
  if (isListType(bare)) {
    return random.chance(0.03) ? random.pick([1, "text", {}]) : random.several(0, 3, () => randomResult(random, schema, bare.ofType));
  } else if (isLeafType(bare)) {
    return random.pick(random.chance(0.15) ? LEAVES : samples(bare));
  } else if (!isAbstractType(bare)) {
    return random.chance(0.05) ? { __typename: "Other" } : {};
  }
  const possible = schema.getPossibleTypes(bare).map(({ name }) => name);
  const wrong = [null, 1, "Unknown", ...Object.keys(schema.getTypeMap())];
  return { __typename: random.pick(possible.length === 0 || random.chance(0.05) ? wrong : possible) };
}

/** @param {import("graphql-17").GraphQLNamedType} type */
function samples(type) {
  return isEnumType(type) ? type.getValues().map(({ name }) => name) : (SAMPLES[type.name] ?? LEAVES);
}

class OperationWriter {
  /** @type {string[]} */
  definitions = [];
  /** @type {string[]} */
  fragments = [];
  /** @type {Record<string, unknown>} */
  variables = {};
  nameCount = 0;

  /**
   * @param {Random} random
   * @param {GraphQLSchema} schema
   */
  constructor(random, schema) {
    this.random = random;
    this.schema = schema;
  }

  request() {
    const mutation = this.random.chance(0.2) ? this.schema.getMutationType() : null;
    const body = this.selections(/** @type {GraphQLCompositeType} */ (mutation ?? this.schema.getQueryType()), 0);
    const definitions = this.definitions.length > 0 ? `(${this.definitions.join(", ")})` : "";
    const query = [`${mutation ? "mutation" : "query"} ${definitions} ${body}`, ...this.fragments].join("\n");
    return { query, variables: this.variables };
  }

  /**
   * @param {GraphQLCompositeType} type
   * @param {number} depth
   * @returns {string}
   */
  selections(type, depth) {
    const { random } = this;
    const fields = isUnionType(type) ? [] : Object.values(type.getFields());
    const allowed = fields.filter((field) => depth < 4 || isLeafType(getNamedType(field.type)));
    const selection = () => {
      if (depth < 4 && random.chance(isAbstractType(type) ? 0.6 : 0.15)) return this.fragment(type, depth + 1);
      return allowed.length === 0 || random.chance(0.1) ? "__typename" : this.field(random.pick(allowed), depth + 1);
    };
    return `{ ${random.several(1, 4, selection).join(" ")} }`;
  }

  /**
   * @param {GraphQLCompositeType} parent
   * @param {number} depth
   */
  fragment(parent, depth) {
    const { random, schema } = this;
    const composites = Object.values(schema.getTypeMap()).filter(isCompositeType);
    const type = random.pick(composites.filter((other) => doTypesOverlap(schema, parent, other)));
    const [condition, body] = [this.condition(), this.selections(type, depth)];
    if (random.chance(0.6)) return `... ${type === parent && random.chance(0.5) ? "" : `on ${type.name}`} ${condition} ${body}`;
    const name = `F${this.nameCount++}`;
    this.fragments.push(`fragment ${name} on ${type.name} ${body}`);
    return `...${name} ${condition}`;
  }

  /**
   * @param {GraphQLField} field
   * @param {number} depth
   */
  field(field, depth) {
    const { random } = this;
    const given = this.given(field.args).map((input) => `${input.name}: ${this.literal(input.type, 0, true)}`);
    // Two fields with one key and different arguments conflict, so most get an alias.
    const alias = random.chance(field.args.length > 0 ? 0.95 : 0.15) ? `k${this.nameCount++}: ` : "";
    const type = getNamedType(field.type);
    const body = isCompositeType(type) ? this.selections(type, depth) : "";
    return `${alias}${field.name}${given.length > 0 ? `(${given.join(", ")})` : ""} ${this.condition()} ${body}`;
  }

  condition() {
    const { random } = this;
    if (random.chance(0.9)) return "";
    const name = `$v${this.nameCount++}`;
    const value = random.chance(0.5);
    if (random.chance(0.5)) return `@${random.pick(["skip", "include"])}(if: ${value})`;
    this.definitions.push(`${name}: Boolean!`);
    this.variables[name.slice(1)] = value;
    return `@${random.pick(["skip", "include"])}(if: ${name})`;
  }

  /**
   * @template {GraphQLArgument | GraphQLInputField} T
   * @param {readonly T[]} inputs
   * @param {number} [depth]
   */
  given(inputs, depth = 0) {
    const isRequired = (/** @type {T} */ input) => isRequiredArgument(/** @type {GraphQLArgument} */ (input));
    return this.random.shuffled(inputs).filter((input) => isRequired(input) || (depth < 3 && this.random.chance(0.5)));
  }

  /**
   * @param {import("graphql-17").GraphQLInputObjectType} type
   * @param {number} depth
   */
  givenFields(type, depth) {
    const fields = Object.values(type.getFields());
    return type.isOneOf ? [this.random.pick(fields)] : this.given(fields, depth);
  }

  /**
   * @param {GraphQLInputType} type
   * @param {number} depth
   * @param {boolean} mayHaveVariables
   * @returns {string}
   */
  literal(type, depth, mayHaveVariables) {
    const { random } = this;
    if (mayHaveVariables && random.chance(0.25)) return this.variable(type);
    if (depth > 12 || random.chance(isNonNullType(type) ? 0.003 : 0.04)) return "null";
    const bare = isNonNullType(type) ? type.ofType : type;
    const inner = (/** @type {GraphQLInputType} */ type) => this.literal(type, depth + 1, mayHaveVariables);
    if (isListType(bare)) return `[${random.several(0, depth < 4 ? 2 : 0, () => inner(bare.ofType)).join(", ")}]`;
    if (isInputObjectType(bare)) {
      return `{${this.givenFields(bare, depth).map((field) => `${field.name}: ${inner(field.type)}`).join(", ")}}`;
    }
    const value = random.pick(random.chance(0.01) ? LEAVES : samples(bare));
    return isEnumType(bare) && typeof value === "string" ? value : JSON.stringify(value).replace(/"(\w+)":/, "$1:");
  }

  /**
   * A nullable variable with a default may stand in a non-null place, and then be null.
   *
   * @param {GraphQLInputType} type
   */
  variable(type) {
    const { random } = this;
    const name = `v${this.nameCount++}`;
    const hasDefault = random.chance(0.4);
    const declared = hasDefault && isNonNullType(type) && random.chance(0.7) ? type.ofType : type;
    this.definitions.push(`$${name}: ${declared}${hasDefault ? ` = ${this.literal(type, 1, false)}` : ""}`);
    if (random.chance(isNonNullType(declared) && !hasDefault ? 0.99 : 0.7)) this.variables[name] = this.json(declared, 0);
    return `$${name}`;
  }

  /**
   * @param {GraphQLInputType} type
   * @param {number} depth
   * @returns {unknown}
   */
  json(type, depth) {
    const { random } = this;
    if (depth > 12 || random.chance(isNonNullType(type) ? 0.005 : 0.2)) return null;
    if (random.chance(0.01)) return random.pick(WRONG_VARIABLES);
    const bare = isNonNullType(type) ? type.ofType : type;
    if (isListType(bare)) {
      const item = () => this.json(bare.ofType, depth + 1);
      return random.chance(0.2) ? item() : random.several(0, depth < 4 ? 2 : 0, item);
    } else if (isInputObjectType(bare)) {
      return Object.fromEntries(this.givenFields(bare, depth).map((field) => [field.name, this.json(field.type, depth + 1)]));
    }
    return random.pick(samples(bare));
  }
}
