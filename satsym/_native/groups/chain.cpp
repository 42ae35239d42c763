// What Python sees of stabiliser chains.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "groups/chain.hpp"

void bind_chain(nb::module_ &m) {
    nb::class_<Chain>(m, "Chain")
        .def("__init__",
             [](Chain *self, Matrix generators, double log_order, bool verify, int64_t allowance) {
                 Unlocked unlocked;
                 new (self) Chain(rows_of(generators), generators.shape(1), log_order, verify, ticks + allowance);
             })
        .def_ro("complete", &Chain::complete)
        .def_prop_ro("factors",
                     [](const Chain &self) {
                         std::vector<size_t> factors;
                         for (const auto &level : self.levels) factors.push_back(level->orbit.size());
                         return factors;
                     })
        .def("orbits",
             [](const Chain &self) {
                 UnionFind joined = self.orbits();
                 Permutation least = identity(self.degree);
                 for (int32_t &x : least) x = joined.find(x);
                 return to_numpy(std::move(least));
             })
        .def("split", [](const Chain &self, int32_t point) {
            auto [level, stabiliser] = self.split(point);
            std::vector<int32_t> elements;
            for (int32_t x : level->orbit)
                for (int32_t image : inverse(level->back(x), self.degree)) elements.push_back(image);
            return std::pair(to_numpy(std::move(elements)), std::move(stabiliser));
        });
}
