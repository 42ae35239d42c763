// One round of congruence closure (Biere, Fazekas, Fleury and Froleyks): gates of equal kind and inputs have equal
// outputs. Every gate is listed, with each variable that can be its output, so the result does not rest on numbering.
#include <iterator>
#include <tuple>

#include "arrays.hpp"

namespace {

class Gates {
    enum Kind { AND, XOR, CHOICE };
    static constexpr int64_t LONGEST_XOR = 5;

    // "If the condition is true, the positive literal of the variable equals this one."
    struct Branch {
        int32_t variable, condition, value;
        bool operator<(const Branch &other) const { return std::tie(variable, condition) < std::tie(other.variable, other.condition); }
    };

    const Clauses &clauses;
    // For each gate in turn: its output, its kind, how many inputs it has, and those.
    std::vector<int32_t> entries;
    std::vector<std::pair<uint64_t, int64_t>> gates;  // a hash of the kind and the inputs, and the place in `entries`
    std::vector<Branch> branches;

    bool is_clause(int32_t c, int64_t least, int64_t most) const {
        return clauses.bounds[c] == 1 && clauses[c].size() >= least && clauses[c].size() <= most;
    }

    // `inputs` must be in a form that equal gates share.
    void add(Kind kind, int32_t output, const std::vector<int32_t> &inputs) {
        gates.emplace_back(ClauseTable::hash({inputs.data(), inputs.data() + inputs.size()}) + kind, entries.size());
        entries.insert(entries.end(), {output, kind, int32_t(inputs.size())});
        entries.insert(entries.end(), inputs.begin(), inputs.end());
        ticks += 30 + inputs.size();
    }

    // A literal that excludes each other one of a clause is true exactly if those are all false.
    void find_ands() {
        Lists excluded;
        excluded.fill(clauses.points, [&](auto put) {
            for (int32_t c = 0; c < clauses.count; c++)
                if (const int32_t *pair = clauses[c].begin(); is_clause(c, 2, 2)) put(pair[0] ^ 1, pair[1] ^ 1), put(pair[1] ^ 1, pair[0] ^ 1);
        });
        for (int32_t x = 0; x < clauses.points; x++) std::sort(excluded.items.data() + excluded.starts[x], excluded.items.data() + excluded.starts[x + 1]);
        ticks += 6 * excluded.items.size();
        std::vector<int32_t> inputs;
        for (int32_t c = 0; c < clauses.count && !excluded.items.empty(); c++) {
            if (!is_clause(c, 2, INT64_MAX)) continue;
            for (int32_t output : clauses[c]) {
                Span<int32_t> others = excluded[output];
                auto fits = [&](int32_t x) { return x == output || (ticks += 4, std::binary_search(others.begin(), others.end(), x)); };
                if (ticks++, others.size() + 1 < clauses[c].size() || !std::all_of(clauses[c].begin(), clauses[c].end(), fits)) continue;
                inputs.clear();
                std::remove_copy(clauses[c].begin(), clauses[c].end(), std::back_inserter(inputs), output);
                if (inputs.size() == 1) equal.insert(equal.end(), {output, inputs[0] ^ 1});
                else add(AND, output, inputs);
            }
        }
    }

    // Short clauses on the same variables are read together. Bit s of a mask says that the one with the signs s is there.
    void find_short_gates() {
        std::vector<int32_t> members;
        for (int32_t c = 0; c < clauses.count; c++)
            if (is_clause(c, 3, LONGEST_XOR)) members.push_back(c);
        std::vector<uint32_t> masks(members.size());
        ClauseTable table(members.size());
        auto hash = [&](int64_t i) { return ClauseTable::hash(clauses[members[i]], ~1); };
        table.for_each(members.size(), hash, [&](int32_t i, uint64_t h) {
            Span<int32_t> own = clauses[members[i]];
            auto has_same_variables = [&](int32_t j) {
                Span<int32_t> other = clauses[members[j]];
                return std::equal(own.begin(), own.end(), other.begin(), other.end(), [](int32_t x, int32_t y) { return (x ^ y) < 2; });
            };
            int32_t signs = 0;
            for (int32_t k = 0; k < own.size(); k++) signs |= (own.begin()[k] & 1) << k;
            masks[table.find(h, has_same_variables, i)] |= uint32_t(1) << signs;
            return ticks += 10, true;
        });
        for (size_t i = 0; i < members.size(); i++)
            if (Span<int32_t> literals = clauses[members[i]]; masks[i] & (masks[i] - 1))
                if (!read_xor(literals, masks[i]) && literals.size() == 3) read_branches(literals.begin(), masks[i]);
        join_branches();
    }

