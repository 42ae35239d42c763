// Clause sets in normal form: sorted literals, no repeats, nothing that an assignment has settled.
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

static nb::tuple normalise(nb::handle formula, In<int8_t> values) {
    Clauses clauses(formula);
    std::vector<int32_t> literals, bounds, clause;
    std::vector<int64_t> starts{0};
    {
        Unlocked unlocked;
        literals.reserve(clauses.starts[clauses.count]);
        starts.reserve(clauses.count + 1);
        bounds.reserve(clauses.count);
        ClauseTable table(clauses.count);
        for (int32_t c = 0; c < clauses.count; c++) {
            int32_t bound = clauses.bounds[c];
            clause.clear();
            for (int32_t literal : clauses[c]) {
                if (!values(literal)) clause.push_back(literal);
                bound -= values(literal) > 0;
            }
            if (bound <= 0) continue;
            std::sort(clause.begin(), clause.end());
            bound = cancel(clause, bound);
            if (bound <= 0) continue;
            uint64_t hash = ClauseTable::hash({clause.data(), clause.data() + clause.size()});
            int32_t &slot = table.slot(hash, [&](int32_t d) {
                return bounds[d] == bound && std::equal(clause.begin(), clause.end(), literals.begin() + starts[d],
                                                        literals.begin() + starts[d + 1]);
            });
            if (slot >= 0) continue;
            slot = int32_t(bounds.size());
            literals.insert(literals.end(), clause.begin(), clause.end());
            starts.push_back(literals.size());
            bounds.push_back(bound);
        }
    }
    return nb::make_tuple(to_numpy(std::move(literals)), to_numpy(std::move(starts)), to_numpy(std::move(bounds)));
}

static Out<int32_t> group_by_variables(nb::handle formula) {
    Clauses clauses(formula);
    std::vector<int32_t> first(clauses.count);
    {
        Unlocked unlocked;
        ClauseTable table(clauses.count);
        for (int32_t c = 0; c < clauses.count; c++) {
            int32_t &slot = table.slot(ClauseTable::hash(clauses[c], ~1), [&](int32_t d) {
                return clauses.bounds[c] == clauses.bounds[d] &&
                       std::equal(clauses[c].begin(), clauses[c].end(), clauses[d].begin(), clauses[d].end(),
                                  [](int32_t a, int32_t b) { return (a ^ b) < 2; });
            });
            if (slot < 0) slot = c;
            first[c] = slot;
        }
    }
    return to_numpy(std::move(first));
}

void bind_normalise(nb::module_ &m) {
    m.def("normalise", &normalise);
    m.def("group_by_variables", &group_by_variables);
}
