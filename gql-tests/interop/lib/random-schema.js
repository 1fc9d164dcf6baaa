// Random SDL with every kind of definition. Most of it is valid.

/** @import { Random } from "./random.js" */

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {string} type
 * @property {string} [parameters] The arguments, with their brackets.
 * @property {string} [suffix] A default, and directives.
 */

const SCALARS = ["Int", "Float", "String", "Boolean", "ID"];
const DESCRIPTIONS = ['"Plain."', '"Say \\"hé\\"\\n"', '"""\n  Two\n    lines\n"""', '""'];
const TAG_LOCATIONS = `SCHEMA | SCALAR | OBJECT | INTERFACE | UNION | ENUM | ENUM_VALUE | INPUT_OBJECT
  | FIELD_DEFINITION | ARGUMENT_DEFINITION | INPUT_FIELD_DEFINITION | FIELD`;

/** @param {Random} random */
export function randomSdl(random) {
  return new SchemaWriter(random).sdl();
}

class SchemaWriter {
  /** @type {string[]} */
  definitions = [];
  /** @type {Map<string, {fields: Field[], isOneOf: boolean}>} */
  inputs = new Map();
  /** @type {Map<string, {fields: Field[], parents: string[]}>} */
  composites = new Map();
  fieldCount = 0;

  /** @param {Random} random */
  constructor(random) {
    const names = (/** @type {string} */ prefix, /** @type {number} */ least, /** @type {number} */ most) =>
      random.several(least, most, (index) => `${prefix}${index}`);
    this.random = random;
    this.scalars = names("Scalar", 0, 1);
    this.enums = names("Enum", 1, 2);
    this.inputNames = names("Input", 0, 3);
    this.interfaces = names("Interface", 0, 3);
    this.unions = names("Union", 0, 2);
    this.objects = names("Object", 1, 4);
    this.query = random.chance(0.2) ? "Reads" : "Query";
    this.mutation = random.chance(0.4) ? [this.query === "Query" ? "Mutation" : "Writes"] : [];
    this.leaves = [...SCALARS, ...this.scalars, ...this.enums];
  }

  sdl() {
    const { random } = this;
    const repeatable = random.chance(0.5) ? "repeatable" : "";
    this.definitions.push(`${this.description()}directive @tag(n: [Int!] = 1, s: String) ${repeatable} on ${TAG_LOCATIONS}`);
    for (const name of this.scalars) {
      const url = random.chance(0.5) ? ' @specifiedBy(url: "urn:example")' : "";
      this.definitions.push(`${this.description()}scalar ${name}${url}${this.tag()}`);
    }
    for (const name of this.enums) {
      const values = ["A", "B", "C"].map((value) => `${this.description()}${value}${this.deprecation()}${this.tag()}`);
      this.block("enum", name, "", values);
    }
    this.inputNames.forEach((name) => this.input(name));
    this.interfaces.forEach((name) => this.composite("interface", name));
    [...this.objects, this.query, ...this.mutation].forEach((name) => this.composite("type", name));
    for (const name of this.unions) {
      const [first, ...rest] = random.shuffled(this.objects).slice(0, random.between(1, 3));
      const added = random.chance(0.3) ? rest.splice(0) : [];
      this.definitions.push(`${this.description()}union ${name}${this.tag()} = ${[first, ...rest].join(" | ")}`);
      if (added.length > 0) this.definitions.push(`extend union ${name} = | ${added.join(" | ")}`);
    }
    if (this.query !== "Query" || random.chance(0.2)) {
      const mutation = this.mutation.map((name) => `mutation: ${name}`).join("");
      const isAdded = mutation !== "" && random.chance(0.5);
      this.definitions.push(`${this.description()}schema${this.tag()} { query: ${this.query} ${isAdded ? "" : mutation} }`);
      if (isAdded) this.definitions.push(`extend schema { ${mutation} }`);
    }
    return random.shuffled(this.definitions).join("\n");
  }

  /** @param {string} name */
  input(name) {
    const { random } = this;
    const isOneOf = random.chance(0.25);
    const fields = random.several(1, 3, (index) => {
      if (isOneOf) return { name: `i${index}`, type: this.wrapped(this.inputType()).replace(/!$/, "") };
      // A nullable field may lead anywhere, itself included.
      return random.chance(0.15) ? { name: `i${index}`, type: random.pick(this.inputNames) } : this.inputValue(`i${index}`);
    });
    this.inputs.set(name, { fields, isOneOf });
    this.block("input", name, isOneOf ? " @oneOf" : "", fields.map((field) => this.print(field)));
  }

  /**
   * @param {string} keyword
   * @param {string} name
   */
  composite(keyword, name) {
    const { random, composites } = this;
    const direct = this.interfaces.filter((other) => composites.has(other) && random.chance(0.4));
    const parents = [...new Set(direct.flatMap((other) => [other, ...(composites.get(other)?.parents ?? [])]))];
    const all = parents.flatMap((parent) => composites.get(parent)?.fields ?? []);
    const inherited = [...new Map(all.map((field) => [field.name, field])).values()];
    const fields = [
      ...inherited.map((field) => (keyword === "type" ? this.narrowed(field) : field)),
      ...random.several(1, 4, () => this.field(keyword === "type")),
    ];
    composites.set(name, { fields, parents });
    const heading = parents.length > 0 ? ` implements ${parents.join(" & ")}` : "";
    this.block(keyword, name, heading, fields.map((field) => this.print(field)));
  }

