"""Tables of spherical harmonic coefficients: text, .mat, .bshc, and pyshtools' .npy and netCDF."""

import io
import re
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from isostasy.errors import InputError
from isostasy.files.limits import MAX_DEGREE, MAX_WHOLE_BYTES
from isostasy.files.readers.parsing import (
    formats,
    netcdf,
    number_table,
    streams,
)
from isostasy.labels.names import words
from isostasy.numerics import harmonics
from isostasy.numerics.harmonics import Array

_LAST_REQUIRED_ORDER = (
    2159  # EGM2008 and its successors go on to degree 2190 without further orders
)
_SHADR_HEADER = 8  # values: radius, GM, its error, degree, order, normalisation, and a longitude and latitude
_COMPLEX = "its coefficients are complex; save real ones, as pyshtools' convert(kind='real') makes them"


@dataclass
class CoefficientTable:
    """Coefficients as a file holds them, with the file's own degree and any constants it states."""

    coefficients: Array
    file_degree: int
    first_degree: int = 0
    stated: dict[str, Any] = field(default_factory=dict)

    def in_4pi(self, given: str | None) -> Array:
        """The 4π-normalised coefficients. A normalisation that the user gives may not contradict the file's."""
        own = self.stated.get("normalisation")
        values = normalised(self.coefficients, own or given or "4pi")
        if (
            own
            and given
            and not np.array_equal(values, normalised(self.coefficients, given))
        ):
            raise InputError(
                f"states the normalisation '{own}', but '{given}' was given; remove 'normalisation'"
            )
        return values


