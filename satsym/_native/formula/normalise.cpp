// Formulas in normal form: sorted literals, no repeats, nothing that an assignment has settled.
#include <nanobind/stl/optional.h>

#include <numeric>

#include "arrays.hpp"

using Term = std::pair<int32_t, int64_t>;  // a literal and its weight

// Reduces a sorted clause in place. Returns whether it can be false.
static bool reduce_clause(std::vector<int32_t> &clause) {
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    return std::adjacent_find(clause.begin(), clause.end(), [](int32_t a, int32_t b) { return (a ^ b) == 1; }) == clause.end();
}

// Reduces a sorted sum in place and returns its bound. x + not x counts one, whatever x is. No weight need exceed the
// bound, and a factor that all of them share is divided out.
static int64_t reduce_sum(std::vector<Term> &terms, int64_t bound) {
    size_t kept = 0;
    for (Term term : terms) {
        Term *last = kept ? &terms[kept - 1] : nullptr;
        if (last && last->first == term.first) last->second += term.second;
        else if (last && last->first == (term.first ^ 1)) {
            bound -= std::min(last->second, term.second);
            if (term.second > last->second) last->first ^= 1;
            last->second = std::abs(last->second - term.second);
            kept -= !last->second;
        } else terms[kept++] = term;
    }
    terms.resize(kept);
    if (bound <= 0) return bound;
    int64_t factor = 0;
    for (Term term : terms)
        if (term.second < bound) factor = std::gcd(factor, term.second);
    if (!factor) factor = bound;
    int64_t least = (bound - 1) / factor + 1;
    for (Term &term : terms) term.second = term.second < bound ? term.second / factor : least;
    return least;
}

struct Builder {
    Large<int32_t> literals;
    Large<int64_t> bounds, starts{0};
    Large<int64_t> weights;                   // empty, or too short, where the rest are 1
    std::vector<int32_t> *origins = nullptr;  // if set, gets the number that each clause had before
    std::vector<int32_t> clause;
    std::vector<Term> terms;

    Span<int32_t> operator[](int64_t c) const { return {literals.data() + starts[c], literals.data() + starts[c + 1]}; }

    // Each of these appends what is left of a constraint and returns its bound, or 0 if nothing is.
    int64_t add_clause(Span<int32_t> given, const int8_t *values) {
        clause.clear();
        for (int32_t literal : given) {
            if (!values || !values[literal]) clause.push_back(literal);
            else if (values[literal] > 0) return 0;
        }
        std::sort(clause.begin(), clause.end());
        if (!reduce_clause(clause)) return 0;
        literals.insert(literals.end(), clause.begin(), clause.end());
        return 1;
    }

    int64_t add_sum(const Clauses &clauses, int32_t c, const int8_t *values) {
        int64_t bound = clauses.bounds[c];
        terms.clear();
        for (const int32_t &literal : clauses[c]) {
            if (!values || !values[literal]) terms.emplace_back(literal, clauses.weight(literal));
            else if (values[literal] > 0) bound -= clauses.weight(literal);
        }
        std::sort(terms.begin(), terms.end());
        if ((bound = reduce_sum(terms, bound)) <= 0) return 0;
        for (auto [literal, weight] : terms) {
            if (weight != 1) weights.resize(literals.size(), 1), weights.push_back(weight);
            literals.push_back(literal);
        }
        return bound;
    }

    // Only the first literal may be negative.
    int64_t add_parity(Span<int32_t> given, const int8_t *values) {
        bool even = false;
        clause.clear();
        for (const int32_t *x = given.first; x < given.last; x += 2) {
            if (values && values[*x]) even ^= values[*x] > 0;
            else clause.push_back(*x & ~1), even ^= *x & 1;
        }
        std::sort(clause.begin(), clause.end());
        size_t first = literals.size();
        for (int32_t x : clause) {
            if (literals.size() > first && literals.back() == x + 1) literals.resize(literals.size() - 2);
            else literals.push_back(x), literals.push_back(x + 1);
        }
        if (literals.size() == first) return !even;
        if (even) std::swap(literals[first], literals[first + 1]);
        return ODD;
    }

    void reduce(const Clauses &clauses, const int8_t *values) {
        literals.reserve(clauses.starts[clauses.count]);
        starts.reserve(clauses.count + 1);
        bounds.reserve(clauses.count);
        ticks += 4 * clauses.starts[clauses.count];
        for (int32_t c = 0; c < clauses.count; c++) {
            int64_t bound = clauses.bounds[c];
            bound = bound == 1 ? add_clause(clauses[c], values) : bound == ODD ? add_parity(clauses[c], values) : add_sum(clauses, c, values);
            if (!bound) continue;
            starts.push_back(literals.size());
            bounds.push_back(bound);
            if (origins) origins->push_back(c);
        }
        if (!weights.empty()) weights.resize(literals.size(), 1);
    }

    bool same(int32_t c, int32_t d) const {
        return bounds[d] == bounds[c] && (*this)[c] == (*this)[d] &&
               (weights.empty() || std::equal(weights.data() + starts[c], weights.data() + starts[c + 1], weights.data() + starts[d]));
    }

    void drop_repeats() {
        const Builder &self = *this;
        std::vector<bool> repeat(bounds.size());
        ClauseTable table(bounds.size());
        auto hash = [&](int64_t c) { return ClauseTable::hash(self[c]); };
        table.for_each(bounds.size(), hash, [&](int32_t c, uint64_t h) {
            repeat[c] = c != table.find(h, [&](int32_t d) { return same(c, d); }, c);
            return true;
        });
        size_t kept = std::find(repeat.begin(), repeat.end(), true) - repeat.begin();
        for (size_t c = kept; c < repeat.size(); c++) {
            if (repeat[c]) continue;
            Span<int32_t> clause = self[c];
            std::copy(clause.begin(), clause.end(), literals.begin() + starts[kept]);
            if (!weights.empty()) std::copy_n(weights.begin() + starts[c], clause.size(), weights.begin() + starts[kept]);
            bounds[kept] = bounds[c];
            if (origins) (*origins)[kept] = (*origins)[c];
            starts[kept + 1] = starts[kept] + clause.size();
            kept++;
        }
        literals.resize(starts[kept]), starts.resize(kept + 1), bounds.resize(kept);
        if (!weights.empty()) weights.resize(literals.size());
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
    nb::object weights = normal.weights.empty() ? nb::none() : nb::cast(to_numpy(std::move(normal.weights)));
    return nb::make_tuple(to_numpy(std::move(normal.literals)), to_numpy(std::move(normal.starts)),
                          to_numpy(std::move(normal.bounds)), weights);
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
                                  [&](const int32_t &a, const int32_t &b) { return (a ^ b) < 2 && clauses.weight(a) == clauses.weight(b); });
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
