// What all kernels share: numpy arrays in and out, and a view of a formula.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace nb = nanobind;

template <class T> using In = nb::ndarray<const T, nb::ndim<1>, nb::c_contig>;
template <class T> using Out = nb::ndarray<nb::numpy, T, nb::ndim<1>>;
using Unlocked = nb::gil_scoped_release;

// Hands the vector's memory to numpy without a copy. Needs the GIL.
template <class T> Out<T> to_numpy(std::vector<T> values) {
    auto *held = new std::vector<T>(std::move(values));
    held->reserve(1);
    nb::capsule owner(held, [](void *p) noexcept { delete static_cast<std::vector<T> *>(p); });
    return Out<T>(held->data(), {held->size()}, owner);
}

template <class T> struct Span {
    const T *first, *last;
    const T *begin() const { return first; }
    const T *end() const { return last; }
    int64_t size() const { return last - first; }
};

template <class T> Span<T> span(const In<T> &array) { return {array.data(), array.data() + array.size()}; }

// The finaliser of SplitMix64.
inline uint64_t mix(uint64_t x) {
    x += 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

// A satsym.formula.Formula, read in place. Variable v has the literals 2v and 2v + 1.
struct Clauses {
    In<int32_t> literal_array, bound_array;
    In<int64_t> start_array;
    const int32_t *literals, *bounds;
    const int64_t *starts;
    int32_t count, points;

    explicit Clauses(nb::handle formula)
        : literal_array(nb::cast<In<int32_t>>(formula.attr("literals"))),
          bound_array(nb::cast<In<int32_t>>(formula.attr("bounds"))),
          start_array(nb::cast<In<int64_t>>(formula.attr("starts"))), literals(literal_array.data()),
          bounds(bound_array.data()), starts(start_array.data()), count(int32_t(bound_array.size())),
          points(nb::cast<int32_t>(formula.attr("points"))) {}

    Span<int32_t> operator[](int32_t c) const { return {literals + starts[c], literals + starts[c + 1]}; }
};

// Lists of integers, one for each key, filled by a counting sort.
struct Lists {
    std::vector<int64_t> starts;
    std::vector<int32_t> items;

    // `each(put)` calls put(key, item) for every entry; it runs twice.
    template <class Each> void fill(size_t keys, Each each) {
        starts.assign(keys + 2, 0);
        each([&](int32_t key, int32_t) { starts[key + 2]++; });
        for (size_t k = 2; k < starts.size(); k++) starts[k] += starts[k - 1];
        items.resize(starts.back());
        each([&](int32_t key, int32_t item) { items[starts[key + 1]++] = item; });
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
    std::vector<int32_t> slots;

public:
    explicit ClauseTable(size_t clauses) {
        size_t size = 4;
        while (size < clauses + clauses / 2 + 1) size *= 2;
        slots.assign(size, -1);
    }

    static uint64_t hash(Span<int32_t> clause, int32_t mask = -1) {
        uint64_t h = 0;
        for (int32_t literal : clause) h = (h + uint64_t(literal & mask)) * 0x9e3779b97f4a7c15;
        return mix(h);
    }

    // The slot of a clause that `same` accepts, or the empty one (-1) where it belongs.
    template <class Same> int32_t &slot(uint64_t hash, Same same) {
        size_t mask = slots.size() - 1, i = hash & mask;
        while (slots[i] >= 0 && !same(slots[i])) i = (i + 1) & mask;
        return slots[i];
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