    bool read_xor(Span<int32_t> literals, uint32_t mask) {
        constexpr uint32_t ODD_SIGNS = 0x96696996;
        uint32_t all = UINT32_MAX >> (32 - (1 << literals.size())), odd = ODD_SIGNS & all, even = ~ODD_SIGNS & all;
        if ((mask & odd) != odd && (mask & even) != even) return false;
        // A clause forbids the assignment that its signs spell. If those are the even ones, the variables' sum is odd.
        int32_t sum = (mask & even) == even;
        std::vector<int32_t> inputs;
        for (int32_t output : literals) {
            inputs.clear();
            for (int32_t x : literals)
                if (x != output) inputs.push_back(x & ~1);
            add(XOR, (output & ~1) ^ sum, inputs);
        }
        return true;
    }

    // The clauses (c, x, y) and (c, not x, not y) say: unless c, x is the negation of y.
    void read_branches(const int32_t *literals, uint32_t mask) {
        for (int32_t i = 0; i < 3; i++)
            for (int32_t signs = 0; signs < 8; signs++) {
                int32_t j = (i + 1) % 3, k = (i + 2) % 3;
                if (signs >> j & 1 || !(mask >> signs & 1) || !(mask >> (signs ^ 7 ^ 1 << i) & 1)) continue;
                int32_t condition = (literals[i] | 1) ^ (signs >> i & 1), differ = !(signs >> k & 1);
                branches.push_back({literals[j] >> 1, condition, (literals[k] & ~1) ^ differ});
                branches.push_back({literals[k] >> 1, condition, (literals[j] & ~1) ^ differ});
            }
    }

    // A variable with one branch for each value of a condition is an if-then-else gate.
    void join_branches() {
        std::sort(branches.begin(), branches.end());
        ticks += 30 * branches.size();
        auto is_under = [&](size_t i, Branch of, int32_t sign) {
            return i < branches.size() && branches[i].variable == of.variable && branches[i].condition == (of.condition ^ sign);
        };
        for (size_t i = 0; i + 1 < branches.size(); i++)
            if (Branch then = branches[i]; is_under(i + 1, then, 1) && !is_under(i - 1, then, 0) && !is_under(i + 2, then, 1)) {
                int32_t sign = then.value & 1;
                add(CHOICE, 2 * then.variable ^ sign, {then.condition, then.value ^ sign, branches[i + 1].value ^ sign});
            }
    }

    Span<int32_t> key(size_t gate) const {
        const int32_t *kind = &entries[gates[gate].second + 1];
        return {kind, kind + 2 + kind[1]};
    }

public:
    std::vector<int32_t> equal;

    explicit Gates(const Clauses &formula) : clauses(formula) {
        find_ands(), find_short_gates();
        ClauseTable table(gates.size());
        table.for_each(gates.size(), [&](int64_t i) { return gates[i].first; }, [&](int32_t i, uint64_t hash) {
            if (int32_t first = table.find(hash, [&](int32_t j) { return key(i) == key(j); }, i); first != i)
                equal.insert(equal.end(), {entries[gates[first].second], entries[gates[i].second]});
            return true;
        });
    }
};

Out<int32_t> equal_literals(nb::handle formula) {
    Clauses clauses(formula);
    std::vector<int32_t> equal;
    {
        Unlocked unlocked;
        equal = std::move(Gates(clauses).equal);
    }
    return to_numpy(std::move(equal));
}

}  // namespace

void bind_gates(nb::module_ &m) { m.def("equal_literals", &equal_literals); }
