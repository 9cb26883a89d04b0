"""Asks Redis whether it would do all that jobs need, without changing anything.

Redis checks a command against the ACL, its role, its memory and its disk when the command is queued
in a transaction. So the probe queues one of each, and hangs up.
"""

from collections.abc import Sequence
from typing import Any

from redis import ConnectionPool
from redis.backoff import NoBackoff
from redis.exceptions import NoPermissionError, ResponseError
from redis.retry import Retry

from fdcell_worker.redis_faults import RefusedNeedsError, redis_message
from fdcell_worker.store import CHANGES_CHANNEL, QUEUE, REDIS_TIMEOUT_S

_KEY = "fdcell:probe"
_BINDING = f"_kombu.binding.{QUEUE}"

WORKER_NEEDS = (
    f"GET {_KEY}",
    f"DEL {_KEY}",
    f"EXISTS {_KEY}",
    f"INCRBY {_KEY} 0",
    f"PEXPIREAT {_KEY} 0",
    f"HGET {_KEY} field",
    f"HMGET {_KEY} field",
    f"HKEYS {_KEY}",
    f"HSTRLEN {_KEY} field",
    f"HSET {_KEY} field 0",
    f"HDEL {_KEY} field",
    f"SREM {_KEY} member",
    f"ZADD {_KEY} 0 member",
    f"ZREM {_KEY} member",
    f"ZSCORE {_KEY} member",
    f"ZCOUNT {_KEY} 0 0",
    f"ZRANGE {_KEY} 0 0",
    f"ZRANGEBYSCORE {_KEY} 0 0",
    f"ZREMRANGEBYSCORE {_KEY} 0 0",
    f"LLEN {QUEUE}",
    f"LRANGE {QUEUE} 0 0",
    f"LPUSH {QUEUE} message",
    f"BRPOP {QUEUE} 1",
    f"SADD {_BINDING} member",
    f"SMEMBERS {_BINDING}",
    f"PUBLISH {CHANGES_CHANNEL} message",
    "PING",
    "TIME",
    "SCRIPT LOAD return",
    "EVALSHA 0 0",
)
ALL_NEEDS = (
    *WORKER_NEEDS,
    f"SET {_KEY} 0",
    f"SCARD {_KEY}",
    f"ZREVRANGEBYSCORE {_KEY} 0 0",
    f"SUBSCRIBE {CHANGES_CHANNEL}",
)
TRANSACTION_NEEDS = (f"WATCH {_KEY}", "UNWATCH", "MULTI", "EXEC")
"""These cannot be queued, so they are run, on an empty transaction."""


def _errors(connection: Any, commands: Sequence[str]) -> dict[str, ResponseError]:
    connection.send_packed_command(connection.pack_commands([c.split() for c in commands]))
    errors = {}
    for command in commands:
        try:
            connection.read_response()
        except ResponseError as error:
            errors[command] = error
    return errors


def _withheld(command: str, error: ResponseError) -> str | None:
    """What the error shows to be withheld. None if it is a fault of another kind."""
    name, *arguments = command.split()
    message = redis_message(error)
    if isinstance(error, NoPermissionError) and "permissions to run" not in message:
        if name in ("PUBLISH", "SUBSCRIBE"):
            return f"the channel {CHANGES_CHANNEL}"
        return "the keys _kombu.*" if _BINDING in arguments else "the keys fdcell:*"
    if "NOPERM" in message or "unknown command" in message:
        return "SCRIPT LOAD" if name == "SCRIPT" else name
    return None


def _raise_any(errors: dict[str, ResponseError]) -> None:
    withheld = {name: e for command, e in errors.items() if (name := _withheld(command, e))}
    if withheld:
        message = redis_message(next(iter(withheld.values())))
        mend = "Allow that in its ACL" if "NOPERM" in message else "Undo its rename-command"
        raise RefusedNeedsError(
            f"Redis refuses what jobs need: {', '.join(withheld)}. {mend}; see docs/redis.md.",
            message,
        )
    for error in errors.values():
        raise error


def probe(redis_url: str, needs: Sequence[str] = ALL_NEEDS) -> None:
    """Raise `RedisError` unless a new connection could run every command of `needs`."""
    connection: Any = ConnectionPool.from_url(
        redis_url,
        protocol=2,
        socket_timeout=REDIS_TIMEOUT_S,
        socket_connect_timeout=REDIS_TIMEOUT_S,
        retry=Retry(NoBackoff(), 0),
    ).make_connection()
    try:
        errors = _errors(connection, [*TRANSACTION_NEEDS, "MULTI"])
        if "MULTI" not in errors:  # outside a transaction, the commands would be run
            errors |= _errors(connection, needs)
        _raise_any(errors)
    finally:
        connection.disconnect()
