// Union-find over arrays of points.
#include "arrays.hpp"

void bind_orbits(nb::module_ &m) {
    nb::class_<UnionFind>(m, "Orbits")
        .def(nb::init<int32_t>())
        .def("join",
             [](UnionFind &self, In<int32_t> points, In<int32_t> images) {
                 ticks += points.size();
                 for (size_t i = 0; i < points.size(); i++) self.join(points(i), images(i));
             })
        .def("least", [](UnionFind &self, In<int32_t> points) {
            std::vector<int32_t> least;
            ticks += points.size() / 2;
            least.reserve(points.size());
            for (int32_t point : span(points)) least.push_back(self.find(point));
            return to_numpy(std::move(least));
        });
}
