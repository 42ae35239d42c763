// Orbits: union-find over arrays of points, and a walk through them.
#include <queue>
#include <tuple>

#include "arrays.hpp"

// From each corner in turn, goes on by the edge of lowest rank that leads to a new variable; of those, by the oldest.
static Out<int32_t> walk_orbits(In<int32_t> corners, In<int64_t> starts, In<int32_t> targets, In<int32_t> ranks) {
    using Entry = std::tuple<int32_t, size_t, int32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> next;
    std::vector<bool> listed(starts.size() / 2);
    std::vector<int32_t> order;
    for (int32_t corner : span(corners))
        for (next.emplace(0, 0, corner); !next.empty();) {
            int32_t point = std::get<2>(next.top());
            next.pop();
            if (listed[point >> 1]) continue;
            listed[point >> 1] = true;
            order.push_back(point);
            for (int64_t k = starts(point); k < starts(point + 1); k++)
                if (!listed[targets(k) >> 1]) next.emplace(ranks(k), order.size(), targets(k));
        }
    ticks += 8 * targets.size();
    return to_numpy(std::move(order));
}

void bind_orbits(nb::module_ &m) {
    m.def("walk_orbits", &walk_orbits);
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
