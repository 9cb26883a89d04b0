"""The changes to the job store that are Lua scripts, so that each is atomic."""

from fdcell_worker import keys
from fdcell_worker.records import JobStatus

CREATE = """
local job, idempotency, open, listing, queued, sizes, stored_bytes = unpack(KEYS)
local id, created, member, limit, size, quota, prefix, has_key = unpack(ARGV)
if has_key == '1' then
  local first = redis.call('GET', idempotency)
  if first and redis.call('EXISTS', prefix .. first) == 1 then return {'repeat', first} end
end
if redis.call('SCARD', open) >= tonumber(limit) then return {'too many', id} end
local used = tonumber(redis.call('GET', stored_bytes)) or 0
if used + tonumber(size) > tonumber(quota) then return {'over quota', id} end
redis.call('HSET', job, unpack(ARGV, 9))
redis.call('SADD', open, id)
redis.call('ZADD', listing, created, id)
redis.call('ZADD', queued, created, member)
redis.call('ZADD', sizes, size, id)
redis.call('INCRBY', stored_bytes, size)
if has_key == '1' then redis.call('SET', idempotency, id) end
return {'created', id}
"""
"""The job's fields and their values follow the eight named arguments."""

_STATUS_KEYS = ", ".join(f"'{keys.status(status)}'" for status in JobStatus)

FORGET = f"""
for _, key in ipairs(KEYS) do redis.call('DEL', key) end
for _, member in ipairs(ARGV) do
  for _, status in ipairs({{{_STATUS_KEYS}}}) do redis.call('ZREM', status, member) end
  local owner, id = string.match(member, '^([^:]*):?(.*)$')
  redis.call('SREM', '{keys.OPEN}' .. owner, id)
  redis.call('ZREM', '{keys.LISTING}' .. owner, id)
  local sizes, stored_bytes = '{keys.SIZES}' .. owner, '{keys.STORED_BYTES}' .. owner
  local size = redis.call('ZSCORE', sizes, id)
  if size then
    redis.call('ZREM', sizes, id)
    redis.call('INCRBY', stored_bytes, '-' .. size)
    if redis.call('EXISTS', sizes) == 0 then redis.call('DEL', stored_bytes) end
  end
end
"""
"""Deletes the keys, and takes the members out of every index. It starts with a removal, after which
even a full Redis lets a script go on."""
