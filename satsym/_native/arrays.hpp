// What all kernels share: numpy arrays in and out, and a view of a formula.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <cstdint>
#include <vector>

#include "memory.hpp"
#include "work.hpp"

namespace nb = nanobind;

template <class T> using In = nb::ndarray<const T, nb::ndim<1>, nb::c_contig>;
template <class T> using Out = nb::ndarray<nb::numpy, T, nb::ndim<1>>;
using Unlocked = nb::gil_scoped_release;

// Hands the vector's memory to numpy without a copy. Needs the GIL.
template <class Vector, class T = typename Vector::value_type> Out<T> to_numpy(Vector values) {
    auto *held = new Vector(std::move(values));
    held->reserve(1);
    nb::capsule owner(held, [](void *p) noexcept { delete static_cast<Vector *>(p); });
    return Out<T>(held->data(), {held->size()}, owner);
}

template <class T> struct Span {
    const T *first, *last;
    const T *begin() const { return first; }
    const T *end() const { return last; }
    int64_t size() const { return last - first; }
    bool operator==(Span other) const { return std::equal(first, last, other.first, other.last); }
};

template <class T> Span<T> span(const In<T> &array) { return {array.data(), array.data() + array.size()}; }

// The finaliser of SplitMix64.
inline uint64_t mix(uint64_t x) {
    x += 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

// The bound of a parity constraint. It lists each literal and then its negation.
constexpr int64_t ODD = -1;

// A satsym.formula.Formula, read in place. Variable v has the literals 2v and 2v + 1.
struct Clauses {
    In<int32_t> literal_array;
    In<int64_t> bound_array, start_array, weight_array;
    const int32_t *literals;
    const int64_t *bounds, *starts, *weights = nullptr;
    int32_t count, points;

    explicit Clauses(nb::handle formula)
        : literal_array(nb::cast<In<int32_t>>(formula.attr("literals"))),
          bound_array(nb::cast<In<int64_t>>(formula.attr("bounds"))),
          start_array(nb::cast<In<int64_t>>(formula.attr("starts"))), literals(literal_array.data()),
          bounds(bound_array.data()), starts(start_array.data()), count(int32_t(bound_array.size())),
          points(nb::cast<int32_t>(formula.attr("points"))) {
        nb::object given = formula.attr("weights");
        if (!given.is_none()) weights = (weight_array = nb::cast<In<int64_t>>(given)).data();
    }

    Span<int32_t> operator[](int32_t c) const { return {literals + starts[c], literals + starts[c + 1]}; }

    // `literal` must be a reference into `literals`.
    int64_t weight(const int32_t &literal) const { return weights ? weights[&literal - literals] : 1; }

    // What a literal of this colour adds to its constraint's colour.
    uint64_t weighed(const int32_t &literal, uint64_t colour) const {
        return weight(literal) == 1 ? colour : mix(colour + uint64_t(weight(literal)));
    }

    // The bound, as a colour. Whether a parity is odd or even has a meaning only if colours tell all signs apart.
    uint64_t kind(int32_t c, const uint64_t *colours) const {
        if (bounds[c] != ODD) return bounds[c];
        bool odd = false;
        for (const int32_t *pair = literals + starts[c]; pair < literals + starts[c + 1]; pair += 2) {
            if (colours[pair[0]] == colours[pair[1]]) return ODD;
            odd ^= colours[pair[0]] < colours[pair[1]];
        }
        return ODD - 1 - odd;
    }
};

// Lists of integers, one for each key, filled by a counting sort.
struct Lists {
    Large<int64_t> starts;
    Large<int32_t> items;

    // `each(put)` calls put(key, item) for every entry; it runs twice.
    template <class Each> void fill(size_t keys, Each each) {
        starts.assign(keys + 2, 0);
        each([&](int32_t key, int32_t) { starts[key + 2]++; });
        for (size_t k = 2; k < starts.size(); k++) starts[k] += starts[k - 1];
        items.resize(starts.back());
        // In batches, so that the cache misses of reading the places and of writing to them overlap.
        constexpr size_t batch = 256;
        std::pair<int64_t, int32_t> entries[batch];
        size_t waiting = 0;
        auto flush = [&] {
            for (size_t i = 0; i < waiting; i++) prefetch(&items[entries[i].first = starts[entries[i].first + 1]++]);
            for (size_t i = 0; i < waiting; i++) items[entries[i].first] = entries[i].second;
            waiting = 0;
        };
        each([&](int32_t key, int32_t item) {
            prefetch(&starts[key + 1]);
            entries[waiting++] = {key, item};
            if (waiting == batch) flush();
        });
        flush();
    }

    void fill_with_occurrences(const Clauses &clauses) {
        fill(clauses.points, [&](auto put) {
            for (int32_t c = 0; c < clauses.count; c++)
                for (int32_t literal : clauses[c]) put(literal, c);
        });
    }

    Span<int32_t> operator[](int32_t key) const {
        return {items.data() + starts[key], items.data() + starts[key + 1]};
    }
};

// A hash table of clause numbers. The caller compares the clauses, so a collision is never taken for equality.
class ClauseTable {
    // A part of the hash spares most comparisons, each of which would miss the cache.
    struct Slot {
        int32_t clause = -1;
        uint32_t tag = 0;
    };
    Large<Slot> slots;
    size_t mask = 3;

public:
    explicit ClauseTable(size_t clauses) {
        while (mask < clauses + clauses / 2) mask = 2 * mask + 1;
        slots.resize(mask + 1);
    }

    static uint64_t hash(Span<int32_t> clause, int32_t bits = -1) {
        uint64_t h = 0;
        for (int32_t literal : clause) h = (h + uint64_t(literal & bits)) * 0x9e3779b97f4a7c15;
        return mix(h);
    }

    // The clause that `same` accepts. If there is none, then `absent`, which is stored unless it is -1.
    template <class Same> int32_t find(uint64_t hash, Same same, int32_t absent = -1) {
        size_t i = hash & mask;
        uint32_t tag = uint32_t(hash >> 32);
        for (; slots[i].clause >= 0; i = (i + 1) & mask)
            if (slots[i].tag == tag && same(slots[i].clause)) return slots[i].clause;
        if (absent >= 0) slots[i] = {absent, tag};
        return absent;
    }

    // Calls use(i, hash(i)) for each i below `count` while that returns true, with the slots fetched ahead.
    template <class Hash, class Use> bool for_each(int64_t count, Hash hash, Use use) {
        constexpr int64_t batch = 64;
        uint64_t hashes[batch];
        for (int64_t first = 0; first < count; first += batch) {
            int64_t size = std::min(batch, count - first);
            for (int64_t i = 0; i < size; i++) prefetch(&slots[(hashes[i] = hash(first + i)) & mask]);
            for (int64_t i = 0; i < size; i++)
                if (!use(int32_t(first + i), hashes[i])) return false;
        }
        return true;
    }
};

class UnionFind {
    std::vector<int32_t> parent;

public:
    explicit UnionFind(int32_t size) : parent(size) {
        for (int32_t i = 0; i < size; i++) parent[i] = i;
    }

    // The least member of the class.
    int32_t find(int32_t x) {
        while (parent[x] != x) x = parent[x] = parent[parent[x]];
        return x;
    }

    void join(int32_t a, int32_t b) {
        a = find(a), b = find(b);
        parent[std::max(a, b)] = std::min(a, b);
    }
};

inline std::vector<int32_t> copied(const In<int32_t> &array) { return {array.data(), array.data() + array.size()}; }
