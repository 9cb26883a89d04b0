"""Finds the lists of records in a JSON document, however they are laid out."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat, zip_longest
from typing import Any, NamedTuple

from fdcell.site_files.formats.headers import names_position
from fdcell.site_files.formats.json_files.parsing import MAX_NESTING, member, text_of
from fdcell.site_files.formats.json_files.records import is_feature, is_geometry, name_of
from fdcell.site_files.names import id_rank, suggests_position
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.table import MAX_COLUMNS, FileRow, check_width

_TOP = "top level"
_RECORDS_TRIED = 100
"""How many members show whether an object is keyed by id: more is surer, and slower."""
_DESCRIPTIONS = frozenset(
    {"bbox", "bounds", "viewport", "extent", "center", "centre", "crs", "schema", "links", "fields"}
)
"""Members that describe a list, and count only where there is nothing else."""
_OWN_ID_RANK = 2
"""A column whose name ranks this well holds the ids, and the keys do not."""


class RecordList(NamedTuple):
    """Records that belong in one table."""

    name: str
    records: Iterable[Any]
    holder: Any
    """The object that it is in, which may state its coordinate system."""
    keys: Iterable[str] | None = None
    """What each record is filed under."""
    is_grid: bool = False
    """Whether each record is a list of cells."""


def key_column(keys: Iterable[str], names: Iterable[str]) -> str:
    """The name for a column of keys, which are the ids unless they only number the rows."""
    if all(key == str(number) for number, key in enumerate(keys)):
        return "index"
    ranks = (id_rank(name) for name in names)
    return "key" if any(rank is not None and rank <= _OWN_ID_RANK for rank in ranks) else "id"


def _names_position(names: Iterable[str], options: ImportOptions) -> bool:
    return names_position(FileRow(0, list(map(name_of, islice(names, MAX_COLUMNS)))), options)


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(v, dict) for v in value[:_RECORDS_TRIED])


def _is_placed(value: Any, options: ImportOptions) -> bool:
    """Whether it is one record with a position, and not a collection of them."""
    if not isinstance(value, dict):
        return False
    if is_feature(value) or is_geometry(value):
        return True
    members = list(islice(value.items(), MAX_COLUMNS))
    names = [name for name, inner in members if not isinstance(inner, dict | list)]
    for name, inner in members:
        if is_geometry(inner):
            return True
        if isinstance(inner, dict) and suggests_position(name):
            inside = islice(inner.items(), _RECORDS_TRIED)
            names += [f"{name_of(name)}.{k}" for k, v in inside if not isinstance(v, dict | list)]
    return _names_position(names, options)


def _is_by_column(value: dict[str, Any], options: ImportOptions) -> bool:
    """Whether each member is a column, as pandas writes by default."""
    kinds = set(map(type, value.values()))
    if kinds not in ({dict}, {list}) or any(map(_holds_records, value.values())):
        return False
    if _names_position(value, options):
        return True
    first = next(iter(value.values()))
    return isinstance(first, dict) and len(value) > 1 and list(islice(first, 2)) == ["0", "1"]


def _by_column(name: str, columns: dict[str, Any], holder: Any) -> RecordList:
    check_width(len(columns))
    if all(isinstance(column, list) for column in columns.values()):
        rows = zip_longest(*columns.values())
        return RecordList(name, (dict(zip(columns, row, strict=True)) for row in rows), holder)
    keys = dict.fromkeys(key for column in columns.values() for key in column)
    records = ({title: column.get(key) for title, column in columns.items()} for key in keys)
    return RecordList(name, records, holder, keys)


def _under_header(name: str, value: dict[str, Any]) -> RecordList | None:
    """The rows of `data` under the names in `columns`, as in pandas' split layout."""
    columns, rows, index = value.get("columns"), value.get("data"), value.get("index")
    if not (isinstance(columns, list) and isinstance(rows, list)):
        return None
    check_width(len(columns))
    names = [text_of(member(column, "name") or column) for column in columns]
    if len(set(names)) < len(names) or not all(
        isinstance(row, list) and len(row) == len(names) for row in rows
    ):
        return None
    keys = (
        list(map(text_of, index)) if isinstance(index, list) and len(index) == len(rows) else None
    )
    return RecordList(name, map(dict, map(zip, repeat(names), rows)), value, keys)


def _in_list(name: str, items: list[Any], holder: Any) -> RecordList:
    if items and all(isinstance(member(item, "features"), list) for item in items):
        return RecordList(name, [f for item in items for f in item["features"]], holder)
    is_grid = bool(items) and all(isinstance(item, list) for item in items)
    return RecordList(name, items, holder, is_grid=is_grid)


def _in_object(
    value: dict[str, Any], path: Sequence[str], holder: Any, options: ImportOptions
) -> Iterator[RecordList]:
    name = ".".join(path) or _TOP
    if whole := _under_header(name, value):
        yield whole
        return
    if _is_by_column(value, options):
        yield _by_column(name, value, holder)
        return
    members = {k: v for k, v in value.items() if isinstance(v, dict | list)}
    if any(k not in _DESCRIPTIONS for k in members):
        members = {k: v for k, v in members.items() if k not in _DESCRIPTIONS}
    objects = [inner for inner in members.values() if isinstance(inner, dict)]
    if not path and _is_placed(value, options):
        yield RecordList(name, [value], value)
    elif any(_is_placed(inner, options) for inner in objects[:_RECORDS_TRIED]):
        keyed = {k: v for k, v in value.items() if v is None or isinstance(v, dict)}
        yield RecordList(name, keyed.values(), holder, keyed)
        if len(objects) > 1:  # lists within its records are their own, such as sectors
            members = {k: v for k, v in members.items() if k not in keyed}
    for key, inner in members.items():
        yield from _within(inner, [*path, name_of(key)], value, options)


def _within(
    value: Any, path: Sequence[str], holder: Any, options: ImportOptions
) -> Iterator[RecordList]:
    if isinstance(value, dict):
        if len(path) <= MAX_NESTING and not (is_feature(value) or is_geometry(value)):
            yield from _in_object(value, path, holder, options)
    elif (
        _holds_records(value)
        or path[-1] == "features"
        or (
            value
            and isinstance(value[0], list)
            and _names_position(map(text_of, value[0]), options)
        )
    ):
        yield _in_list(".".join(path), value, holder)


def lists_in(document: Any, options: ImportOptions) -> Iterator[RecordList]:
    """Every list of records. A document with none is itself a record, or keyed by id."""
    if isinstance(document, list):
        yield _in_list(_TOP, document, None)
        return
    if member(document, "generator") == "fdcell" and isinstance(document.get("features"), list):
        yield RecordList("features", document["features"], document)
        return
    found = _within(document, (), document, options) if isinstance(document, dict) else iter(())
    if first := next(found, None):
        yield first
        yield from found
    elif isinstance(document, dict) and set(map(type, document.values())) == {dict}:
        yield RecordList(_TOP, document.values(), document, document)
    else:
        yield RecordList(_TOP, [document], document)
