// The check that a permutation maps a clause set onto itself. It looks only at clauses that the permutation moves.
#include "arrays.hpp"

namespace {

class Verifier {
    Clauses clauses;
    ClauseTable table;
    Lists occurrences;
    std::vector<int32_t> image, mapped;
    std::vector<uint32_t> seen;
    uint32_t stamp = 0;

    int32_t &slot(Span<int32_t> clause, int32_t bound) {
        return table.slot(ClauseTable::hash(clause), [&](int32_t d) {
            return clauses.bounds[d] == bound &&
                   std::equal(clause.begin(), clause.end(), clauses[d].begin(), clauses[d].end());
        });
    }

    bool is_signed_permutation(Span<int32_t> support, Span<int32_t> images) {
        std::vector<int32_t> from(support.begin(), support.end()), to(images.begin(), images.end());
        std::sort(from.begin(), from.end());
        std::sort(to.begin(), to.end());
        return from == to && std::adjacent_find(from.begin(), from.end()) == from.end() &&
               std::all_of(from.begin(), from.end(), [&](int32_t x) { return image[x ^ 1] == (image[x] ^ 1); });
    }

    bool maps_clauses(Span<int32_t> support) {
        stamp++;
        for (int32_t literal : support)
            for (int32_t c : occurrences[literal]) {
                if (seen[c] == stamp) continue;
                seen[c] = stamp;
                mapped.clear();
                for (int32_t other : clauses[c]) mapped.push_back(image[other]);
                std::sort(mapped.begin(), mapped.end());
                work += 4 + mapped.size();
                if (slot({mapped.data(), mapped.data() + mapped.size()}, clauses.bounds[c]) < 0) return false;
            }
        return true;
    }

public:
    int64_t work = 0;

    explicit Verifier(nb::handle formula)
        : clauses(formula), table(clauses.count), image(clauses.points), seen(clauses.count) {
        Unlocked unlocked;
        occurrences.fill_with_occurrences(clauses);
        for (int32_t x = 0; x < clauses.points; x++) image[x] = x;
        for (int32_t c = 0; c < clauses.count; c++) slot(clauses[c], clauses.bounds[c]) = c;
    }

    bool accepts(In<int32_t> support, In<int32_t> images) {
        Unlocked unlocked;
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
        .def("accepts", &Verifier::accepts)
        .def_ro("work", &Verifier::work);
}
