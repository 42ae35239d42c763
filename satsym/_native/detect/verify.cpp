// The check that a permutation maps a normal formula onto itself. It looks only at clauses that the permutation moves.
#include "arrays.hpp"

namespace {

class Verifier {
    Clauses clauses;
    ClauseTable table;
    Lists occurrences;
    std::vector<int32_t> image;
    std::vector<bool> seen;

    bool is_signed_permutation(Span<int32_t> support, Span<int32_t> images) {
        std::vector<int32_t> from(support.begin(), support.end()), to(images.begin(), images.end());
        std::sort(from.begin(), from.end());
        std::sort(to.begin(), to.end());
        return from == to && std::adjacent_find(from.begin(), from.end()) == from.end() &&
               std::all_of(from.begin(), from.end(), [&](int32_t x) { return image[x ^ 1] == (image[x] ^ 1); });
    }

    // In the order of their numbers if they are many, which is kinder to the cache.
    std::vector<int32_t> moved_clauses(Span<int32_t> support) {
        std::vector<int32_t> moved;
        for (int32_t literal : support)
            for (int32_t c : occurrences[literal])
                if (!seen[c]) seen[c] = true, moved.push_back(c);
        if (moved.size() > seen.size() / 8) {
            moved.clear();
            for (int32_t c = 0; c < clauses.count; c++)
                if (seen[c]) moved.push_back(c);
        }
        for (int32_t c : moved) seen[c] = false;
        return moved;
    }

    // Whether the image of a parity constraint has an odd number of negative literals.
    bool is_even(int32_t c) const {
        bool even = false;
        for (const int32_t *x = clauses[c].first; x < clauses[c].last; x += 2) even ^= image[*x] & 1;
        return even;
    }

    // Constraint d has the images of c's literals. Do they have the same weights?
    bool keeps_weights(int32_t c, int32_t d) const {
        if (!clauses.weights || clauses.bounds[c] <= 1) return true;
        return std::all_of(clauses[c].begin(), clauses[c].end(), [&](const int32_t &x) {
            return clauses.weight(x) == clauses.weight(*std::lower_bound(clauses[d].begin(), clauses[d].end(), image[x]));
        });
    }

    bool maps_clauses(Span<int32_t> support) {
        std::vector<int32_t> moved = moved_clauses(support), mapped, found;
        auto map = [&](int32_t c) {
            mapped.clear();
            for (int32_t literal : clauses[c]) mapped.push_back(image[literal]);
            std::sort(mapped.begin(), mapped.end());
            if (clauses.bounds[c] == ODD && is_even(c)) std::swap(mapped[0], mapped[1]);
            ticks += 2 + mapped.size();
            return Span<int32_t>{mapped.data(), mapped.data() + mapped.size()};
        };
        auto hash = [&](int64_t i) { return ClauseTable::hash(map(moved[i])); };
        // The table proposes each image by its hash. Comparing them all afterwards lets the cache misses overlap.
        auto propose = [&](int32_t, uint64_t h) {
            found.push_back(table.find(h, [](int32_t) { return true; }));
            return found.back() >= 0;
        };
        if (!table.for_each(moved.size(), hash, propose)) return false;
        for (size_t i = 0; i < moved.size(); i++) {
            if (i + 16 < found.size()) prefetch(clauses.starts + found[i + 16]), prefetch(clauses.bounds + found[i + 16]);
            if (i + 8 < found.size()) prefetch(clauses[found[i + 8]].begin());
            int32_t c = moved[i];
            Span<int32_t> clause = map(c);
            auto same = [&](int32_t d) { return clauses.bounds[d] == clauses.bounds[c] && clauses[d] == clause && keeps_weights(c, d); };
            if (!same(found[i]) && table.find(ClauseTable::hash(clause), same) < 0) return false;
        }
        return true;
    }

public:
    explicit Verifier(nb::handle formula)
        : clauses(formula), table(clauses.count), image(clauses.points), seen(clauses.count) {
        Unlocked unlocked;
        occurrences.fill_with_occurrences(clauses);
        ticks += 4 * clauses.starts[clauses.count];
        for (int32_t x = 0; x < clauses.points; x++) image[x] = x;
        table.for_each(
            clauses.count, [&](int64_t c) { return ClauseTable::hash(clauses[int32_t(c)]); },
            [&](int32_t c, uint64_t h) { return table.find(h, [](int32_t) { return false; }, c) == c; });
    }

    bool accepts(In<int32_t> support, In<int32_t> images) {
        Unlocked unlocked;
        ticks += 8 * support.size();
        if (support.size() != images.size()) return false;
        for (int32_t x : span(support))
            if (x < 0 || x >= clauses.points) return false;
        for (size_t i = 0; i < support.size(); i++) image[support(i)] = images(i);
        bool symmetry = is_signed_permutation(span(support), span(images)) && maps_clauses(span(support));
        for (int32_t x : span(support)) image[x] = x;
        return symmetry;
    }
};

}  // namespace

void bind_verify(nb::module_ &m) {
    nb::class_<Verifier>(m, "Verifier")
        .def(nb::init<nb::handle>())
        .def("accepts", &Verifier::accepts);
}
