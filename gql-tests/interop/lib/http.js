/**
 * Posts a GraphQL request, and gives the response's JSON.
 *
 * @param {string} url
 * @param {object} request
 * @returns {Promise<any>}
 */
export async function post(url, request) {
  const response = await fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(request),
  });
  return response.json();
}
