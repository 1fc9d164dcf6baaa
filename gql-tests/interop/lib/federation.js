// Apollo's composition and gateway, on loopback and with all reporting off.

import { composeServices } from "@apollo/composition";
import { ApolloGateway } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import {
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { startStandaloneServer } from "@apollo/server/standalone";
import { parse } from "graphql";

import { post } from "./http.js";

/**
 * Asks each subgraph for its schema.
 *
 * @param {Record<string, string>} subgraphs Each one's URL, by its name.
 * @returns {Promise<{name: string, url: string, typeDefs: import("graphql").DocumentNode}[]>}
 */
export function readSubgraphs(subgraphs) {
  const services = Object.entries(subgraphs).map(async ([name, url]) => {
    const { data } = await post(url, { query: "{ _service { sdl } }" });
    return { name, url, typeDefs: parse(data._service.sdl) };
  });
  return Promise.all(services);
}

/**
 * Gives the supergraph's SDL. It throws if composition fails.
 *
 * @param {Record<string, string>} subgraphs Each one's URL, by its name.
 * @returns {Promise<string>}
 */
export async function compose(subgraphs) {
  const { errors, supergraphSdl } = composeServices(await readSubgraphs(subgraphs));
  if (errors) throw new Error(errors.map(({ message }) => message).join("\n"));
  return supergraphSdl;
}

/**
 * Composes the subgraphs, and serves the result.
 *
 * @param {Record<string, string>} subgraphs Each one's URL, by its name.
 * @param {number} [port] By default, a free one.
 * @returns {Promise<{url: string, supergraphSdl: string, stop(): Promise<void>}>}
 */
export async function startGateway(subgraphs, port = 0) {
  const supergraphSdl = await compose(subgraphs);
  // Otherwise the gateway probes the cloud providers' metadata addresses, and reports to Apollo.
  process.env.APOLLO_TELEMETRY_DISABLED = "true";
  const server = new ApolloServer({
    gateway: new ApolloGateway({ supergraphSdl }),
    includeStacktraceInErrorResponses: false,
    plugins: [
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  const { url } = await startStandaloneServer(server, { listen: { host: "127.0.0.1", port } });
  return { url, supergraphSdl, stop: () => server.stop() };
}
