"use strict";

/** @type {string[]} */
const failedAssets = [];

// A failed load does not bubble, so it is caught on its way down.
window.addEventListener(
  "error",
  ({ target }) => {
    if (target instanceof HTMLScriptElement) failedAssets.push(target.src);
    if (target instanceof HTMLLinkElement) failedAssets.push(target.href);
  },
  true,
);

window.addEventListener("load", () => (failedAssets.length > 0 ? explainFailure() : start()));

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

function explainFailure() {
  element("status").textContent = [
    "GraphiQL could not start. These files did not load, or did not match their hashes:",
    failedAssets.join("\n"),
    "To work offline, serve them yourself and set GraphiQL::with_assets_url. The GraphQL endpoint works without them.",
  ].join("\n\n");
}

function start() {
  const { React, ReactDOM, GraphiQL } = /** @type {any} */ (window);
  /** @type {{endpoint: ?string, defaultQuery: ?string, headers: Record<string, string>}} */
  const { endpoint, defaultQuery, headers } = JSON.parse(element("settings").textContent ?? "");
  const url = new URL(endpoint ?? location.pathname, location.href).href;
  const editor = React.createElement(GraphiQL, {
    fetcher: GraphiQL.createFetcher({ url, subscriptionUrl: url.replace(/^http/, "ws") }),
    defaultQuery: defaultQuery ?? undefined,
    defaultHeaders: Object.keys(headers).length > 0 ? JSON.stringify(headers, null, 2) : undefined,
    inputValueDeprecation: true,
    schemaDescription: true,
  });
  ReactDOM.createRoot(element("graphiql")).render(editor);
}
