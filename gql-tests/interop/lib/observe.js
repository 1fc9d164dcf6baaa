/**
 * Gathers what a subscription gives until it ends.
 *
 * @template T
 * @param {(sink: {next(value: T): void, error(error: unknown): void, complete(): void}) => unknown} subscribe
 * @returns {Promise<{results: T[], error?: unknown}>}
 */
export function gather(subscribe) {
  return new Promise((resolve) => {
    /** @type {T[]} */
    const results = [];
    subscribe({
      next: (value) => results.push(value),
      error: (error) => resolve({ results, error }),
      complete: () => resolve({ results }),
    });
  });
}
