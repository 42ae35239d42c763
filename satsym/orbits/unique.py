"""Where MMC was cut off, canonical forms have the last word on what is a new orbit."""

import numpy as np
from numpy.typing import NDArray

from satsym.arrays import Flags
from satsym.detect.canonical import CanonicalForms
from satsym.orbits.plan import Plan
from satsym.orbits.search import Batch


class Unique:
    """Drops the copies from batches. From the first cut-off on, all that was found gets a canonical form."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._earlier: list[NDArray[np.uint8]] = []
        """Packed into bits."""
        self._forms: CanonicalForms | None = None
        self._seen: set[bytes] = set()

    def of(self, batch: Batch) -> Batch:
        if self._forms is None and all(batch.sizes):
            self._earlier.append(np.packbits(batch.true, axis=1))
            return batch
        if self._forms is None:
            self._forms = CanonicalForms(self._plan.marked, self._plan.frozen, self._plan.group_order)
            while self._earlier:
                for row in np.unpackbits(self._earlier.pop(), axis=1, count=len(self._plan.order)):
                    self._size_if_new(self._forms, row.view(np.bool_))
        sizes = [self._size_if_new(self._forms, row) for row in batch.true]
        return Batch(batch.true[[size > 0 for size in sizes]], [size for size in sizes if size])

    def _size_if_new(self, forms: CanonicalForms, row: Flags) -> int:
        true = np.zeros(self._plan.marked.points, np.bool_)
        true[self._plan.order ^ ~row] = True
        form, size = forms.of(true)
        if form in self._seen:
            return 0
        self._seen.add(form)
        return size
