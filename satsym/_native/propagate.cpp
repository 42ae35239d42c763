// Unit propagation and pure literals, with undo. Counters serve clauses and cardinality constraints alike.
#include "arrays.hpp"

namespace {

class Propagator {
    Clauses clauses;
    Lists occurrences;
    std::vector<int8_t> value;
    std::vector<int32_t> trail;
    Large<int32_t> slack;  // how many more of a clause's literals may be false
    size_t propagated = 0;

    // Only `pure` needs these, so they lag behind the trail and probing does not pay for them.
    Large<int32_t> missing;  // how many more of a clause's literals must be true
    Large<int32_t> live;     // in how many unsatisfied clauses a literal occurs
    size_t counted = 0;
    bool scanned = false;

    void set(int32_t literal) {
        value[literal] = 1, value[literal ^ 1] = -1;
        trail.push_back(literal);
    }

    void force(int32_t c) {
        ticks += clauses[c].size();
        for (int32_t literal : clauses[c])
            if (!value[literal]) set(literal);
    }

    void propagate() {
        while (!conflict && propagated < trail.size()) {
            Span<int32_t> falsified = occurrences[trail[propagated++] ^ 1];
            ticks += 1 + falsified.size();
            for (int32_t c : falsified) prefetch(&slack[c]), prefetch(clauses.starts + c);
            for (int32_t c : falsified) {
                if (--slack[c] == 0) force(c);
                conflict |= slack[c] < 0;
            }
        }
    }

    bool is_pure(int32_t literal) const { return !value[literal] && live[literal] && !live[literal ^ 1]; }

    // Counts the clauses that the trail has satisfied, and returns the literals that may have become pure.
    std::vector<int32_t> count() {
        std::vector<int32_t> candidates;
        int64_t steps = scanned ? 0 : clauses.points / 4;
        for (; counted < trail.size(); counted++)
            for (int32_t c : occurrences[trail[counted]]) {
                steps++;
                if (--missing[c]) continue;
                steps += clauses[c].size();
                for (int32_t literal : clauses[c])
                    if (--live[literal] == 0) candidates.push_back(literal ^ 1);
            }
        if (!scanned)
            for (int32_t literal = 0; literal < clauses.points; literal++)
                if (is_pure(literal)) candidates.push_back(literal);
        ticks += steps;
        scanned = true;
        return candidates;
    }

public:
    bool conflict = false;

    explicit Propagator(nb::handle formula)
        : clauses(formula), value(clauses.points), slack(clauses.count),
          missing(clauses.bounds, clauses.bounds + clauses.count), live(clauses.points) {
        Unlocked unlocked;
        occurrences.fill_with_occurrences(clauses);
        for (int32_t x = 0; x < clauses.points; x++) live[x] = int32_t(occurrences[x].size());
        for (int32_t c = 0; c < clauses.count; c++) {
            slack[c] = int32_t(clauses[c].size()) - clauses.bounds[c];
            if (slack[c] == 0) force(c);
            conflict |= slack[c] < 0;
        }
        propagate();
        ticks += 4 * clauses.starts[clauses.count];
    }

    size_t size() const { return trail.size(); }

    bool assign(int32_t literal) {
        if (value[literal] < 0) conflict = true;
        if (!conflict && !value[literal]) set(literal), propagate();
        return !conflict;
    }

    void undo(size_t size, bool had_conflict) {
        scanned &= counted <= size;
        for (; counted > size; counted--)
            for (int32_t c : occurrences[trail[counted - 1]])
                if (missing[c]++ == 0)
                    for (int32_t literal : clauses[c]) live[literal]++;
        for (; propagated > size; propagated--)
            for (int32_t c : occurrences[trail[propagated - 1] ^ 1]) slack[c]++;
        for (; trail.size() > size; trail.pop_back()) value[trail.back()] = value[trail.back() ^ 1] = 0;
        conflict = had_conflict;
    }

    // Each wave is set at once, so that the result does not depend on the numbering and keeps every symmetry.
    Out<int32_t> pure(In<bool> allowed) {
        size_t before = trail.size();
        {
            Unlocked unlocked;
            while (!conflict) {
                for (int32_t literal : count())
                    if (is_pure(literal) && allowed(literal)) set(literal);
                if (counted == trail.size()) break;
                propagate();
            }
        }
        return since(before);
    }

    Out<int32_t> since(size_t size) { return to_numpy(std::vector<int32_t>(trail.begin() + size, trail.end())); }

    Out<int32_t> open_clauses(int32_t literal) {
        std::vector<int32_t> open;
        for (int32_t c : occurrences[literal]) {
            int32_t bound = clauses.bounds[c];
            for (int32_t other : clauses[c]) bound -= value[other] > 0;
            ticks += clauses[c].size();
            if (bound > 0) open.push_back(c);
        }
        return to_numpy(std::move(open));
    }

    int32_t clause_within(int32_t literal, In<int32_t> classes) {
        int32_t best = -1;
        for (int32_t c : occurrences[literal]) {
            ticks += 2;
            bool within = std::all_of(clauses[c].begin(), clauses[c].end(), [&](int32_t other) {
                return value[other] < 0 || (!value[other] && classes(other) == classes(literal));
            });
            if (within && (best < 0 || slack[c] < slack[best])) best = c;
        }
        return best;
    }

    auto values() { return nb::ndarray<nb::numpy, const int8_t, nb::ndim<1>>(value.data(), {value.size()}); }
};

}  // namespace

void bind_propagate(nb::module_ &m) {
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
