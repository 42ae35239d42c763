// One round of colour refinement by hashing. It needs no graph, and a collision only merges two colours.
#include "arrays.hpp"

static Out<uint64_t> rehash(nb::handle formula, In<uint64_t> colours) {
    Clauses clauses(formula);
    std::vector<uint64_t> next(clauses.points);
    {
        Unlocked unlocked;
        const uint64_t *colour = colours.data();
        for (int32_t c = 0; c < clauses.count; c++) {
            uint64_t sum = clauses.bounds[c];
            for (int32_t literal : clauses[c]) sum += mix(colour[literal]);
            sum = mix(sum);
            for (int32_t literal : clauses[c]) next[literal] += sum;
        }
        for (int32_t x = 0; x < clauses.points; x += 2) {
            uint64_t positive = mix(next[x] + colour[x]), negative = mix(next[x + 1] + colour[x + 1]);
            next[x] = positive + mix(negative);
            next[x + 1] = negative + mix(positive);
        }
    }
    return to_numpy(std::move(next));
}

void bind_hashes(nb::module_ &m) { m.def("rehash", &rehash); }
