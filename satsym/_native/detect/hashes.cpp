// One round of colour refinement by hashing. It needs no graph, and a collision only merges two colours.
#include "arrays.hpp"

static Out<uint64_t> rehash(nb::handle formula, In<uint64_t> colours) {
    Clauses clauses(formula);
    Large<uint64_t> next(clauses.points);
    {
        Unlocked unlocked;
        // A literal's colour and its sum share a cache line.
        struct Entry {
            uint64_t colour, sum;
        };
        Large<Entry> entries(clauses.points);
        for (int32_t x = 0; x < clauses.points; x++) entries[x] = {mix(colours(x)), 0};
        const int32_t *ahead = clauses.literals, *end = ahead + clauses.starts[clauses.count];
        for (int32_t c = 0; c < clauses.count; c++) {
            for (; ahead < end && ahead < clauses[c].end() + 32; ahead++) prefetch(&entries[*ahead]);
            uint64_t sum = clauses.kind(c, colours.data());
            for (const int32_t &literal : clauses[c]) sum += clauses.weighed(literal, entries[literal].colour);
            sum = mix(sum);
            for (const int32_t &literal : clauses[c]) entries[literal].sum += clauses.weighed(literal, sum);
        }
        ticks += clauses.starts[clauses.count] + clauses.points;
        for (int32_t x = 0; x < clauses.points; x += 2) {
            uint64_t positive = mix(entries[x].sum + colours(x)), negative = mix(entries[x + 1].sum + colours(x + 1));
            next[x] = positive + mix(negative);
            next[x + 1] = negative + mix(positive);
        }
    }
    return to_numpy(std::move(next));
}

static Out<int32_t> first_equal(In<uint64_t> colours) {
    std::vector<int32_t> first(colours.size());
    {
        Unlocked unlocked;
        ClauseTable table(colours.size());
        table.for_each(colours.size(), [&](int64_t i) { return colours(i); }, [&](int32_t i, uint64_t h) {
            first[i] = table.find(h, [&](int32_t j) { return colours(j) == h; }, i);
            return true;
        });
        ticks += 4 * colours.size();
    }
    return to_numpy(std::move(first));
}

void bind_hashes(nb::module_ &m) {
    m.def("rehash", &rehash);
    m.def("first_equal", &first_equal);
}
