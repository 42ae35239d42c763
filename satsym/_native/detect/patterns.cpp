// The equations that a flip must satisfy, from the sign patterns of clauses on the same variables.
#include "arrays.hpp"

namespace {

// Negating some positions of a pattern is adding a vector over GF(2). The hash is linear, so it can be added too.
struct Shift {
    std::vector<uint8_t> bits;
    uint64_t hash;
    int64_t lead;

    void add(const Shift &other) {
        for (size_t i = 0; i < bits.size(); i++) bits[i] ^= other.bits[i];
        hash ^= other.hash;
    }
};

// A basis, in reduced echelon form, of the shifts that map the set of patterns onto itself.
std::vector<Shift> symmetric_shifts(const Clauses &clauses, Span<int32_t> group) {
    Span<int32_t> origin = clauses[*group.begin()];
    std::vector<uint64_t> hashes;
    for (int32_t c : group) {
        uint64_t hash = 0;
        for (int64_t i = 0; i < origin.size(); i++) hash ^= clauses[c].first[i] == origin.first[i] ? 0 : mix(i);
        hashes.push_back(hash);
    }
    std::vector<std::pair<uint64_t, int32_t>> known;
    for (int64_t k = 0; k < group.size(); k++) known.emplace_back(hashes[k], group.first[k]);
    std::sort(known.begin(), known.end());
    std::vector<Shift> basis;
    Shift shift{std::vector<uint8_t>(origin.size()), 0, 0};
    // The hash only finds the candidates. Patterns of over 64 bits have collisions, so they are compared in full.
    auto has_image = [&](std::pair<uint64_t, int32_t> pattern) {
        uint64_t hash = pattern.first ^ shift.hash;
        ticks += origin.size();
        auto it = std::lower_bound(known.begin(), known.end(), std::make_pair(hash, 0));
        for (; it != known.end() && it->first == hash; it++) {
            const int32_t *from = clauses[pattern.second].first, *to = clauses[it->second].first;
            int64_t i = 0;
            while (i < origin.size() && (from[i] ^ shift.bits[i]) == to[i]) i++;
            if (i == origin.size()) return true;
        }
        return false;
    };
    for (int64_t k = 1; k < group.size(); k++) {
        for (int64_t i = 0; i < origin.size(); i++) shift.bits[i] = clauses[group.first[k]].first[i] != origin.first[i];
        shift.hash = hashes[k];
        for (const Shift &other : basis)
            if (shift.bits[other.lead]) shift.add(other);
        bool is_new = std::find(shift.bits.begin(), shift.bits.end(), 1) != shift.bits.end();
        if (!is_new || !std::all_of(known.begin(), known.end(), has_image)) continue;
        for (shift.lead = origin.size() - 1; !shift.bits[shift.lead];) shift.lead--;
        for (Shift &other : basis)
            if (other.bits[shift.lead]) other.add(shift);
        basis.push_back(shift);
    }
    ticks += 40 + 3 * group.size() * origin.size();
    return basis;
}

nb::tuple flip_equations(nb::handle formula, In<int32_t> groups, In<int32_t> unknowns) {
    Clauses clauses(formula);
    std::vector<int32_t> entries;
    std::vector<int64_t> starts{0};
    {
        Unlocked unlocked;
        Lists members;
        members.fill(clauses.count, [&](auto put) {
            for (int32_t c = 0; c < clauses.count; c++) put(groups(c), c);
        });
        for (int32_t first = 0; first < clauses.count; first++) {
            Span<int32_t> clause = clauses[first];
            auto unknown = [&](int64_t i) { return unknowns(clause.first[i] >> 1); };
            if (!members[first].size() || std::none_of(clause.begin(), clause.end(), [&](int32_t x) { return unknowns(x >> 1) >= 0; }))
                continue;
            if (clauses.bounds[first] == ODD) {
                if (members[first].size() > 1) continue;  // stated as both odd and even, which every flip keeps
                for (int64_t i = 0; i < clause.size(); i += 2)
                    if (unknown(i) >= 0) entries.push_back(unknown(i));
                starts.push_back(entries.size());
                continue;
            }
            // The leading positions are free. Each other one is the sum of the leads of the shifts that hold it.
            std::vector<Shift> basis = symmetric_shifts(clauses, members[first]);
            for (int64_t i = 0; i < clause.size(); i++) {
                if (std::any_of(basis.begin(), basis.end(), [&](const Shift &shift) { return shift.lead == i; })) continue;
                if (unknown(i) >= 0) entries.push_back(unknown(i));
                for (const Shift &shift : basis)
                    if (shift.bits[i] && unknown(shift.lead) >= 0) entries.push_back(unknown(shift.lead));
                if (int64_t(entries.size()) > starts.back()) starts.push_back(entries.size());
            }
        }
    }
    return nb::make_tuple(to_numpy(std::move(entries)), to_numpy(std::move(starts)));
}

}  // namespace

void bind_patterns(nb::module_ &m) { m.def("flip_equations", &flip_equations); }
