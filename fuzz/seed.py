#!/usr/bin/env python3
"""Fill fuzz/corpus with a starting point for each target, made from the conformance cases."""

import json
import re
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
CASES = HERE.parent / "gql-tests/conformance/cases.jsonl"


def conversation(request: dict[str, Any], is_legacy: bool) -> str:
    """Two operations on one socket, of which the client stops the first."""
    start, stop = ("start", "stop") if is_legacy else ("subscribe", "complete")
    lines = [
        "legacy" if is_legacy else "modern",
        json.dumps({"type": "connection_init"}),
        "1" + json.dumps({"type": start, "id": "a", "payload": request}),
        "0" + json.dumps({"type": start, "id": "b", "payload": request}),
        json.dumps({"type": stop, "id": "a"}),
        "!wait",
    ]
    return "\n".join(lines)


def with_increments(query: str) -> str:
    """The query with its fragments deferred and its lists streamed."""
    query = re.sub(r"((?:[kK]ids|things|grid)(?:\([^)]*\))?)\{", r"\1@stream{", query)
    return re.sub(r"(\.\.\.(?:on \w+|F\d+)?)", r"\1@defer ", query)


def write(target: str, name: str, text: str) -> None:
    """Add one input to a target's corpus."""
    folder = HERE / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")


def main() -> None:
    """Write the seeds of every target."""
    for number, line in enumerate(CASES.read_text(encoding="utf-8").splitlines()):
        request = json.loads(line)["request"]
        query, variables = request["query"], json.dumps(request.get("variables", {}))
        write("parse", f"case{number}", query)
        write("execute", f"case{number}", f"{query}~{variables}")
        write("execute", f"increments{number}", f"{with_increments(query)}~{variables}")
        if len(query) < 100:
            write("websocket", f"case{number}", conversation(request, number % 2 == 0))


if __name__ == "__main__":
    main()
