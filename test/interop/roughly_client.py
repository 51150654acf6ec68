"""Asks with roughly's client, which verifies each reply: PORT KEY VERSION COUNT. Prints a JSON list."""

import asyncio
import base64
import json
import sys

import roughly.client


async def main(port, key, version, count):
    asks = [
        roughly.client.send_request("127.0.0.1", int(port), base64.b64decode(key), versions=[int(version)])
        for _ in range(int(count))
    ]
    async with asyncio.timeout(20):
        replies = await asyncio.gather(*asks)
    print(json.dumps([{"index": reply.index, "midpoint": reply.signed_response.midpoint} for reply in replies]))


asyncio.run(main(*sys.argv[1:]))
