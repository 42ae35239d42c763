// What Python sees of propagation.
#include "formula/propagate.hpp"

namespace {

// The clauses of which propagation lets only one literal be true. Each that is found earns time for more.
Out<int32_t> exactly_ones(nb::handle formula, int64_t longest, int64_t allowance) {
    Clauses clauses(formula);
    constexpr int64_t EARNED = 2000;
    int64_t deadline = ticks + allowance;
    std::vector<int32_t> candidates, found;
    // Only a binary clause can make anything of a single literal.
    std::vector<bool> propagates(clauses.points);
    for (int32_t c = 0; c < clauses.count; c++)
        if (clauses[c].size() == 2)
            for (int32_t x : clauses[c]) propagates[x ^ 1] = true;
    for (int32_t c = 0; c < clauses.count; c++)
        if (clauses.bounds[c] == 1 && clauses[c].size() > 2 && clauses[c].size() <= longest &&
            std::all_of(clauses[c].begin(), clauses[c].end(), [&](int32_t x) { return propagates[x]; }))
            candidates.push_back(c);
    ticks += clauses.starts[clauses.count];
    if (candidates.size() > 1 && ticks + 4 * clauses.starts[clauses.count] < deadline) {
        Propagator trail(formula);
        Unlocked unlocked;
        for (size_t i = 0; i < candidates.size() && ticks < deadline && !trail.conflict; i++) {
            Span<int32_t> clause = clauses[candidates[i]];
            if (trail.are_exclusive(clause)) found.push_back(candidates[i]), deadline += EARNED * clause.size();
        }
    }
    return to_numpy(std::move(found));
}

}  // namespace

void bind_propagate(nb::module_ &m) {
    m.def("exactly_ones", &exactly_ones);
    nb::class_<Propagator>(m, "Propagator")
        .def(nb::init<nb::handle>())
        .def("assign", &Propagator::assign)
        .def("undo", &Propagator::undo)
        .def("pure", &Propagator::pure)
        .def("since", &Propagator::since)
        .def("open_clauses", &Propagator::open_clauses)
        .def("clause_within", &Propagator::clause_within)
        .def_prop_ro("size", &Propagator::size)
        .def_prop_ro("values", &Propagator::values, nb::rv_policy::reference_internal)
        .def_ro("conflict", &Propagator::conflict);
}