class Collector:
    """Gathers rows of n, m, C, S up to ``lmax``, and checks that the whole file is complete."""

    def __init__(self, lmax: int | None) -> None:
        self._lmax = MAX_DEGREE if lmax is None else lmax
        self._seen = np.zeros((0, 0), bool)
        self._values = np.zeros((2, 0, 0))
        self._highest = -1

    def add(self, lines: Array, rows: Array) -> None:
        """Take rows whose first columns are n, m, C and S. ``lines`` numbers them for messages."""
        n, m = rows[:, 0], rows[:, 1]
        self._refuse(
            lines,
            ~np.isfinite(rows[:, :4]).all(axis=1),
            "holds NaN or an infinite value",
        )
        valid = (n == np.round(n)) & (m == np.round(m)) & (m >= 0) & (m <= n)
        self._refuse(
            lines, ~valid, "does not start with a degree and an order, 0 ≤ m ≤ n"
        )
        self._refuse(lines, n > MAX_DEGREE, f"is past the limit of degree {MAX_DEGREE}")
        n, m = n.astype(int), m.astype(int)
        self._highest = max(self._highest, int(n.max()))
        if self._highest >= len(self._seen):
            size = min(max(self._highest + 1, len(self._seen) * 3 // 2), MAX_DEGREE + 1)
            self._seen = _enlarged(self._seen, size)
            self._values = _enlarged(self._values, min(size, self._lmax + 1))
        repeated = np.ones(n.size, bool)
        repeated[np.unique(n * len(self._seen) + m, return_index=True)[1]] = False
        self._refuse(
            lines,
            repeated | self._seen[n, m],
            "repeats the degree and order of an earlier row",
        )
        self._seen[n, m] = True
        kept = n <= self._lmax
        self._values[:, n[kept], m[kept]] = rows[kept, 2:4].T

    @staticmethod
    def _refuse(lines: Array, bad: Any, problem: str) -> None:
        if bad.any():
            raise InputError(f"line {lines[bad.argmax()]:.0f} {problem}")

    def finish(self, declared: int | None = None) -> CoefficientTable:
        """The table, if no row from degree 2 up to the last, or the ``declared``, degree is missing."""
        if self._highest < 0:
            raise InputError("holds no coefficients")
        if declared is not None and declared != self._highest:
            state = (
                "is incomplete"
                if declared > self._highest
                else "contradicts its header"
            )
            raise InputError(
                f"{state}: the header says degree {declared}, the rows reach {self._highest}"
            )
        for n in range(2, self._highest + 1):
            present = self._seen[n, : min(n, _LAST_REQUIRED_ORDER) + 1]
            if not present.all():
                raise InputError(
                    f"is incomplete: degree {n}, order {present.argmin()} is missing"
                )
        first = 2 if not self._seen[1:2, :2].all() else int(not self._seen[0, 0])
        size = min(self._highest, self._lmax) + 1
        values = self._values[:, :size, :size].copy()
        values[1, :, 0] = 0
        return CoefficientTable(values, self._highest, first)


def _enlarged(array: Any, size: int) -> Any:
    larger = np.zeros((*array.shape[:-2], size, size), array.dtype)
    larger[..., : array.shape[-1], : array.shape[-1]] = array
    return larger


def read_table(
    stream: IO[bytes], lmax: int | None, variable: str | None = None
) -> CoefficientTable:
    """Any coefficient file but those that only hold gravity, cut to ``lmax`` if it goes further."""
    kind = formats.require(stream, "coefficients")
    if kind == "table":
        return _from_text(stream, lmax)
    if kind == "bshc":
        return _from_bshc(stream, lmax)
    if kind == "netcdf":
        return _from_netcdf(stream, lmax)
    if kind not in ("mat", "npy"):
        raise InputError(
            f"is {formats.identify(stream).name}, which holds gravity and no other field"
        )
    content = io.BytesIO(streams.read_all(stream, MAX_WHOLE_BYTES))
    try:
        if kind == "npy":
            arrays = {"array": np.load(content, allow_pickle=False)}
        else:
            from scipy.io import loadmat

            arrays = {
                k: v
                for k, v in loadmat(content).items()
                if np.ndim(v) >= 2 and np.size(v) >= 4
            }
    except (
        Exception
    ) as error:  # both libraries raise many kinds of error on a damaged file
        raise InputError(
            f"is not a readable .{kind} file; MATLAB must save it as -v7 ({error})"
        ) from None
    return _from_array(arrays[netcdf.choose_variable(list(arrays), variable)], lmax)


def _from_array(array: Any, lmax: int | None) -> CoefficientTable:
    if array.dtype.kind not in "fiu":
        raise InputError(
            _COMPLEX if array.dtype.kind == "c" else "does not hold real numbers"
        )
    if array.ndim == 3 and array.shape[:2] == (2, array.shape[2]):
        if np.triu(array, 1).any():
            raise InputError(
                "has values at orders above the degree; expected [cos|sin, degree, order]"
            )
        n, m = np.tril_indices(array.shape[2])
        array = np.column_stack([n, m, array[0, n, m], array[1, n, m]])
    if array.ndim != 2 or array.shape[1] not in (4, 6) or not array.size:
        raise InputError(
            f"holds an array of shape {array.shape}: expected rows of n, m, C, S"
        )
    collector = Collector(lmax)
    collector.add(np.arange(1.0, len(array) + 1), array.astype(float))
    return collector.finish()


def _from_netcdf(stream: IO[bytes], lmax: int | None) -> CoefficientTable:
    with netcdf.opened(stream) as data:
        if "coeffs" not in data or data["coeffs"].ndim != 2:
            raise InputError("is a netCDF file without pyshtools' variable 'coeffs'")
        # pyshtools keeps the cosine terms in the lower triangle and the sine terms, transposed, above it.
        square, stated = (
            np.asarray(data["coeffs"].values),
            {**data.attrs, **data["coeffs"].attrs},
        )
    table = _from_array(
        np.stack([np.tril(square), np.roll(np.triu(square, 1).T, 1, axis=1)]), lmax
    )
    if stated.get("csphase", 1) == -1:
        table.coefficients *= (-1.0) ** np.arange(table.coefficients.shape[-1])
    names = {
        "GM": "gm",
        "r0": "radius",
        "normalization": "normalisation",
        "units": "units",
    }
    table.stated = {
        ours: stated[theirs] for theirs, ours in names.items() if theirs in stated
    }
    return table


def _from_bshc(stream: IO[bytes], lmax: int | None) -> CoefficientTable:
    """Two doubles give the first and last degree; all cosine terms follow, then all sine terms."""
    first, last = np.frombuffer(stream.read(16), "<f8")
    if not (
        0 <= first <= min(last, 2) and last <= MAX_DEGREE and first % 1 == last % 1 == 0
    ):
        raise InputError(
            f"spans degrees {first:g} to {last:g}: expected 0 to at most {MAX_DEGREE}"
        )
    size = int(last if lmax is None else min(last, lmax)) + 1
    values = np.zeros((2, size, size))
    for part in values:
        for n in range(int(first), int(last) + 1):
            row = stream.read(8 * (n + 1))
            if len(row) < 8 * (n + 1):
                raise InputError(f"is incomplete: it ends in degree {n} of {last:.0f}")
            if n < size:
                part[n, : n + 1] = np.frombuffer(row, "<f8")
    if stream.read(1) or not np.isfinite(values).all():
        raise InputError(
            "is damaged: it holds NaN, or more values than its degree implies"
        )
    return CoefficientTable(values, int(last), int(first))


def _from_text(stream: IO[bytes], lmax: int | None) -> CoefficientTable:
    if has_complex_rows(stream):
        raise InputError(_COMPLEX)
    table = number_table.NumberTable(streams.lines(stream))
    header = table.take_header_row()
    layout = named_columns(table.preamble)
    cosines, sines = Collector(lmax), None
    for lines, rows in table.blocks():
        if layout and max(layout) >= rows.shape[1]:
            raise InputError(
                f"line {lines[0]:.0f} has fewer columns than the header names"
            )
        rows = rows[:, layout] if layout else rows
        if rows.shape[1] >= 3 and (sines or (rows[:, 1] < 0).any()) and not layout:
            # pyshtools' "dov" format: one value a row, with negative orders for the sine terms.
            sines = sines or Collector(lmax)
            single = np.column_stack(
                [rows[:, 0], np.abs(rows[:, 1]), rows[:, 2], np.zeros(len(rows))]
            )
            for collector, chosen in (
                (cosines, ~(rows[:, 1] < 0)),
                (sines, rows[:, 1] <= 0),
            ):
                if chosen.any():
                    collector.add(lines[chosen], single[chosen])
        elif rows.shape[1] < 4:
            raise InputError(
                f"line {lines[0]:.0f} has {rows.shape[1]} columns: expected n, m, C and S"
            )
        else:
            cosines.add(lines, rows)
    stated = _constants(header or table.pair_above())
    if header and not stated:
        raise InputError(
            "its first row of numbers is neither a coefficient nor a radius and GM"
        )
    result = cosines.finish(stated.pop("degree", None))
    # The mean of a shape is about the radius in the header, which shows its unit.
    for unit, size in (("m", 1), ("km", 1e3)):
        if (
            abs(result.coefficients[0, 0, 0] * size - stated.get("radius", 0))
            < stated.get("radius", 0) / 4
        ):
            stated["units"] = unit
    if sines:
        result.coefficients[1, :, 1:] = sines.finish(result.file_degree).coefficients[
            0, :, 1:
        ]
    result.stated = stated
    return result


def has_complex_rows(stream: IO[bytes]) -> bool:
    """Whether a text has a degree, an order and a complex number in a row."""
    return bool(
        re.search(
            rb"(?m)^ *\d+[, \t]+\d+[, \t]+\(?[\d.eE+-]+\d[ij]\b",
            streams.head(stream, 4096),
        )
    )


def named_columns(preamble: list[list[str]]) -> list[int] | None:
    """Where n, m, C and S stand, if a header row names them."""
    usual = (
        ("n", "l", "degree"),
        ("m", "order"),
        ("c", "cnm", "clm", "cos"),
        ("s", "snm", "slm", "sin"),
    )
    names = ["".join(words(cell)) for cell in preamble[-1]] if preamble else []
    found = [
        next((i for i, name in enumerate(names) if name in options), -1)
        for options in usual
    ]
    if -1 in found:
        return None
    # ICGEM's line of names starts with "key", which a table cut from such a file no longer has.
    return [i - (names[0] == "key") for i in found]


def _constants(header: list[float]) -> dict[str, Any]:
    """GM, radius and degree from the first row of a pyshtools, PDS or CHarm file, which may be in km."""
    if (
        len(header) == 3
        and header[0] % 1 == 0
        and 0 < header[2] < header[1]
        and header[0] < header[2] / 100
    ):
        header = header[::-1]  # CHarm starts with the degree
    stated: dict[str, Any] = {}
    for radius, gm in (header[:2], header[1::-1]) if len(header) > 1 else ():
        # GM/r³ of any planet lies in this range, whatever the unit of length.
        if not stated and 1 < radius < 1e9 and 1e-7 < gm / radius**3 < 1e-5:
            scale = 1e3 if radius < 1e5 else 1.0
            stated = {"radius": radius * scale, "gm": gm * scale**3}
    if (
        not stated
        and len(header) == _SHADR_HEADER
        and header[1] in (0, 1)
        and 1 < header[0] < 1e9
    ):
        stated = {
            "radius": header[0] * (1e3 if header[0] < 1e5 else 1.0)
        }  # a shape, which has no GM
    if stated and len(header) > 2:
        degree = header[3] if len(header) > 3 else header[-1]
        if 2 <= degree <= MAX_DEGREE and degree % 1 == 0:
            stated["degree"] = int(degree)
        if len(header) > 5 and header[5] == 0:
            stated["normalisation"] = "unnormalised"
    return stated


def normalised(coefficients: Array, normalisation: str) -> Array:
    """4π-normalised coefficients from those of another convention."""
    n = harmonics.degrees(harmonics.max_degree(coefficients))
    name = normalisation.lower().replace("ized", "ised")
    if name in ("4pi", "fully_normalised"):
        return coefficients
    if name == "ortho":
        return coefficients / np.sqrt(4 * np.pi)
    if name == "schmidt":
        return coefficients / np.sqrt(2 * n + 1)
    if name not in ("unnorm", "unnormalised"):
        raise InputError(f"has the unknown normalisation '{normalisation}'")
    if n.size > 151:
        raise InputError(
            "is unnormalised beyond degree 150, where such coefficients underflow"
        )
    from scipy.special import gammaln

    m = np.minimum(n.T, n)
    log_ratio = gammaln(n + m + 1) - gammaln(n - m + 1)
    return (
        coefficients
        * np.exp(log_ratio / 2)
        / np.sqrt((2 * n + 1) * np.where(m == 0, 1, 2))
    )


def require_degree(table: CoefficientTable, lmax: int | None) -> None:
    """Refuse to pad a model with zeros."""
    if lmax is not None and lmax > table.file_degree:
        raise InputError(
            f"stops at degree {table.file_degree}, below the degree {lmax} asked for"
        )
