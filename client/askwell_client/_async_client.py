"""`Client`, for asyncio."""

from ._async_session import AsyncSession
from ._awaiting import Wrapper, constructor, converted, threaded
from ._client import Client


class AsyncClient(Wrapper[Client]):
    """A `Client` whose methods are awaited. It takes the same arguments."""

    __init__ = constructor(Client)

    @property
    def url(self) -> str:
        return self._blocking.url

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    create_session = converted(Client.create_session, AsyncSession)
    session = converted(Client.session, AsyncSession)
    import_session = threaded(Client.import_session)
    sessions = threaded(Client.sessions)
    algorithms = threaded(Client.algorithms)
    flush = threaded(Client.flush)
    close = threaded(Client.close)
