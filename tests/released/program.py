"""A user's program, written against release 1.0. It prints the SDK's signatures at the end."""

import asyncio
import inspect
import json
import sys
from pathlib import Path

import askwell_client
from askwell_client import AsyncClient, Choice, Client, Conflict, Float, Int, Objective

name = sys.argv[1]
parameters = [Float("x", -5, 5, unit="mm"), Int("n", 1, 4), Choice("gas", ["Ar", "CO2"])]
fields = {
    "objectives": [Objective("sag", "minimize", unit="mm")],
    "outcome_constraints": ["depth >= 2"],
    "parameter_constraints": ["x + n <= 6"],
    "lease_seconds": 600,
    "seed": 1,
}


def measure(point):
    return {"sag": (point["x"] - 1) ** 2, "depth": point["n"]}


async def finish():
    async with AsyncClient() as client:
        async for trial in await client.session(name):
            await trial.tell(measure(trial.parameters))


with Client() as client:
    session = client.create_session(name, parameters, 10, **fields)
    client.create_session(name, parameters, 10, **fields)
    first, second = session.ask_batch(2)
    first.tell(measure(first.parameters))
    second.tell(failed="diverged")
    try:
        session.tell(first.id, {"sag": 99, "depth": 0})
    except Conflict:
        pass
    else:
        raise AssertionError("another result for the same trial was accepted")
    session.optimize(measure)
    session.edit(budget=12)
    asyncio.run(finish())

    completed = session.trials(state="completed")
    feasible = [trial.metrics["sag"] for trial in completed if trial.metrics["depth"] >= 2]
    assert (len(completed), session.best().metrics["sag"]) == (11, min(feasible))
    assert session.predict([session.best().parameters])
    Path("whole.json").write_bytes(session.export("json"))
    client.import_session(f"{name}-copy", "whole.json")
    assert len(client.session(f"{name}-copy").trials()) == 12


def signature(member):
    if not inspect.isfunction(member):
        return {}
    arguments = inspect.signature(member).parameters.values()
    return {
        argument.name: {
            "position": None if argument.kind is not argument.POSITIONAL_OR_KEYWORD else position,
            "required": argument.default is argument.empty,
        }
        for position, argument in enumerate(arguments)
        if not argument.name.startswith("_")
    }


surface = {
    public: {
        member: signature(value)
        for member, value in inspect.getmembers(getattr(askwell_client, public))
        if member == "__init__" or not member.startswith("_")
    }
    for public in askwell_client.__all__
}
print(json.dumps({"version": askwell_client.__version__, "surface": surface}))
