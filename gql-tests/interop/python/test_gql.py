"""Python's gql, which has no persisted queries and reads no increments."""

import asyncio
import io
import os
import unittest

from gql import Client, FileVar, GraphQLRequest, gql
from gql.transport.aiohttp import AIOHTTPTransport
from gql.transport.exceptions import TransportQueryError, TransportServerError
from gql.transport.websockets import WebsocketsTransport

URL = os.environ["GQL_URL"]
# This server has the default time between keep-alives.
QUIET_URL = os.environ["GQL_QUIET_URL"]


def over_http(url=URL, **options):
    return Client(transport=AIOHTTPTransport(url, **options))


def over_socket(**options):
    return Client(transport=WebsocketsTransport(URL.replace("http", "ws"), **options))


def codes(errors):
    return [[error["extensions"]["code"], *error["path"]] for error in errors]


CLIENTS = {
    "multipart": over_http,
    "WebSocket, as it comes": over_socket,
    "graphql-transport-ws": lambda: over_socket(subprotocols=["graphql-transport-ws"]),
    "graphql-ws": lambda: over_socket(subprotocols=["graphql-ws"]),
}


class Gql(unittest.IsolatedAsyncioTestCase):
    async def listen(self, connect, ids, failure):
        """Gives the ids that a subscription yields, and the exception that ends it."""
        request = gql(f"subscription {{ restocked(ids: {ids}) {{ id }} }}")
        seen = []
        async with connect() as session:
            with self.assertRaises(failure) as caught:
                async for event in session.subscribe(request):
                    seen += [event["restocked"]["id"]]
        return seen, caught.exception

    async def test_partial_data_is_in_the_exception(self):
        for name, connect in CLIENTS.items():
            with self.subTest(name):
                with self.assertRaises(TransportQueryError) as caught:
                    await connect().execute_async(gql("{ items(ids: [1, 3]) { id } }"))
                error = caught.exception
                self.assertEqual(error.data, {"items": [{"id": 1}, None]})
                self.assertEqual(codes(error.errors), [["NOT_FOUND", "items", 1]])

    async def test_the_schema_is_fetched_and_a_batch_is_answered(self):
        transport = AIOHTTPTransport(URL)
        client = Client(transport=transport, fetch_schema_from_transport=True)
        results = await client.execute_batch_async([gql("{ news }"), gql("{ user }")])
        self.assertEqual(results, [{"news": True}, {"user": None}])
        self.assertIn("restocked", client.schema.subscription_type.fields)

    async def test_defer_and_stream_give_one_complete_response_over_http(self):
        request = gql("{ books(numbers: [1, 2]) @stream { ... @defer { pages } } }")
        data = await over_http().execute_async(request)
        self.assertEqual(data, {"books": [{"pages": 100}, {"pages": 200}]})

    async def test_a_subscription_completes(self):
        request = gql("subscription { restocked(ids: [1, 2]) { id } }")
        for name, connect in CLIENTS.items():
            with self.subTest(name):
                events = [event async for event in connect().subscribe_async(request)]
                self.assertEqual(events, [{"restocked": {"id": id}} for id in (1, 2)])

    async def test_a_transient_error_is_raised(self):
        for name, connect in CLIENTS.items():
            with self.subTest(name):
                seen, error = await self.listen(connect, [1, 3, 2], TransportQueryError)
                self.assertEqual(seen, [1])
                self.assertEqual(codes(error.errors), [["NOT_FOUND", "restocked"]])

    async def test_a_terminal_error_is_raised(self):
        for name, connect in CLIENTS.items():
            with self.subTest(name):
                failures = (TransportQueryError, TransportServerError)
                seen, error = await self.listen(connect, [1, 2, 9, 4], failures)
                self.assertEqual(seen, [1, 2])
                self.assertIn("the shelf is closed", str(error))

    async def test_an_event_does_not_wait_for_the_next_keep_alive(self):
        async with over_http(QUIET_URL) as session:
            events = session.subscribe(gql("subscription { idle }"))
            self.assertEqual(await asyncio.wait_for(anext(events), 8), {"idle": 1})
            await events.aclose()

    async def test_a_file_is_uploaded_with_a_preflight_header(self):
        file = FileVar(io.BytesIO(b"\0\r\n\xff"), filename="a.png")
        request = GraphQLRequest(
            "mutation($file: Upload!) { upload(files: [$file]) { name hex } }",
            variable_values={"file": file},
        )
        client = over_http(headers={"GraphQL-Require-Preflight": "1"})
        data = await client.execute_async(request, upload_files=True)
        self.assertEqual(data, {"upload": [{"name": "a.png", "hex": "000d0aff"}]})
