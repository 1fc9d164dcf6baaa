// A seeded source of choices, so that a failing case can be made again.

export class Random {
  #state;

  /** @param {number} seed */
  constructor(seed) {
    this.#state = BigInt(seed);
  }

  /** @returns {number} At least 0, and less than 1. */
  fraction() {
    // A linear congruential generator of 64 bits, whose high bits are mixed once more.
    this.#state = BigInt.asUintN(64, this.#state * 6364136223846793005n + 1442695040888963407n);
    const mixed = BigInt.asUintN(64, (this.#state ^ (this.#state >> 29n)) * 0xbf58476d1ce4e5b9n);
    return Number(mixed >> 32n) / 2 ** 32;
  }

  /** @param {number} probability */
  chance(probability) {
    return this.fraction() < probability;
  }

  /**
   * @param {number} least
   * @param {number} most
   */
  between(least, most) {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  /**
   * @template T
   * @param {readonly T[]} items
   * @returns {T}
   */
  pick(items) {
    return items[this.between(0, items.length - 1)];
  }

  /**
   * @template T
   * @param {number} least
   * @param {number} most
   * @param {(index: number) => T} make
   * @returns {T[]}
   */
  several(least, most, make) {
    return Array.from({ length: this.between(least, most) }, (_, index) => make(index));
  }

  /**
   * @template T
   * @param {readonly T[]} items
   * @returns {T[]}
   */
  shuffled(items) {
    const keyed = items.map((item) => ({ item, key: this.fraction() }));
    return keyed.sort((left, right) => left.key - right.key).map(({ item }) => item);
  }

  /**
   * Drops, repeats or replaces one token of a document, which usually makes it invalid.
   *
   * @param {string} text
   */
  damaged(text) {
    const tokens = text.match(/"[^"]*"|\.\.\.|-?\d[\w.]*|\w+|\S/g) ?? [];
    const index = this.between(0, tokens.length - 1);
    const sort = (/** @type {string} */ token) => [/^[A-Z]/, /^[a-z]/].findIndex((start) => start.test(token));
    const alike = tokens.filter((token) => sort(token) === sort(tokens[index]));
    const choices = ["", `${tokens[index]} ${tokens[index]}`, `${tokens[index]} !`, this.pick(tokens)];
    tokens[index] = this.chance(0.6) ? this.pick(alike) : this.pick(choices);
    return tokens.join(" ");
  }
}
