/**
 * Posts a GraphQL request, and gives the response's JSON.
 *
 * @param {string} url
 * @param {object} request
 * @param {Record<string, string>} [headers]
 * @returns {Promise<any>}
 */
export async function post(url, request, headers = {}) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(request),
  });
  return response.json();
}
