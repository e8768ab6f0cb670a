import asyncio
import inspect
from concurrent.futures import ThreadPoolExecutor

import pytest

from askwell_client import AsyncClient, AsyncSession, Client, Float, NotFound, Session
from tests.support.clients import states


@pytest.mark.parametrize(("blocking", "twin"), [(Client, AsyncClient), (Session, AsyncSession)])
def test_every_method_has_a_twin_with_the_same_arguments(blocking, twin):
    for name, method in inspect.getmembers(blocking, inspect.isfunction):
        if not name.startswith("_") and name != "optimize":
            theirs = inspect.signature(getattr(twin, name)).parameters
            assert theirs == inspect.signature(method).parameters, name


def test_more_tasks_than_threads_share_a_budget(server, name):
    async def work(session):
        async for trial in session:
            await asyncio.sleep(0.05)
            await trial.tell(trial.parameters["x"])

    async def main():
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(2))
        async with AsyncClient(server.url) as client:
            session = await client.create_session(name, [Float("x", 0, 1)], 9, algorithm="random")
            await asyncio.gather(*(work(session) for _ in range(6)))
            return await session.trials(), await session.best()

    trials, best = asyncio.run(main())
    assert [trial.state for trial in trials] == ["completed"] * 9
    assert best.value == min(trial.parameters["x"] for trial in trials)


def test_asks_and_errors_are_awaited(create, server, name):
    async def main():
        async with AsyncClient(server.url) as client:
            with pytest.raises(NotFound):
                await client.session("no-such")
            session = await client.session(name)
            for trial in [await session.ask(), *await session.ask_batch(5)]:
                await trial.tell(1)
            assert await session.ask() is None

    session = create()
    asyncio.run(main())
    assert states(session) == ["completed"] * 3


def test_a_cancelled_task_hands_its_trial_back(create, server, name):
    async def main():
        started = asyncio.Event()

        async def work():
            async with AsyncClient(server.url) as client:
                async for _ in await client.session(name):
                    started.set()
                    await asyncio.sleep(60)

        task = asyncio.create_task(work())
        await started.wait()
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)

    session = create()
    asyncio.run(main())
    assert states(session) == ["expired"]
