// Starts Apollo's gateway in front of subgraphs, each named by its URL's path. `PORT` picks the port.

import { startGateway } from "./lib/federation.js";

const urls = process.argv.slice(2);
if (urls.length === 0 || !urls.every((url) => URL.canParse(url))) {
  console.error("usage: node gateway.js SUBGRAPH_URL...");
  process.exit(2);
}
const subgraphs = Object.fromEntries(urls.map((url) => [new URL(url).pathname.slice(1), url]));
if (Object.keys(subgraphs).length < urls.length) {
  console.error("Each subgraph is named by its URL's path, so the paths must differ.");
  process.exit(2);
}
const { url } = await startGateway(subgraphs, Number(process.env.PORT ?? 0));
console.log(`The gateway is at ${url} until Ctrl-C. Try:\n`);
console.log(`  curl ${url} --json '{"query": "{ products { name reviews { stars } } }"}'`);
