import asyncio
from itertools import count

from apps.feed.hub import Hub
from apps.feed.publish import difference


def test_browsers_share_a_look_and_one_that_leaves_does_not_spoil_it():
    numbers = count(1)

    async def look():
        await asyncio.sleep(0)
        return {"look": next(numbers)}

    async def browse():
        hub = Hub()
        leaving, staying = (asyncio.create_task(hub.shared("north", look, 60)) for _ in range(2))
        await asyncio.sleep(0)
        leaving.cancel()
        return [
            await staying,
            await hub.shared("north", look, 60),
            await hub.shared("south", look, 60),
            await hub.shared("north", look, 60, anew=True),
            await hub.shared("north", look, 60),
        ]

    assert [each["look"] for each in asyncio.run(browse())] == [1, 1, 2, 3, 3]


def test_a_difference_holds_what_is_new_and_removes_what_is_gone():
    assert difference({"a": 1, "b": [2], "c": 3}, {"b": [2], "c": 4, "d": 5}) == {"a": None, "c": 4, "d": 5}
