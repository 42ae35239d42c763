// Clauses that a normal formula can do without. Which they are does not depend on the order in which they are found.
#include <nanobind/stl/optional.h>

#include "arrays.hpp"

namespace {

class Redundancy {
    const Clauses &clauses;
    Lists occurrences;
    std::vector<uint8_t> marked;
    int64_t deadline;

    void mark(int32_t c, bool value) {
        for (int32_t x : clauses[c]) marked[x] = value;
    }

    // Whether every resolvent on the variable is a tautology, as for the output of a gate that nothing uses.
    bool is_unused(int32_t v) {
        // A variable of one sign is no gate. It is often the very thing that a formula is about.
        if (!occurrences[2 * v].size() || !occurrences[2 * v + 1].size()) return false;
        for (int32_t literal : {2 * v, 2 * v + 1})
            for (int32_t c : occurrences[literal])
                if (ticks++, clauses.bounds[c] != 1) return false;
        for (int32_t c : occurrences[2 * v]) {
            if (dropped[c]) continue;
            mark(c, true);
            bool blocked = std::all_of(occurrences[2 * v + 1].begin(), occurrences[2 * v + 1].end(), [&](int32_t d) {
                ticks += clauses[d].size();
                return dropped[d] || std::any_of(clauses[d].begin(), clauses[d].end(), [&](int32_t x) { return x >> 1 != v && marked[x ^ 1]; });
            });
            mark(c, false);
            if (!blocked || ticks > deadline) return false;
        }
        return true;
    }

public:
    std::vector<uint8_t> dropped;

    Redundancy(const Clauses &formula, int64_t allowance)
        : clauses(formula), marked(formula.points), deadline(ticks + allowance), dropped(formula.count) {
        occurrences.fill_with_occurrences(clauses);
        ticks += 4 * clauses.starts[clauses.count];
    }

    bool in_time() const { return ticks <= deadline; }

    // Each clause is filed under its rarest literal, and is looked for by the longer clauses that hold that literal.
    void drop_subsumed() {
        Lists filed;
        auto rarer = [&](int32_t x, int32_t y) { return occurrences[x].size() < occurrences[y].size(); };
        int64_t longest = 0;
        for (int32_t c = 0; c < clauses.count; c++)
            if (clauses.bounds[c] == 1) longest = std::max(longest, clauses[c].size());
        filed.fill(clauses.points, [&](auto put) {
            for (int32_t c = 0; c < clauses.count; c++)
                if (clauses.bounds[c] == 1 && clauses[c].size() && clauses[c].size() < longest)
                    put(*std::min_element(clauses[c].begin(), clauses[c].end(), rarer), c);
        });
        ticks += 4 * clauses.starts[clauses.count];
        for (int32_t c = 0; c < clauses.count && in_time(); c++) {
            if (clauses.bounds[c] != 1 || clauses[c].size() < 3) continue;
            mark(c, true);
            for (int32_t literal : clauses[c]) {
                ticks += 1 + 2 * filed[literal].size();
                for (int32_t d : filed[literal])
                    dropped[c] |= clauses[d].size() < clauses[c].size() &&
                                  std::all_of(clauses[d].begin(), clauses[d].end(), [&](int32_t x) { return marked[x]; });
            }
            mark(c, false);
        }
    }

    void drop_unused(const bool *is_protected) {
        std::vector<int32_t> pending;
        std::vector<bool> is_pending(clauses.points / 2);
        auto add = [&](int32_t v) {
            if (!is_pending[v] && !is_protected[2 * v]) is_pending[v] = true, pending.push_back(v);
        };
        for (int32_t v = 1; v < clauses.points / 2; v++) add(v);
        for (size_t i = 0; i < pending.size() && in_time(); i++) {
            int32_t v = pending[i];
            if (is_unused(v)) {
                for (int32_t literal : {2 * v, 2 * v + 1})
                    for (int32_t c : occurrences[literal])
                        if (!std::exchange(dropped[c], true))
                            for (int32_t x : clauses[c]) add(x >> 1);
            }
            is_pending[v] = false;
        }
    }
};

std::optional<Out<uint8_t>> redundant(nb::handle formula, In<bool> is_protected, int64_t allowance) {
    Clauses clauses(formula);
    std::vector<uint8_t> dropped;
    {
        Unlocked unlocked;
        Redundancy search(clauses, allowance);
        search.drop_subsumed(), search.drop_unused(is_protected.data());
        if (!search.in_time()) return std::nullopt;
        dropped.swap(search.dropped);
    }
    return to_numpy(std::move(dropped));
}

}  // namespace

void bind_redundant(nb::module_ &m) { m.def("redundant", &redundant); }
