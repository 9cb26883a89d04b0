"""What one file may cost, over all the archives, sheets and layers within it."""

from fdcell.site_files.refusals import FileTooLargeError
from fdcell.site_files.table import MAX_ROWS

MAX_UNPACKED_BYTES = 128 << 20
MAX_FILES_READ = 50
MAX_SHEETS = 100
MAX_CELLS = 10_000_000
MAX_SECONDS = 60
_MAX_HEAD_CELLS = 2_000_000
"""The top of every sheet stays in memory until one is chosen, at up to 130 bytes a cell."""

_MEND = "Keep only the sheets, rows and columns that you need."


class Quota:
    """An amount that is used up, and the error past it."""

    def __init__(self, limit: float, message: str) -> None:
        self.left, self._message = limit, message

    def spend(self, amount: float = 1) -> None:
        self.left -= amount
        if self.left < 0:
            raise FileTooLargeError(self._message)


class Allowance:
    """Every quota of one file. Its parts share them, so that many parts cost no more than one."""

    def __init__(self) -> None:
        size = f"{MAX_UNPACKED_BYTES >> 20} MiB"
        self.unpacked_bytes = Quota(
            MAX_UNPACKED_BYTES, f"The file unpacks to more than {size}, which is the limit. {_MEND}"
        )
        self.files = Quota(
            MAX_FILES_READ + 1,  # the archive itself is one
            f"The archive holds over {MAX_FILES_READ} data files. Name one in sheet.",
        )
        self.sheets = Quota(
            MAX_SHEETS, f"The file has over {MAX_SHEETS} sheets, lists or layers. {_MEND}"
        )
        self.features = Quota(MAX_ROWS, f"The file has over {MAX_ROWS:,} features. Split it.")
        self.values = Quota(MAX_CELLS, f"The file has over {MAX_CELLS:,} values. Split it.")
        self.head_cells = Quota(
            _MAX_HEAD_CELLS,
            f"The first rows of the file's sheets have over {_MAX_HEAD_CELLS:,} cells. {_MEND}",
        )
        too_much_text = f"The file's values come to over {size} of text. {_MEND}"
        self.value_bytes = Quota(MAX_UNPACKED_BYTES, too_much_text)
        self.converted_bytes = Quota(MAX_UNPACKED_BYTES, too_much_text)
        self.seconds = Quota(MAX_SECONDS, f"The file takes over {MAX_SECONDS} s to open. {_MEND}")
