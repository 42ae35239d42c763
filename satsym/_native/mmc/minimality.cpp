// What Python sees of MMC.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "mmc/minimality.hpp"

void bind_minimality(nb::module_ &m) {
    nb::class_<Minimality>(m, "Minimality")
        .def("__init__",
             [](Minimality *self, In<int32_t> order, const Chain &stabiliser, In<int32_t> pivots,
                std::vector<In<int32_t>> flipped, Matrix cosets, size_t most_entries) {
                 LinearStep linear{copied(pivots), {}, rows_of(cosets)};
                 for (const auto &variables : flipped) linear.flipped.push_back(copied(variables));
                 new (self) Minimality(copied(order), std::move(linear), stabiliser, most_entries);
             })
        .def("test", [](Minimality &self, In<int8_t> values, int64_t allowance) {
            std::optional<Permutation> witness;
            std::vector<int64_t> stabiliser;
            {
                Unlocked unlocked;
                auto verdict = self.test(values.data(), allowance);
                if (verdict == Minimality::SMALLER) witness = self.witness();
                if (verdict == Minimality::LEAST) self.append_stabiliser(stabiliser);
            }
            return std::pair(witness ? std::optional(to_numpy(std::move(*witness))) : std::nullopt, stabiliser);
        });
}