  /**
   * @param {boolean} mayBeDeprecated
   * @returns {Field}
   */
  field(mayBeDeprecated) {
    const { random } = this;
    const composites = [...this.objects, ...this.interfaces, ...this.unions, this.query];
    const parameters = random.chance(0.4) ? random.several(1, 2, (index) => this.print(this.inputValue(`a${index}`))) : [];
    return {
      name: `f${this.fieldCount++}`,
      type: this.wrapped(random.pick(random.chance(0.5) ? composites : this.leaves)),
      parameters: parameters.length > 0 ? `(${parameters.join(", ")})` : "",
      suffix: `${mayBeDeprecated ? this.deprecation() : ""}${this.tag()}`,
    };
  }

  /**
   * An implementation may promise more than its interface.
   *
   * @param {Field} field
   */
  narrowed(field) {
    return this.random.chance(0.2) ? { ...field, type: field.type.replace(/!?$/, "!") } : field;
  }

  /**
   * @param {string} name
   * @returns {Field}
   */
  inputValue(name) {
    const type = this.wrapped(this.inputType());
    const value = this.random.chance(0.4) ? ` = ${this.constant(type)}` : "";
    const deprecation = value !== "" || !type.endsWith("!") ? this.deprecation() : "";
    return { name, type, suffix: `${value}${deprecation}${this.tag()}` };
  }

  inputType() {
    return this.random.pick(this.inputs.size > 0 && this.random.chance(0.4) ? [...this.inputs.keys()] : this.leaves);
  }

  /**
   * @param {string} type
   * @returns {string}
   */
  constant(type) {
    const { random } = this;
    if (!type.endsWith("!") && random.chance(0.1)) return "null";
    const bare = type.replace(/!$/, "");
    if (bare.startsWith("[")) {
      if (random.chance(0.2)) return this.constant(`${bare.replace(/\W/g, "")}!`);
      return `[${random.several(0, 2, () => this.constant(bare.slice(1, -1))).join(", ")}]`;
    }
    const input = this.inputs.get(bare);
    if (input?.isOneOf) {
      const field = random.pick(input.fields);
      return `{${field.name}: ${this.constant(`${field.type}!`)}}`;
    } else if (input) {
      const isNeeded = (/** @type {Field} */ field) => field.type.endsWith("!") && !field.suffix?.startsWith(" =");
      const given = input.fields.filter((field) => isNeeded(field) || random.chance(0.3));
      return `{${random.shuffled(given).map((field) => `${field.name}: ${this.constant(field.type)}`).join(", ")}}`;
    }
    /** @type {Record<string, string[]>} */
    const samples = {
      Int: ["0", "-7"],
      Float: ["1", "2.5", "1e3"],
      String: ['"s"', '"\\u00e9"'],
      Boolean: ["true", "false"],
      ID: ["7", '"x"'],
      Scalar: ["1", '"s"', "{k: [WORD, 1.5]}"],
      Enum: ["A", "C"],
      Input: ["null"],
    };
    return random.pick(samples[bare.replace(/\d/, "")]);
  }

  /** @param {string} name */
  wrapped(name) {
    const bang = () => (this.random.chance(0.3) ? "!" : "");
    let type = name + bang();
    for (let lists = 0; lists < 3 && this.random.chance(0.3); lists++) type = `[${type}]${bang()}`;
    return type;
  }

  /**
   * Adds a definition, whose last members may go to an extension.
   *
   * @param {string} keyword
   * @param {string} name
   * @param {string} heading
   * @param {string[]} members
   */
  block(keyword, name, heading, members) {
    const added = this.random.chance(0.25) ? members.splice(this.random.between(0, members.length - 1)) : [];
    const body = (/** @type {string[]} */ lines) => (lines.length > 0 ? ` {\n  ${lines.join("\n  ")}\n}` : "");
    this.definitions.push(`${this.description()}${keyword} ${name}${heading}${this.tag()}${body(members)}`);
    if (added.length > 0) this.definitions.push(`extend ${keyword} ${name}${this.tag()}${body(added)}`);
  }

  /** @param {Field} field */
  print({ name, parameters = "", type, suffix = "" }) {
    return `${this.description()}${name}${parameters}: ${type}${suffix}`;
  }

  description() {
    return this.random.chance(0.1) ? `${this.random.pick(DESCRIPTIONS)} ` : "";
  }

  deprecation() {
    return this.random.chance(0.08) ? this.random.pick([" @deprecated", ' @deprecated(reason: "Old.")']) : "";
  }

  tag() {
    return this.random.chance(0.08) ? this.random.pick([" @tag", " @tag(n: [1, 2])", ' @tag(s: "s", n: null)']) : "";
  }
}
