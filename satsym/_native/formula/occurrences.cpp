// Where literals occur.
#include <nanobind/stl/vector.h>

#include "arrays.hpp"

static Out<int32_t> count_literals(nb::handle formula) {
    Clauses clauses(formula);
    Large<int32_t> counts(clauses.points);
    for (int64_t i = 0; i < clauses.starts[clauses.count]; i++) counts[clauses.literals[i]]++;
    return to_numpy(std::move(counts));
}

static Out<int32_t> count_in_clauses(nb::handle formula, In<bool> flags) {
    Clauses clauses(formula);
    Large<int32_t> counts(clauses.count);
    ticks += clauses.starts[clauses.count] / 2;
    for (int32_t c = 0; c < clauses.count; c++)
        for (int32_t literal : clauses[c]) counts[c] += flags.data()[literal];
    return to_numpy(std::move(counts));
}

void bind_occurrences(nb::module_ &m) {
    m.def("count_literals", &count_literals);
    m.def("count_in_clauses", &count_in_clauses);
    nb::class_<Lists>(m, "Occurrences")
        .def("__init__", [](Lists *self, nb::handle formula) { (new (self) Lists)->fill_with_occurrences(Clauses(formula)); })
        .def("of", [](Lists &self, int32_t literal) {
            return std::vector<int32_t>(self[literal].begin(), self[literal].end());
        });
}
