// The clauses of each literal.
#include "arrays.hpp"

void bind_occurrences(nb::module_ &m) {
    nb::class_<Lists>(m, "Occurrences")
        .def("__init__", [](Lists *self, nb::handle formula) { (new (self) Lists)->fill_with_occurrences(Clauses(formula)); })
        .def("of", [](Lists &self, int32_t literal) {
            return to_numpy(std::vector<int32_t>(self[literal].begin(), self[literal].end()));
        });
}
