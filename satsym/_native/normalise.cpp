// Clause sets in normal form: sorted literals, no repeats, nothing that an assignment has settled.
#include <nanobind/stl/optional.h>

#include "arrays.hpp"

// Reduces a sorted constraint in place and returns its bound. x + not x counts one, whatever x is.
static int32_t cancel(std::vector<int32_t> &clause, int32_t bound) {
    size_t kept = 0;
    for (int32_t literal : clause) {
        if (kept && clause[kept - 1] == (literal ^ 1)) kept--, bound--;
        else clause[kept++] = literal;
    }
    clause.resize(kept);
    if (bound == 1) clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    return bound;
}

struct Builder {
    Large<int32_t> literals, bounds;
    Large<int64_t> starts{0};
    std::vector<int32_t> *origins = nullptr;  // if set, gets the number that each clause had before

    Span<int32_t> operator[](int64_t c) const { return {literals.data() + starts[c], literals.data() + starts[c + 1]}; }

    void reduce(const Clauses &clauses, const int8_t *values) {
        literals.reserve(clauses.starts[clauses.count]);
        starts.reserve(clauses.count + 1);
        bounds.reserve(clauses.count);
        ticks += 4 * clauses.starts[clauses.count];
        std::vector<int32_t> clause;
        for (int32_t c = 0; c < clauses.count; c++) {
            int32_t bound = clauses.bounds[c];
            clause.clear();
            for (int32_t literal : clauses[c]) {
                int8_t value = values ? values[literal] : 0;
                if (!value) clause.push_back(literal);
                bound -= value > 0;
            }
            if (bound <= 0) continue;
            std::sort(clause.begin(), clause.end());
            bound = cancel(clause, bound);
            if (bound <= 0) continue;
            literals.insert(literals.end(), clause.begin(), clause.end());
            starts.push_back(literals.size());
            bounds.push_back(bound);
            if (origins) origins->push_back(c);
        }
    }

    void drop_repeats() {
        const Builder &self = *this;
        std::vector<bool> repeat(bounds.size());
        ClauseTable table(bounds.size());
        auto hash = [&](int64_t c) { return ClauseTable::hash(self[c]); };
        table.for_each(bounds.size(), hash, [&](int32_t c, uint64_t h) {
            repeat[c] = c != table.find(h, [&](int32_t d) { return bounds[d] == bounds[c] && self[c] == self[d]; }, c);
            return true;
        });
        size_t kept = std::find(repeat.begin(), repeat.end(), true) - repeat.begin();
        for (size_t c = kept; c < repeat.size(); c++) {
            if (repeat[c]) continue;
            Span<int32_t> clause = self[c];
            std::copy(clause.begin(), clause.end(), literals.begin() + starts[kept]);
            bounds[kept] = bounds[c];
            if (origins) (*origins)[kept] = (*origins)[c];
            starts[kept + 1] = starts[kept] + clause.size();
            kept++;
        }
        literals.resize(starts[kept]), starts.resize(kept + 1), bounds.resize(kept);
        if (origins) origins->resize(kept);
    }
};

static nb::tuple normalise(nb::handle formula, std::optional<In<int8_t>> values) {
    Clauses clauses(formula);
    Builder normal;
    {
        Unlocked unlocked;
        normal.reduce(clauses, values ? values->data() : nullptr);
        normal.drop_repeats();
    }
    return nb::make_tuple(to_numpy(std::move(normal.literals)), to_numpy(std::move(normal.starts)),
                          to_numpy(std::move(normal.bounds)));
}

static Out<int32_t> distinct_clauses(nb::handle formula) {
    Clauses clauses(formula);
    std::vector<int32_t> kept;
    {
        Unlocked unlocked;
        Builder normal;
        normal.origins = &kept;
        normal.reduce(clauses, nullptr);
        normal.drop_repeats();
    }
    return to_numpy(std::move(kept));
}

static Out<int32_t> group_by_variables(nb::handle formula) {
    Clauses clauses(formula);
    std::vector<int32_t> first(clauses.count);
    {
        Unlocked unlocked;
        ticks += 2 * clauses.starts[clauses.count];
        ClauseTable table(clauses.count);
        auto hash = [&](int64_t c) { return ClauseTable::hash(clauses[int32_t(c)], ~1); };
        table.for_each(clauses.count, hash, [&](int32_t c, uint64_t h) {
            auto same = [&](int32_t d) {
                return clauses.bounds[c] == clauses.bounds[d] &&
                       std::equal(clauses[c].begin(), clauses[c].end(), clauses[d].begin(), clauses[d].end(),
                                  [](int32_t a, int32_t b) { return (a ^ b) < 2; });
            };
            first[c] = table.find(h, same, c);
            return true;
        });
    }
    return to_numpy(std::move(first));
}

void bind_normalise(nb::module_ &m) {
    m.def("normalise", &normalise, nb::arg(), nb::arg().none());
    m.def("distinct_clauses", &distinct_clauses);
    m.def("group_by_variables", &group_by_variables);
}
